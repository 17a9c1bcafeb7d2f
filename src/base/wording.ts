import { distance } from 'fastest-levenshtein';
import { singleLine } from './escapes.ts';

const LONGEST_QUOTE = 80;
const LONGEST_LIST = 12;

let mask = (text: string): string => text;

/** Sets what hides secrets in a quote before it is cut. After that, the start of one could not be told from other text. */
export function maskQuotesWith(masker: typeof mask): void {
  mask = masker;
}

/** Quotes user input for an error message, on one line, and cut if it is long. */
export function quote(value: unknown): string {
  const whole = String(value);
  const masked = whole.length > LONGEST_QUOTE ? mask(whole) : whole;
  const text = singleLine(masked.slice(0, LONGEST_QUOTE + 1));

  return `"${text.length > LONGEST_QUOTE ? `${text.slice(0, LONGEST_QUOTE).replace(/[\ud800-\udbff]$/, '')}…` : text}"`;
}

/** `a, b or c`. A long list ends with the number left out. */
export function listOf(items: readonly unknown[], conjunction: 'and' | 'or'): string {
  const words = items.slice(0, LONGEST_LIST).map(String);
  if (items.length > LONGEST_LIST) words.push(`${items.length - LONGEST_LIST} more`);
  if (words.length < 2) return words.join('');

  return `${words.slice(0, -1).join(', ')} ${conjunction} ${words.at(-1)}`;
}

/** `1 step`, `2 steps`. */
export function countOf(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

/** " Did you mean …?" with the nearest known name, to append to a message. Empty if none is near. */
export function didYouMean(wrong: string, known: Iterable<string>, prefix = ''): string {
  if (wrong.length > LONGEST_QUOTE) return '';

  const typed = wrong.toLowerCase();
  const allowed = typed.length < 4 ? 1 : Math.max(2, Math.floor(typed.length / 3));
  const near = [...known]
    .map((name) => ({ name, edits: distance(typed, name.toLowerCase()) }))
    .filter(({ name, edits }) => edits <= allowed || (typed.length > 2 && name.toLowerCase().includes(typed)))
    .sort((first, second) => first.edits - second.edits);

  return near[0] ? ` Did you mean ${prefix}${near[0].name}?` : '';
}

/** A word as it has to be typed in a POSIX shell. */
export function shellWord(word: string): string {
  return /^[\w@%+=:,./-][\w@%+=:,./#-]*$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}

/** Removes the blank first and last lines of a template literal, and its common indentation. */
export function dedent(text: string): string {
  const lines = text
    .trimEnd()
    .replace(/^\s*\n/, '')
    .split('\n');
  const indent = lines.reduce((least, line) => (line.trim() ? Math.min(least, line.search(/\S/)) : least), Infinity);

  return lines.map((line) => line.slice(indent)).join('\n');
}

/** What the loser of a race to answer is told. */
export function alreadyAnswered(winner: string): string {
  return `Already answered by ${singleLine(winner)}; yours was not recorded.`;
}
