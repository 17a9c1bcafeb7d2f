import { CuecardError, hasCode } from '../../base/errors.ts';
import { lookAlikeNote } from '../../command/look-alikes.ts';
import type { OptionSpec } from '../../command/spec.ts';
import { listOf, quote } from '../../output/wording.ts';
import { GLOBAL_OPTIONS } from '../global-options.ts';
import type { Catalogue } from './catalogue.ts';
import type { Directory } from './directory.ts';
import type { Entry } from './entry.ts';
import { joinName, type Walk, walk, without, wordPositions } from './walk.ts';

/** What a command line asks for: a command, or the list of a group. `rest` is the line without the name. */
export type Route = ({ entry: Entry; isDefault?: boolean } | { group: string }) & { rest: string[] };

interface Routing {
  defaultCommand?: string | undefined;
  /** Whether a unique abbreviation names a command. */
  abbreviations: boolean;
}

/** Finds what a command line names. It tries the paths first, then the index, then abbreviations. */
export async function route(catalogue: Catalogue, argv: readonly string[], routing: Routing): Promise<Route> {
  if (catalogue.onlyCommand) return routeSingle(catalogue, catalogue.onlyCommand, argv);

  const fallback = await findDefault(catalogue, argv, routing);
  const options = [
    ...GLOBAL_OPTIONS,
    ...catalogue.options.map(({ spec }) => spec),
    ...(fallback ? (await fallback.describe()).options : []),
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

  return routeIn(await catalogue.directory(), argv, options, routing.abbreviations);
}

/** As `route`, from the index alone, so that no command is imported. */
export async function routeIn(
  directory: Directory,
  argv: readonly string[],
  options: readonly OptionSpec[],
  abbreviations: boolean,
): Promise<Route> {
  const walked = await walk(argv, directory, options);
  const { found, reached, positions, unmatched } = walked;
  if (found && (await isComplete(walked))) return routeTo(found, argv);
  if (unmatched === undefined) return { group: reached, rest: without(argv, positions) };
  if (found && found.positions === positions && !directory.hasGroup(reached)) return routeTo(found, argv);

  const expanded = abbreviations ? expand(directory, argv, options, walked) : undefined;
  if (expanded) return expanded;

  const name = joinName(reached, argv[unmatched] as string);
  const fault = directory.faults.find((each) => each.name === name || each.name === reached);
  if (fault?.name) throw fault.error;

  const note = lookAlikeNote(name);
  throw note
    ? new CuecardError('command_not_found', `There is no command ${quote(name)}.${note}`)
    : directory.notFound(name);
}

/** Whether the command that was found accounts for all the words: it has them as its name, or takes arguments. */
async function isComplete({ found, positions, unmatched }: Walk): Promise<boolean> {
  if (!found || (unmatched === undefined && found.positions === positions)) return found !== undefined;

  const takesArguments = found.entry.takesArguments ?? (await found.entry.describe()).arguments.length > 0;
  // A last word that names a group means that group. It is an argument only if an unmatched word follows.
  return takesArguments && unmatched !== undefined;
}

function routeTo({ entry, positions }: NonNullable<Walk['found']>, argv: readonly string[]): Route {
  return { entry, rest: without(argv, positions) };
}

/** Reads words as an abbreviation, taking as few as it can, so that an argument is not taken for part of a name. */
function expand(
  directory: Directory,
  argv: readonly string[],
  options: readonly OptionSpec[],
  walked: Walk,
): Route | undefined {
  let typed = walked.reached;
  const positions = [...walked.positions];

  for (const position of wordPositions(argv, () => options)) {
    if (position < (walked.unmatched ?? 0)) continue;

    typed = joinName(typed, argv[position] as string);
    positions.push(position);

    const [name, ...others] = directory.abbreviatedBy(typed);
    if (others.length > 0)
      throw new CuecardError('command_ambiguous', `${quote(typed)} could be ${listOf([name, ...others], 'or')}.`);

    const entry = name === undefined ? undefined : directory.get(name);
    if (entry) return { entry, rest: without(argv, positions) };
    if (name) throw directory.faults.find((fault) => fault.name === name)?.error;
    if (positions.length > walked.positions.length + 8) break;
  }

  return undefined;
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
