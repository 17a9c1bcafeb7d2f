import type { UserRun } from '../../access/access.ts';
import { hasEnded, type RunRecord } from '../../run/model/record.ts';

/** Whether a run is making progress without waiting for anybody. */
export function isWorking({ status }: RunRecord): boolean {
  return status === 'queued' || status === 'running';
}

/** Whether a run has stopped, but still holds what it needs to go on. */
export function isRetryable({ status, expiresAt }: RunRecord): boolean {
  return (status === 'failed' || status === 'interrupted') && expiresAt !== null;
}

/** Whether the user controls a run, as its starter or an administrator, and does not only read or approve it. */
export function isOwner({ allowed }: UserRun): boolean {
  return allowed.includes('cancel');
}

export function canAnswer({ prompt, allowed }: UserRun): boolean {
  return prompt !== null && allowed.includes(prompt.kind === 'approval' ? 'approve' : 'answer');
}

export function canCancel({ status, allowed }: UserRun): boolean {
  return allowed.includes('cancel') && (!hasEnded(status) || status === 'interrupted');
}

export function canRetry(run: UserRun): boolean {
  return run.allowed.includes('retry') && isRetryable(run);
}

export function canDelete({ status, allowed }: UserRun): boolean {
  return allowed.includes('delete') && hasEnded(status);
}

export function canDownload({ allowed }: UserRun): boolean {
  return allowed.includes('download');
}
