// A queue may run one once()'s job in the async context of another, and a value that two of them set changes only for the
// first. Either way the change is stored as the other's, and is lost if that one has failed. The sign of it is a once() that
// succeeded beside the failed one and changed nothing, so the failed one must then change as much again.

import { kindOf } from './entries.ts';
import type { RecordedOperation } from './journal.ts';

/** Call it for the operations of a scope, before a retry drops their failures. */
export function noteOwedChanges(operations: ReadonlyMap<string, RecordedOperation>): void {
  const calls = [...operations].flatMap(([key, recorded]) => (kindOf(key) === 'once' ? recorded : []));
  const hasSucceeded = ({ result }: RecordedOperation): boolean => result !== undefined && !result.failed;
  const silent = calls.filter((call) => hasSucceeded(call) && sizeOf(call) === 0);

  for (const call of calls.filter((each) => !hasSucceeded(each) && !each.isRetried)) {
    if (silent.some((other) => other.begunAt < endOf(call) && endOf(other) > call.begunAt)) call.owed = sizeOf(call);
  }
}

function endOf({ result }: RecordedOperation): number {
  return result?.order ?? Infinity;
}

function sizeOf({ patches, result }: RecordedOperation): number {
  return patches.reduce((sum, { size = 0 }) => sum + size, result?.patch.size ?? 0);
}
