import { CuecardError } from '../../base/errors.ts';
import type { Input } from './input.ts';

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

    if (found) return input.take(length + found[0].length).slice(0, length);
    if (input.ended && length === 0) throw endOfInput();
    if (input.ended) return input.take(length).replace(/\r$/, '');

    await input.more(signal);
  }

  return undefined;
}
