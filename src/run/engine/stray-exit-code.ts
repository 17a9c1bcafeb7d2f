import type { CallResult } from '../../command/session.ts';
import { normalExitCode } from '../model/outcome.ts';

/** Counts a `process.exitCode` that a command has set as the code that it returned, since a script fails that way. */
export function withStrayExitCode(returned: CallResult): CallResult {
  const set = Number(process.exitCode ?? 0);
  if (set === 0) return returned;

  process.exitCode = undefined;
  return returned.exitCode === 0 ? { exitCode: normalExitCode(set), result: undefined } : returned;
}
