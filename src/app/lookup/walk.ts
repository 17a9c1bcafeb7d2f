import { isOptionWord, parseArgv } from '../../command/argv.ts';
import type { OptionSpec } from '../../command/spec.ts';
import type { Entry } from './entry.ts';

/** What a command line asks for: a command, or the list of a group. `rest` is the line without the name. */
export type Route = ({ entry: Entry; isDefault?: boolean } | { group: string }) & { rest: string[] };

/** A way to look names up: directly, in the index, or as abbreviations. */
export interface Finder {
  get(name: string): Entry | undefined | Promise<Entry | undefined>;
  hasGroup(name: string): boolean | Promise<boolean>;
}

/** How far a command line's words lead into the tree of commands. */
export interface Walk {
  /** The deepest command that they name, and the positions of the words that name it. */
  found: { entry: Entry; positions: number[] } | undefined;
  /** The deepest command or group that they name. Empty if there is none. */
  reached: string;
  positions: number[];
  /** The position of the first word that leads nowhere. */
  unmatched: number | undefined;
}

/** Follows the words of a command line for as long as they name something. Options may stand between them. */
export async function walk(argv: readonly string[], finder: Finder, options: readonly OptionSpec[]): Promise<Walk> {
  const result: Walk = { found: undefined, reached: '', positions: [], unmatched: undefined };
  let known = options;

  for (const position of wordPositions(argv, () => known)) {
    const name = joinName(result.reached, argv[position] as string);
    const entry = await finder.get(name);
    const isGroup = await finder.hasGroup(name);
    if (!entry && !isGroup) return { ...result, unmatched: position };

    result.reached = name;
    result.positions = [...result.positions, position];
    if (!entry) continue;

    result.found = { entry, positions: result.positions };
    // A lazy command is loaded to learn its options only if a child's name could follow one of them.
    // A file's options are in the index, and are needed to tell an option's value from a surplus word.
    const mayNeedOptions = isGroup || (entry.kind === 'file' && !entry.takesArguments);
    const hasOptions = mayNeedOptions && argv.slice(position).some(isOptionWord);
    known = [...known, ...(hasOptions ? await entry.describe() : entry.summary).options];
  }

  return result;
}

/** Whether the command that was found accounts for all the words: it has them as its name, or takes arguments. */
export async function isComplete({ found, positions, unmatched }: Walk): Promise<boolean> {
  if (!found || (unmatched === undefined && found.positions === positions)) return found !== undefined;

  const takesArguments = found.entry.takesArguments ?? (await found.entry.describe()).arguments.length > 0;
  // A last word that names a group means that group. It is an argument only if an unmatched word follows.
  return takesArguments && unmatched !== undefined;
}

export function routeTo({ entry, positions }: NonNullable<Walk['found']>, argv: readonly string[]): Route {
  return { entry, rest: without(argv, positions) };
}

/** The positions of the words that are neither options nor their values, up to any `--`. */
export function* wordPositions(argv: readonly string[], options: () => readonly OptionSpec[]): Generator<number> {
  for (let position = 0; position < argv.length && argv[position] !== '--'; position++) {
    const word = argv[position] as string;

    if (!isOptionWord(word)) yield position;
    else if (parseArgv([word], { arguments: [], options: [...options()], passThrough: false }).awaiting) position++;
  }
}

export function joinName(group: string, word: string): string {
  const name = word.replace(/(?<=[^:]):$/, '');

  return group ? `${group}:${name}` : name;
}

export function without(argv: readonly string[], positions: readonly number[]): string[] {
  return argv.filter((_, position) => !positions.includes(position));
}

/** The groups that a name lies in, nearest first: `a:b` and `a` for `a:b:c`. */
export function groupsOf(name: string): string[] {
  const end = name.lastIndexOf(':');

  return end < 0 ? [] : [name.slice(0, end), ...groupsOf(name.slice(0, end))];
}
