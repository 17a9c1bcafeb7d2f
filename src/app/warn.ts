import { outsideRun } from '../base/context.ts';
import { maskAllRuns } from '../run/index.ts';

/** Writes a warning to the process's stderr, bypassing the output of any current run. */
export function warn(message: string): void {
  outsideRun(() => process.stderr.write(`${maskAllRuns(message)}\n`));
}
