// A callback runs in the async context of whoever set up its source. The callbacks of a pooled connection therefore run
// as part of the run that happened to open it, whichever run sent the query. A run that only waits has sent none.

import { executionAsyncResource } from 'node:async_hooks';
import type { ExecutionContext } from './context.ts';

/** How many executions each recorded run has in this process. */
const present = new Map<string, number>();
/** The run that has had this process to itself since it came. */
let alone: string | undefined;
/** How many of an execution's validators and searches are under way. */
const checks = new WeakMap<ExecutionContext, number>();

/** Notes that a run is in this process, until the returned function is called. */
export function notePresence(runId: string): () => void {
  alone = present.size === 0 || alone === runId ? runId : undefined;
  present.set(runId, (present.get(runId) ?? 0) + 1);

  return () => {
    const left = (present.get(runId) ?? 0) - 1;
    if (left > 0) present.set(runId, left);
    else present.delete(runId);
  };
}

/** Runs a prompt's own code, which is work although the run waits. */
export function whileChecking<Result>(context: ExecutionContext, work: () => Result): Result {
  const count = (change: number): void => void checks.set(context, (checks.get(context) ?? 0) + change);
  let result: Result | undefined;

  count(1);
  try {
    result = work();
    return result;
  } finally {
    const finish = (): void => count(-1);
    Promise.resolve(result).then(finish, finish);
  }
}

/** Whether code in a run's context may well be another run's: this one only waits, and has shared its process. */
export function mayBeAnotherRun(context: ExecutionContext): boolean {
  const { client, execution, waits } = context;

  return (
    client.processCapture === 'take' &&
    execution.runId !== undefined &&
    execution.isIdle &&
    alone !== execution.runId &&
    !waits.isEmpty &&
    !checks.get(context) &&
    !isOwnSource(executionAsyncResource())
  );
}

/** A timer is set by the code that wants it. A pipe to which nothing was written, as a program's output, serves no query. */
function isOwnSource(resource: { bytesWritten?: number }): boolean {
  const kind = resource.constructor?.name;

  return kind === 'Timeout' || (kind === 'Pipe' && resource.bytesWritten === 0);
}
