import { spawnSync } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';
import { attempt } from './errors.ts';
import { identify, isHere, type ProcessIdentity } from './process-identity.ts';

/** How long a process group gets between SIGTERM and SIGKILL. */
const TERMINATION_GRACE = 2000;
const CHECK_INTERVAL = 20;

const running = new Set<number>();

/** Ends a process and its descendants: with SIGTERM, then with SIGKILL after a grace period. */
export async function endGroup(pid: number): Promise<void> {
  const deadline = Date.now() + TERMINATION_GRACE;

  if (!signalGroup(pid, 'SIGTERM')) return;

  while (signalGroup(pid, 0) && Date.now() < deadline) await sleep(CHECK_INTERVAL);
  signalGroup(pid, 'SIGKILL');
}

/**
 * Ends a group that a dead process left behind, unless its id now belongs to something else. On Windows, a program has
 * ended with the process that started it, as libuv puts it in a job object. Whatever has its id now is another's.
 */
export async function endLeftoverGroup(group: ProcessIdentity): Promise<void> {
  if (!isHere(group) || process.platform === 'win32') return;

  // A group can outlive its first process, and its id is not given out again while it does.
  const { started } = identify(group.pid);
  if (started === group.started || started === '') await endGroup(group.pid);
}

/** Kills a process group when this process exits. Returns a function that cancels this. */
export function endWithThisProcess(pid: number): () => void {
  if (running.size === 0) process.on('exit', killAll);
  running.add(pid);

  return () => {
    running.delete(pid);
    if (running.size === 0) process.off('exit', killAll);
  };
}

function killAll(): void {
  for (const pid of running) signalGroup(pid, 'SIGKILL');
}

/** False if there is no such group any more. Windows has no gentle signal, so there the first one ends it. */
function signalGroup(pid: number, signal: NodeJS.Signals | 0): boolean {
  if (process.platform === 'win32') {
    if (signal !== 0) spawnSync('taskkill', ['/pid', String(pid), '/t', '/f'], { windowsHide: true });
    return false;
  }

  return attempt(() => process.kill(-pid, signal)) ?? false;
}
