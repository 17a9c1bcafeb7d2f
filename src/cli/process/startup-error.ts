import { CuecardError } from '../../base/errors.ts';
import { textEvent } from '../../output/events.ts';
import { processTerminal } from './terminal.ts';

/** Tells why an application could not be opened, and gives the exit code. Under `-v` the error is thrown, for its stack. */
export function reportStartupError(error: unknown, words: readonly string[]): number {
  if (!(error instanceof CuecardError) || words.some((word) => /^(-v+|--verbose)$/.test(word))) throw error;

  const { code, message, exitCode } = error;
  const text = words.includes('--json') ? JSON.stringify({ error: { code, message }, exitCode }) : message;
  processTerminal().emit(textEvent('stderr', `${text}\n`, 'error'));
  process.exitCode = exitCode;

  return exitCode;
}
