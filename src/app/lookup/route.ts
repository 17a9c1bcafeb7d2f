import { CuecardError, hasCode } from '../../base/errors.ts';
import type { Config } from '../config/config.ts';
import { chosenOptions } from '../global-options.ts';
import type { Catalogue } from './catalogue.ts';
import type { Entry } from './entry.ts';
import { isComplete, type Route, routeTo, walk, wordPositions } from './walk.ts';

interface Routing {
  builtInOptions: Config['builtInOptions'];
  defaultCommand?: string | undefined;
  /** Whether a unique abbreviation names a command. */
  abbreviations: boolean;
}

/** Finds what a command line names. It tries the paths first, then the index, then abbreviations. */
export async function route(catalogue: Catalogue, argv: readonly string[], routing: Routing): Promise<Route> {
  if (catalogue.onlyCommand) return routeSingle(catalogue, catalogue.onlyCommand, argv);

  const fallback = await findDefault(catalogue, argv, routing);
  const options = [
    ...chosenOptions(routing),
    ...catalogue.optionSpecs,
    ...((await fallback?.describe())?.options ?? []),
  ];
  if (wordPositions(argv, () => options).next().done) {
    return fallback ? { entry: fallback, isDefault: true, rest: [...argv] } : { group: '', rest: [...argv] };
  }

  // A parent command that fails to load must not block its children, so only the last lookup's error counts.
  let broken: { error: unknown } | undefined;
  const get = (name: string): Promise<Entry | undefined> => {
    broken = undefined;
    return catalogue.findDirect(name).catch((error: unknown) => {
      broken = { error };
      return undefined;
    });
  };

  const direct = await walk(argv, { get, hasGroup: (name) => catalogue.hasDirectGroup(name) }, options);
  if (broken) throw broken.error;
  if (direct.found && (await isComplete(direct))) return routeTo(direct.found, argv);

  const { routeIn } = await import('./route-in-directory.ts');
  return routeIn(await catalogue.directory(), argv, options, routing.abbreviations);
}

/** The default command matters only to a line that does not start with a name. */
async function findDefault(
  catalogue: Catalogue,
  [first = '-']: readonly string[],
  { defaultCommand }: Routing,
): Promise<Entry | undefined> {
  if (!defaultCommand || !first.startsWith('-')) return undefined;

  return catalogue.find(defaultCommand).catch((cause: unknown) => {
    if (!hasCode(cause, 'command_not_found')) throw cause;
    throw new CuecardError('config_invalid', `The config's defaultCommand is wrong. ${cause.message}`);
  });
}

/** A single-command program keeps the built-ins that it uses. Their names have a colon, so they shadow few arguments. */
async function routeSingle(catalogue: Catalogue, name: string, argv: readonly string[]): Promise<Route> {
  const [first = '', ...rest] = argv;
  const builtIn = /^(runs|web|make):/.test(first) ? (await catalogue.directory()).get(first) : undefined;
  if (builtIn?.kind === 'built-in' && !builtIn.summary.hidden) return { entry: builtIn, rest };

  return { entry: await catalogue.find(name), rest: [...argv] };
}
