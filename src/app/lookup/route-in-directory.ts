import { CuecardError } from '../../base/errors.ts';
import { lookAlikeNote } from '../../base/look-alikes.ts';
import { listOf, quote } from '../../base/wording.ts';
import type { OptionSpec } from '../../command/spec.ts';
import type { Directory } from './directory.ts';
import { isComplete, joinName, type Route, routeTo, type Walk, walk, without, wordPositions } from './walk.ts';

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
  const failure = directory.failures.find((each) => each.name === name || each.name === reached);
  if (failure?.name) throw failure.error;

  const note = lookAlikeNote(name);
  throw note
    ? new CuecardError('command_not_found', `There is no command ${quote(name)}.${note}`)
    : directory.notFound(name);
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
    if (name) throw directory.failures.find((failure) => failure.name === name)?.error;
    if (positions.length > walked.positions.length + 8) break;
  }

  return undefined;
}
