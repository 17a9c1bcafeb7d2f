import { CuecardError } from '../../base/errors.ts';
import { textEvent } from '../../output/events.ts';
import { processTerminal } from './terminal.ts';

/** Prints why an application failed to open, and returns the exit code. With `-v` it rethrows, to show the stack. */
export function reportStartupError(error: unknown, words: readonly string[]): number {
  if (!(error instanceof CuecardError) || words.some((word) => /^(-v+|--verbose)$/.test(word))) throw error;

  const { code, message, exitCode } = error;
  const text = words.includes('--json') ? JSON.stringify({ error: { code, message }, exitCode }) : message;
  processTerminal().emit(textEvent('stderr', `${text}\n`, 'error'));
  process.exitCode = exitCode;

  return exitCode;
}
