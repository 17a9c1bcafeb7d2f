// Finds where each key or report ends in a terminal's input. It goes by the grammar of ECMA-48 and not by a list of
// keys, so a sequence that means nothing here is still taken whole. A character that cannot belong to a sequence, such
// as Enter, ends it and is left for the next key.
// biome-ignore-all lint/suspicious/noControlCharactersInRegex: sequences are made of control characters.

export const ESCAPE = '\x1b';
export const PASTE_START = '\x1b[200~';
export const PASTE_END = '\x1b[201~';

/** What may follow ESC: the part that more can be added to, and the character that completes it. */
const GRAMMAR: [body: RegExp, end: RegExp][] = [
  // A mouse report of the old kind has three raw bytes after its final letter.
  [/\[M[^\x01-\x1f]{0,2}/y, /[^\x01-\x1f]/y],
  // The function keys of the Linux console.
  [/\[\[/y, /[A-E]/y],
  // rxvt ends a shifted key in "$", which is otherwise an intermediate.
  [/\[\d+(?=\$)/y, /\$/y],
  [/\[[0-?]*[ -/]*/y, /[@-~]/y],
  [/O[\d;]*/y, /[ -~]/y],
  // OSC, DCS and APC. Their first character tells them from Alt with "]", "P" or "_", followed by typing.
  [/(?:\][\dLl]|P[\d>!$+=|]|_G)[^\x00-\x1f\x9c]*(?:\x1b$)?/y, /\x07|\x1b\\|\x9c/y],
  [/[\]P_]$/y, /(?!)/y],
];

/** The length of the key, paste or report that `text` starts with. 0 if the rest of it has yet to arrive. */
export function lengthOfSequence(text: string): number {
  if (text.startsWith('\r\n')) return 2;
  if (!text.startsWith(ESCAPE)) return lengthOfCharacter(text, 0);

  if (text.startsWith(PASTE_START)) {
    const end = text.indexOf(PASTE_END);
    return end < 0 ? 0 : end + PASTE_END.length;
  }

  // Some terminals send Alt with an arrow as a second ESC before it.
  const start = /^\x1b\x1b(?:[[O]|$)/.test(text) && !text.startsWith(PASTE_START, 1) ? 2 : 1;
  if (text.length === start) return 0;
  if (text.charAt(start) === ESCAPE) return start;

  for (const [body, end] of GRAMMAR) {
    body.lastIndex = start;
    if (!body.test(text)) continue;

    end.lastIndex = body.lastIndex;
    if (end.test(text)) return end.lastIndex;
    return body.lastIndex === text.length ? 0 : body.lastIndex;
  }

  return start + lengthOfCharacter(text, start);
}

/** Splits text into keys, pastes and reports. `rest` is the start of one that is not yet complete. */
export function splitSequences(text: string): { sequences: string[]; rest: string } {
  const sequences: string[] = [];
  let rest = text;

  for (let length = lengthOfSequence(rest); length > 0; length = lengthOfSequence(rest)) {
    sequences.push(rest.slice(0, length));
    rest = rest.slice(length);
  }

  return { sequences, rest };
}

/** Whether text starts with a whole sequence but for its ESC. Typing arrives a character at a time, so it never does. */
export function isTailOfSequence(text: string): boolean {
  return /^(?:\[(?:[\d<?>][0-?]*[ -/]*[@-~]|[A-DFHIOZ]$)|O[A-DFHP-S]$|[\]P_][^\x00-\x1f]+(?:\x07|\x1b\\))/.test(text);
}

function lengthOfCharacter(text: string, index: number): number {
  const code = text.codePointAt(index);

  return code === undefined ? 0 : String.fromCodePoint(code).length;
}
