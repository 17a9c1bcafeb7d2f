import type { RunRecord } from '../run/model/record.ts';

/** The fields of a run that can change without an event. */
export type RunState = Pick<RunRecord, 'waits' | 'batches' | 'failedItems' | 'rollback'>;

export function stateOf({ waits, batches, failedItems, rollback }: RunState): RunState {
  return { waits, batches, failedItems, rollback };
}

/** Whether the events tell all of it: there is one prompt at most, and nothing else. */
export function isToldByEvents({ waits, batches, rollback }: RunState): boolean {
  return waits.length <= 1 && waits.every(({ kind }) => kind === 'prompt') && batches.length === 0 && !rollback;
}
