import type { RunRecord } from '../../run/model/record.ts';

/** Whether a run has a batch, or a wait other than a prompt. */
export function hasBackgroundWork({ waits, batches }: RunRecord): boolean {
  return (
    waits.some(({ kind }) => kind !== 'prompt') ||
    batches.some(({ state }) => state === 'running' || state === 'paused')
  );
}

/** Whether a run's record has anything that `runbook/` draws. */
export function usesRunbookFeatures(run: RunRecord): boolean {
  const { batches, parentId, rollback, undoSteps } = run;

  return hasBackgroundWork(run) || batches.length + undoSteps.length > 0 || parentId !== null || rollback !== null;
}
