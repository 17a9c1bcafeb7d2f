import { CuecardError } from '../../base/errors.ts';
import { didYouMean, quote } from '../../base/wording.ts';
import type { Entry, Listing, LoadFailure } from './entry.ts';
import { groupsOf } from './walk.ts';

/** Every command of an application at one moment, by name. */
export class Directory {
  /** In the order of their names. */
  readonly entries: Entry[];
  readonly failures: LoadFailure[];

  readonly #byName = new Map<string, Entry>();
  readonly #helpers: Map<string, string>;
  readonly #groups = new Set<string>();

  /** Of two commands with one name, the one that a lookup reaches first wins. Built-ins come last. */
  constructor({ entries: all, failures, helpers }: Listing, builtIns: Entry[]) {
    this.failures = [...failures];
    this.#helpers = new Map(helpers);

    const ranked = [...all.filter(({ isDirect }) => isDirect), ...all.filter(({ isDirect }) => !isDirect)];
    const own = ranked.filter((entry) => this.#claim(entry.summary.name, entry));
    for (const entry of own) for (const alias of entry.summary.aliases) this.#claim(alias, entry);

    const kept = builtIns.filter(
      (entry) => !this.#byName.has(entry.summary.name) && this.#claim(entry.summary.name, entry),
    );
    this.entries = [...own, ...kept].sort((first, second) => (first.summary.name < second.summary.name ? -1 : 1));
  }

  get visible(): Entry[] {
    return this.entries.filter(({ summary }) => !summary.hidden);
  }

  /** By name or alias. */
  get(name: string): Entry | undefined {
    return this.#byName.get(name);
  }

  hasGroup(name: string): boolean {
    return this.#groups.has(name);
  }

  /** The commands whose name or alias has parts that start with the typed ones, as `db:seed` has for `d:s`. */
  abbreviatedBy(typed: string): string[] {
    const starts = typed.split(':');
    const fits = (name: string): boolean => {
      const parts = name.split(':');

      return parts.length === starts.length && starts.every((start, index) => start && parts[index]?.startsWith(start));
    };

    // A broken file counts too, or its abbreviation would quietly come to mean another command.
    const commands = this.visible.filter(({ summary }) => [summary.name, ...summary.aliases].some(fits));
    return [
      ...new Set([
        ...commands.map(({ summary }) => summary.name),
        ...this.failures.map(({ name }) => name).filter(fits),
      ]),
    ];
  }

  /** The error for a name that is not known, with the nearest that is. */
  notFound(name: string): CuecardError {
    const advice = this.#adviceFor(name);
    const failures = this.failures.slice(0, 3).map(({ error }) => `\n${error.message}`);

    return new CuecardError('command_not_found', `There is no command ${quote(name)}.${advice}${failures.join('')}`);
  }

  #adviceFor(name: string): string {
    const renamed = this.visible.find(({ declared }) => declared?.summary.name === name);
    if (renamed) return ` The config renames it to ${renamed.summary.name}.`;

    const helper = this.#helpers.get(name);
    if (helper) return ` ${helper} is there, but exports none. Put "export default" before its command.`;

    const names = this.visible.flatMap(({ summary }) => [summary.name, ...summary.aliases]);
    return didYouMean(name, new Set([...names, ...names.flatMap((each) => groupsOf(each))]));
  }

  #claim(name: string, entry: Entry): boolean {
    const owner = this.#byName.get(name);
    if (owner && owner !== entry) {
      const message = `The name ${quote(name)} is used by both ${owner.origin} and ${entry.origin}. The first one has it.`;
      this.failures.push({ name: '', error: new CuecardError('definition_invalid', message) });
    }
    if (owner) return false;

    this.#byName.set(name, entry);
    for (const group of groupsOf(name)) this.#groups.add(group);
    return true;
  }
}
