import { hasEnded, type RunRecord } from '../../run/record.ts';
import type { CommandsResponse } from '../../web/responses.ts';

/** Whether a run is getting on by itself, with nothing to ask. */
export function isWorking({ status }: RunRecord): boolean {
  return status === 'queued' || status === 'running';
}

/** Whether a run can still be cancelled. */
export function canCancel({ status }: RunRecord): boolean {
  return !hasEnded(status) || status === 'interrupted';
}

/** Whether a run has stopped, but still holds what it needs to go on. */
export function canRetry({ status, expiresAt }: RunRecord): boolean {
  return (status === 'failed' || status === 'interrupted') && expiresAt !== null;
}

/** Whether the browser may answer and retry a run. One that began in a terminal may be of any command. */
export function isExposed(run: RunRecord, { commands }: CommandsResponse): boolean {
  return commands.some((command) => command.name === run.command);
}
