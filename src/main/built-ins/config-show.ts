import type { CommandEntry } from '../../app/config/config.ts';
import { isPlainObject, leavesOf, merge, nest, valueAt } from '../../app/config/merge.ts';
import { looksSecret } from '../../app/config/secrets.ts';
import { isLoader } from '../../app/lookup/offers.ts';
import type { Settings } from '../../app/modules/settings.ts';
import type { AppRuntime } from '../../app/runtime.ts';
import { refuseInput } from '../../base/errors.ts';
import { toJson } from '../../base/json.ts';
import { mapValues } from '../../base/objects.ts';
import { didYouMean, quote } from '../../base/wording.ts';
import type { CommandIO } from '../../command/io.ts';
import { isCommandSource } from '../../command/load.ts';
import { wantsResult } from '../../run/index.ts';
import { type Json, MASK } from '../../run/model/record.ts';

/** Shows each value of the config, sorted by key, with the layer that it comes from. Resolves to them as an object. */
export function showConfig(runtime: AppRuntime, io: Pick<CommandIO, 'table'>, key: string | undefined): unknown {
  const values = valuesOf(runtime);
  const all = leavesOf(values).sort((first, second) => (first.join(' ') < second.join(' ') ? -1 : 1));
  const paths = all.filter((path) => !key || `${path.join('.')}.`.startsWith(`${key}.`));

  if (key && paths.length === 0) {
    const known = all.flatMap((path) => path.map((_, index) => path.slice(0, index + 1).join('.')));
    refuseInput(`The config has no key ${quote(key)}.${didYouMean(key, new Set(known))}`);
  }

  const rows = paths.map((path) => ({ path, value: masked(toJson(valueAt(values, path)), isSecret(runtime, path)) }));
  const sourceOf = (path: string[]): string =>
    runtime.layers.findLast((layer) => valueAt(layer.values, path) !== undefined)?.source ?? 'default';
  const inWords = (value: Json): string => (typeof value === 'string' && value ? value : JSON.stringify(value));

  if (!wantsResult()) {
    io.table(
      ['Key', 'Value', 'From'],
      rows.map(({ path, value }) => [path.join('.'), inWords(value), sourceOf(path)]),
    );
  }

  return rows.map(({ path, value }) => nest(path, value)).reduce<unknown>(merge, {});
}

/** The config as data. Code in it is given by name. */
function valuesOf({ config, home, layers }: AppRuntime): unknown {
  const { modules, providers, commands, container, ...rest } = config;
  const settings = layers.map(({ values }) => values.settings).reduce(merge, undefined);

  return withoutCode({
    ...rest,
    name: home.name,
    version: home.version,
    settings,
    modules: modules?.map(({ name }) => name),
    providers: providers?.map((provider) => ('key' in provider ? provider.key : provider).name),
    commands: commands?.map(entryInWords),
    container: container && '[container]',
  });
}

function entryInWords(entry: CommandEntry): unknown {
  if (isLoader(entry)) return `[${Reflect.get(entry, Symbol.toStringTag) ?? 'loader'}]`;

  return isPlainObject(entry) ? (entry.signature ?? Object.keys(entry)) : entry;
}

function withoutCode(value: unknown): unknown {
  if (isCommandSource(value)) return value.definition.signature ?? '[command]';
  if (typeof value === 'function') return '[function]';
  if (Array.isArray(value)) return value.map(withoutCode);
  if (isPlainObject(value)) return mapValues(value, withoutCode);

  // An instance, such as a client or a schema, may hold secrets of its own.
  const isInstance = typeof value === 'object' && value !== null && !(value instanceof URL || value instanceof Date);
  return isInstance ? `[${value.constructor.name}]` : value;
}

function isSecret({ modules, config }: AppRuntime, [group, name = '', ...rest]: string[]): boolean {
  if (group === 'options') return rest[0] === 'default' && (config.options?.[name]?.secret ?? looksSecret(name));
  if (group === 'headers') return !/^(accept(-\w+)?|content-type|user-agent)$/i.test(name);
  if (group === 'overrides' || group === 'styles' || group === 'validation') return false;
  if (group !== 'settings') return [name, ...rest].some(looksSecret);

  const { secrets = [] } = (modules.find((module) => module.name === name)?.settings ?? {}) as Partial<Settings>;
  return rest.some(looksSecret) || secrets.some((secret) => `${rest.join('.')}.`.startsWith(`${secret}.`));
}

/** Masks secrets, also inside lists and URLs. An empty secret is shown, because that is often the mistake. */
function masked(value: Json, isHidden: boolean): Json {
  if (value === null || value === '' || typeof value === 'boolean') return value;
  if (Array.isArray(value)) return value.map((item) => masked(item, isHidden));
  if (typeof value === 'object')
    return mapValues(value, (inner, key) => masked(inner, isHidden || looksSecret(key) || key === 'answers'));
  if (isHidden) return MASK;
  if (typeof value === 'number') return value;

  return value
    .replace(/(\/\/[^/:@\s]*:|\/\/)\S*@/, `$1${MASK}@`)
    .replace(/([?&;])([^=&;\s]+)=[^&;\s]*/g, (pair, before: string, name: string) =>
      looksSecret(name) ? `${before}${name}=${MASK}` : pair,
    );
}
