// Follows a text from one position through a sorted list of patterns, which serves as a trie: the patterns that agree
// so far are neighbours. The text may have several readings, as `%41` is also `A`, and all of them are followed.

import { DISTINCTIVE_LENGTH } from './known-secrets.ts';
import { bytesOf, PIECE_LENGTH } from './patterns.ts';
import { DEEPEST_ESCAPE, endsInEscape, type Reading, readEscape, startsEscape } from './read-escape.ts';

/** How far the text agrees with the patterns. A position is -1, and a length 0, where there is none. */
export interface Walked {
  /** The end of the longest whole pattern. */
  end: number;
  /** The end of the last whole block of a pattern that goes on, from its second block. */
  blockEnd: number;
  /** The lengths of the longest whole pattern, and of the blocks up to `blockEnd`. */
  wholeLength: number;
  blockLength: number;
  /** The end of the longest agreement that is over one block long and under two. */
  shortEnd: number;
  /** Whether the text ends where a pattern could go on, and how many characters of it are there by then. */
  isOpen: boolean;
  openLength: number;
  /** Set where the text has so many readings that it is masked up to `end` unread. */
  isGivenUp?: boolean;
}

/** The patterns from `low` up to `high` agree with the text before `position` in their first `length` characters. */
interface State {
  low: number;
  high: number;
  length: number;
  position: number;
  /** How many characters have been passed over since the last one that agreed. */
  gap: number;
  /** `now` while passing over a line break that the pattern does not have, and `earlier` from then on. */
  wrapped: 'no' | 'now' | 'earlier';
}

const LONGEST_GAP = 256;
const MOST_STATES = 3000;
const WRAPPED = { no: 0, now: 1, earlier: 2 };

export function walk(patterns: readonly string[], text: string, start: number): Walked {
  const walked: Walked = {
    end: -1,
    blockEnd: -1,
    wholeLength: 0,
    blockLength: 0,
    shortEnd: -1,
    isOpen: false,
    openLength: 0,
  };
  const states: State[] = [{ low: 0, high: patterns.length, length: 0, position: start, gap: 0, wrapped: 'no' }];
  let seen: Set<number> | undefined;
  let [count, furthest] = [0, start];

  for (let state = states.pop(); state; state = states.pop()) {
    furthest = Math.max(furthest, state.position);
    if (++count > MOST_STATES) return { ...walked, end: lineEnd(text, furthest), isGivenUp: true };

    // Readings can meet again only once they have parted.
    if (states.length > 0) seen ??= new Set();
    if (seen) {
      const key = keyOf(state, start, patterns.length);
      if (seen.has(key)) continue;
      seen.add(key);
    }

    if (!note(walked, patterns, state)) continue;
    if (state.position === text.length || follow(patterns, text, state, states)) noteOpen(walked, state);
  }

  return walked;
}

function lineEnd(text: string, from: number): number {
  const end = text.indexOf('\n', from);

  return end < 0 ? text.length : end;
}

function keyOf({ low, length, position, wrapped }: State, start: number, count: number): number {
  return (((position - start) * (PIECE_LENGTH + 1) + length) * 3 + WRAPPED[wrapped]) * count + low;
}

/** Notes what has been found by a state. False if no pattern goes on from it. */
function note(walked: Walked, patterns: readonly string[], state: State): boolean {
  const { low, high, length, position, gap, wrapped } = state;
  if (gap > 0) return true;

  const isWhole = patterns[low]?.length === length;
  // Short secrets would be found by chance across two lines.
  if (isWhole && (wrapped === 'no' || length >= DISTINCTIVE_LENGTH)) {
    walked.end = Math.max(walked.end, position);
    walked.wholeLength = Math.max(walked.wholeLength, length);
  }
  if (isWhole && high - low === 1) return false;

  if (length < 2 * DISTINCTIVE_LENGTH) {
    if (length >= DISTINCTIVE_LENGTH) walked.shortEnd = Math.max(walked.shortEnd, position);
  } else if (length % DISTINCTIVE_LENGTH === 0 && length >= walked.blockLength) {
    walked.blockEnd = Math.max(walked.blockEnd, position);
    walked.blockLength = length;
  }

  return true;
}

/** Nearly every line ends like the start of some secret, so a few characters before a line break do not count. */
function noteOpen(walked: Walked, { length, wrapped }: State): void {
  walked.isOpen = true;
  if (wrapped === 'no' || length >= DISTINCTIVE_LENGTH) walked.openLength = Math.max(walked.openLength, length);
}

/** Adds the states after each reading of the next character. True if the text may end within an escape there. */
function follow(patterns: readonly string[], text: string, state: State, states: State[]): boolean {
  let reading: Reading | undefined = { character: text.charAt(state.position), end: state.position + 1 };
  let isUnfinished = false;

  for (let depth = 0; reading && depth < DEEPEST_ESCAPE; depth++) {
    const { character, end } = reading;
    const skipped = skip(patterns, state, character, end);
    if (skipped) states.push(skipped);

    const agreeing = advance(patterns, state, isSpace(character) ? ' ' : character, end);
    if (agreeing) states.push(agreeing);
    // A form writes a space as a plus.
    const asSpace = character === '+' && advance(patterns, state, ' ', end);
    if (asSpace) states.push(asSpace);
    // One serialiser may have escaped this character, and another the bytes of the others.
    const asBytes = depth > 0 && character > '\x7f' && advance(patterns, state, bytesOf(character), end);
    if (asBytes) states.push(asBytes);

    if (!startsEscape(character)) break;
    isUnfinished ||= endsInEscape(text, end);
    reading = readEscape(text, reading);
  }

  return isUnfinished;
}

/**
 * Passes over what serialisers add: control characters, line breaks, and after white space or a quote, more of those.
 * That covers indentation, the `' +` between the lines of `util.inspect()`, CSV's `""` and a shell's `'\''`.
 */
function skip(patterns: readonly string[], state: State, character: string, end: number): State | undefined {
  if (state.length === 0 || state.gap >= LONGEST_GAP || character > '`') return undefined;

  const previous = state.wrapped === 'now' ? ' ' : (patterns[state.low]?.charAt(state.length - 1) ?? '');
  const isFiller =
    isSpace(character) || character === '+'
      ? previous === ' '
      : isQuote(character)
        ? previous === ' ' || isQuote(previous)
        : character < ' ';
  if (!isFiller && character !== '\n' && character !== '\r') return undefined;

  return { ...state, position: end, gap: state.gap + 1, wrapped: isFiller ? state.wrapped : 'now' };
}

function advance(patterns: readonly string[], state: State, character: string, end: number): State | undefined {
  let { low, high, length } = state;

  for (let unit = 0; unit < character.length; unit++, length++) {
    const code = character.charCodeAt(unit);
    low = firstFrom(patterns, low, high, length, code);
    if (low === high || patterns[low]?.charCodeAt(length) !== code) return undefined;

    high = firstFrom(patterns, low + 1, high, length, code + 1);
  }

  return { low, high, length, position: end, gap: 0, wrapped: state.wrapped === 'no' ? 'no' : 'earlier' };
}

/** The first of some neighbouring patterns whose character at `index` is at least `code`. */
function firstFrom(patterns: readonly string[], from: number, to: number, index: number, code: number): number {
  let [low, high] = [from, to];

  while (low < high) {
    const middle = (low + high) >>> 1;
    if ((patterns[middle] as string).charCodeAt(index) >= code) high = middle;
    else low = middle + 1;
  }

  return low;
}

function isSpace(character: string): boolean {
  return character === ' ' || (character >= '\t' && character <= '\r');
}

function isQuote(character: string): boolean {
  return character === "'" || character === '"' || character === '`';
}
