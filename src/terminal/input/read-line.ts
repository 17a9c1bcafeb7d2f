import { CuecardError } from '../../base/errors.ts';
import type { Input } from './input.ts';
import { ESCAPE, PASTE_END, PASTE_START, splitSequences } from './sequences.ts';

const LONGEST_LINE = 1_000_000;

export function endOfInput(): CuecardError {
  return new CuecardError('answer_missing', 'The input ended before an answer was given.');
}

/** Takes one line, without its ending. Once `signal` aborts it takes nothing, and resolves to `undefined`. */
export async function readLine(input: Input, signal: AbortSignal): Promise<string | undefined> {
  // Enter is a lone carriage return if it was typed ahead while a terminal was in raw mode.
  const ending = input.stream.isTTY ? /\r\n?|\n/ : /\r?\n/;

  while (!signal.aborted) {
    const found = ending.exec(input.pending);
    const length = found?.index ?? input.pending.length;
    if (length > LONGEST_LINE) {
      throw new CuecardError('answer_invalid', 'The line is longer than the limit of 1,000,000 characters.');
    }

    if (found) {
      const line = input.take(length + found[0].length).slice(0, length);
      const text = input.stream.isTTY ? withoutSequences(line) : line;
      // An arrow and Enter is an attempt to choose, so it must not take the default as an empty line does.
      if (text === '' && line !== '') continue;

      return text;
    }
    if (input.ended && length === 0) throw endOfInput();
    if (input.ended) return input.take(length).replace(/\r$/, '');

    await input.more(signal);
  }

  return undefined;
}

/** A terminal that edits the line itself puts arrows, function keys and reports into it. */
function withoutSequences(line: string): string {
  const { sequences } = splitSequences(line.replaceAll(PASTE_START, '').replaceAll(PASTE_END, ''));

  // ESC and one character is the Escape key, followed by typing.
  return sequences.map((sequence) => (sequence.length > 2 ? '' : sequence.replaceAll(ESCAPE, ''))).join('');
}
