// biome-ignore-all lint/suspicious/noControlCharactersInRegex: finding control characters is this file's job.

const HAS_ESCAPE = /[\x1b\x80-\x9f]/;

// In order: a control sequence, a string command (a title, a link) up to its end or the line's, any other escape.
const ESCAPE =
  /(?:\x1b\[|\x9b)[0-?]*[ -/]*[@-~]?|(?:\x1b[\]PX^_]|[\x90\x98\x9d-\x9f])[^\x07\x1b\x9c\n]*(?:\x07|\x1b\\|\x9c)?|\x1b[ -/]*[0-~]?|[\x80-\x9f]/g;
const UNFINISHED_ESCAPE = /\x1b(?:\[[0-?]{0,64}[ -/]{0,4}|[\]PX^_][^\x07\x1b\x9c\n]*\x1b?|[ -/]{0,4})$/;
const LONGEST_UNFINISHED = 4096;
const COLOR_CODE = /^\x1b\[[0-9;:]*m$/;

const CONTROL = /[\x00-\x08\x0b-\x1a\x1c-\x1f\x7f]/g;

/** Removes escape sequences, so that data cannot move the cursor or set the title. Colour codes may stay. */
export function stripEscapes(text: string, keepColors = false): string {
  if (!HAS_ESCAPE.test(text)) return text;

  return text.replace(ESCAPE, (sequence) => (keepColors && COLOR_CODE.test(sequence) ? sequence : ''));
}

/** Removes escape sequences from a text that comes in pieces, also those that are split between two. */
export class EscapeStripper {
  #unfinished = '';

  strip(piece: string, keepColors = false): string {
    const text = this.#unfinished + piece;
    this.#unfinished = text.includes('\x1b')
      ? (UNFINISHED_ESCAPE.exec(text.slice(-LONGEST_UNFINISHED))?.[0] ?? '')
      : '';

    return stripEscapes(text.slice(0, text.length - this.#unfinished.length), keepColors);
  }
}

/** Text that is safe on a screen: no escape sequences, and no control characters but tab and line feed. */
export function printable(text: string, keepColors = false): string {
  return stripEscapes(text, keepColors)
    .replace(/\r+(?=[^\r\n])/g, '\n')
    .replace(CONTROL, '');
}

/** Printable text on a single line. */
export function singleLine(text: string): string {
  return printable(text).replace(/[\n\t]/g, ' ');
}

/** The last form of a line that a program has redrawn with carriage returns. */
export function lastForm(line: string): string {
  const trimmed = line.trimEnd();

  return trimmed.slice(trimmed.lastIndexOf('\r') + 1);
}
