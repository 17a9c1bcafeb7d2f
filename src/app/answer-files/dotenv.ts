// The dotenv packages skip a line that they cannot read, cut a value at "#", and give no line numbers.
import type { Entry, Source } from './source.ts';

const SKIPPED = /\s+|#[^\n]*/y;
const NAME = /(?:export[ \t]+)?([^\s=]+)[ \t]*=[ \t]*/y;
const QUOTED = /"((?:\\.|[^"\\])*)"|'([^']*)'|`([^`]*)`/sy;
const LINE_END = /[ \t]*(?:#[^\n]*)?(?:\n|$)/y;
const REST_OF_LINE = /[^\n]*/y;
const ESCAPES: Record<string, string> = { n: '\n', r: '\r', '"': '"', '\\': '\\', $: '$' };

// A drive, a relative folder, a variable or a server, and then a single backslash.
const WINDOWS_PATH = /^(?:[a-z]:\\(?!\\)|(?:\.\.?|%\w+%|\\\\[\w.-]{2,})\\\w\w)/i;

/** Told of a line that is skipped. Where its quote closes only on a later line, `takenIn` has the lines up to there. */
type BadLineHandler = (error: unknown, takenIn: string) => void;

/** Reads `NAME=value` lines. Variables are not expanded, and only double quotes have escapes. With `onBadLine`, such a line is skipped. */
export function readDotenv(source: Source, onBadLine?: BadLineHandler): Entry[] {
  const entries: Entry[] = [];
  let position = 0;

  function take(pattern: RegExp): RegExpExecArray | null {
    pattern.lastIndex = position;
    const match = pattern.exec(source.text);
    if (match) position = pattern.lastIndex;

    return match;
  }

  function readValue(offset: number): string {
    if (!/["'`]/.test(source.text.charAt(position)))
      return readBare(source, offset, source.text.charAt(position - 1), take(REST_OF_LINE)?.[0] ?? '');

    const [, double, single, backtick] = take(QUOTED) ?? source.refuse(offset, 'A quote is never closed.');
    if (!take(LINE_END))
      source.refuse(offset, 'There is more after the closing quote. Put the whole value in quotes of the other kind.');
    if (WINDOWS_PATH.test(double ?? '') && /\\[nr$\\]/.test(double ?? '')) {
      source.refuse(offset, 'Between double quotes, \\n and \\r are line breaks. Put a Windows path in single quotes.');
    }

    return (
      double?.replace(/\\(.)/g, (written, character: string) => ESCAPES[character] ?? written) ??
      single ??
      backtick ??
      ''
    );
  }

  while (position < source.text.length) {
    if (take(SKIPPED)) continue;

    const offset = position;
    try {
      const [, name = ''] = take(NAME) ?? source.refuse(offset, 'Expected NAME=value, with no space in the name.');
      entries.push({ name, value: readValue(offset), offset });
    } catch (error) {
      if (!onBadLine) throw error;

      // Skip this line alone, wherever reading has stopped.
      const stop = position;
      position = offset;
      take(REST_OF_LINE);
      onBadLine(error, source.text.slice(position, stop));
    }
  }

  return entries;
}

/** Programs disagree on whether a "#" that touches other text starts a comment. */
function readBare(source: Source, offset: number, before: string, line: string): string {
  const hash = line.indexOf('#');
  const isComment = /\s/.test(hash === 0 ? before : line.charAt(hash - 1)) && /^#(\s|#|$)/.test(line.slice(hash));
  if (hash >= 0 && !isComment)
    source.refuse(offset, 'The "#" may or may not start a comment. Put the value in quotes, or spaces around the "#".');

  const value = (hash < 0 ? line : line.slice(0, hash)).trim();
  source.refuseCurlyQuotes(offset, value);

  return value;
}
