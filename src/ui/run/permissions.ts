import type { UserRun } from '../../access/access.ts';
import { hasEnded, type RunRecord } from '../../run/model/record.ts';

/** Whether a run is making progress without waiting for anybody. */
export function isWorking({ status }: RunRecord): boolean {
  return status === 'queued' || status === 'running';
}

/** Whether a run has stopped, but still holds what it needs to go on. */
export function isRetryable({ status, expiresAt, rollback }: RunRecord): boolean {
  return (status === 'failed' || status === 'interrupted') && expiresAt !== null && rollback !== 'failed';
}

/** Whether a run is open, or can still be retried or rolled back. Until then, its children cannot be deleted. */
export function canGoOn({ status, expiresAt, rollback }: RunRecord): boolean {
  return !hasEnded(status) || expiresAt !== null || rollback === 'failed';
}

/** A failed rollback has to be retried or dismissed first. */
export function isDeletable({ status, rollback }: Pick<RunRecord, 'status' | 'rollback'>): boolean {
  return hasEnded(status) && rollback !== 'failed';
}

/** Whether the user controls a run, as its starter or an administrator, and does not only read or approve it. */
export function isOwner({ allowed }: UserRun): boolean {
  return allowed.includes('cancel');
}

export function canAnswer({ can }: UserRun, prompt: { id: string }): boolean {
  return can?.answer.includes(prompt.id) ?? false;
}

export function canCancel({ status, allowed, rollback }: UserRun): boolean {
  return allowed.includes('cancel') && rollback !== 'running' && (!hasEnded(status) || status === 'interrupted');
}

export function canStopRollback({ allowed, rollback }: UserRun): boolean {
  return allowed.includes('cancel') && rollback === 'running';
}

export function canRetry(run: UserRun): boolean {
  return run.allowed.includes('retry') && isRetryable(run);
}

export function canDelete(run: UserRun): boolean {
  return run.allowed.includes('delete') && isDeletable(run);
}

export function canDownload({ allowed }: UserRun): boolean {
  return allowed.includes('download');
}
