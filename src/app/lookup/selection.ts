import { CuecardError } from '../../base/errors.ts';
import { didYouMean, quote } from '../../base/wording.ts';
import type { CommandSpec } from '../../command/spec.ts';
import type { CommandOverride, Config } from '../config/config.ts';
import type { Entry, LoadFailure } from './entry.ts';

/** Applies a config's `overrides` and `tags` to the commands: it changes some, and leaves some out. */
export class Selection {
  readonly isNeutral: boolean;

  readonly #overrides: ReadonlyMap<string, CommandOverride>;
  readonly #tags: NonNullable<Config['tags']>;

  constructor({ overrides, tags }: Config) {
    this.isNeutral = !overrides && !tags;
    this.#overrides = new Map(Object.entries(overrides ?? {}));
    this.#tags = tags ?? {};
  }

  /** The names that a command of this name may have been declared with. */
  declaredNames(name: string): string[] {
    const renamed = [...this.#overrides].filter(([, override]) => override.name === name);

    return [...renamed.map(([key]) => key.replace(/^.*\//, '')), name];
  }

  /** Whether a command has been renamed into a group. */
  hasGroup(group: string): boolean {
    return [...this.#overrides.values()].some(({ name }) => name?.startsWith(`${group}:`));
  }

  /** The entry as the application shows it. Undefined if its tags leave it out. */
  select(declared: Entry): Entry | undefined {
    const summary = this.change(declared, declared.summary);
    const { only, except = [] } = this.#tags;
    const hasOneOf = (tags: readonly string[]): boolean => summary.tags.some((tag) => tags.includes(tag));

    const needsTag = only !== undefined && declared.kind !== 'built-in';
    if ((needsTag && !hasOneOf(only)) || hasOneOf(except)) return undefined;
    if (summary === declared.summary) return declared;

    return { ...declared, declared, summary, describe: async () => this.change(declared, await declared.describe()) };
  }

  /** A spec of a declared command, with the config's changes. Aliases and tags are added to its own. */
  change({ module, summary }: Entry, spec: CommandSpec): CommandSpec {
    const override = this.#overrides.get(`${module}/${summary.name}`) ?? this.#overrides.get(summary.name);
    if (!override) return spec;

    const { name = spec.name, description = spec.description, help = spec.help, hidden = spec.hidden } = override;
    const aliases = [...new Set([...spec.aliases, ...(override.aliases ?? [])])].filter((alias) => alias !== name);
    const tags = [...spec.tags, ...(override.tags ?? [])];

    return { ...spec, name, description, help, hidden, aliases, tags, roles: [...(override.roles ?? spec.roles)] };
  }

  /** The overrides and tags that match no command, which is nearly always a typo. */
  failuresFor(declared: Entry[]): LoadFailure[] {
    const names = declared.flatMap(({ module, summary: { name } }) => (module ? [name, `${module}/${name}`] : name));
    const tags = declared.flatMap((entry) => this.change(entry, entry.summary).tags);
    const unmatched = (used: Iterable<string>, known: string[], place: string): LoadFailure[] =>
      [...used]
        .filter((each) => !known.includes(each))
        .map((each) => `${quote(each)} in the config's ${place} matches no command.${didYouMean(each, known)}`)
        .map((message) => ({ name: '', error: new CuecardError('config_invalid', message) }));

    return [
      ...unmatched(this.#overrides.keys(), names, 'overrides'),
      ...unmatched([...(this.#tags.only ?? []), ...(this.#tags.except ?? [])], tags, 'tags'),
    ];
  }
}
