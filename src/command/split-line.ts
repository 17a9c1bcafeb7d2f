import { CuecardError } from '../base/errors.ts';

/** Splits a command line into words as a POSIX shell would, with quotes and backslashes, but expands nothing. */
export function splitCommandLine(line: string): string[] {
  const { words, openQuote } = scanCommandLine(line);
  if (openQuote) throw new CuecardError('input_invalid', `A ${openQuote} in the command line is never closed.`);

  return words;
}

/** Splits a line that may be unfinished. `inWord` is true if the line ends inside its last word. */
export function scanCommandLine(line: string): { words: string[]; openQuote: string; inWord: boolean } {
  const words: string[] = [];
  let word: string | undefined;
  let openQuote = '';

  for (let index = 0; index < line.length; index++) {
    const character = line.charAt(index);
    const next = line.charAt(index + 1);
    const escapes =
      character === '\\' && next !== '' && (openQuote === '' || (openQuote === '"' && '"\\$`'.includes(next)));

    if (escapes) {
      word = (word ?? '') + next;
      index++;
    } else if (character === openQuote) {
      openQuote = '';
    } else if (!openQuote && (character === '"' || character === "'")) {
      openQuote = character;
      word ??= '';
    } else if (!openQuote && ' \t\r\n'.includes(character)) {
      if (word !== undefined) words.push(word);
      word = undefined;
    } else {
      word = (word ?? '') + character;
    }
  }

  return { words: word === undefined ? words : [...words, word], openQuote, inWord: word !== undefined };
}
