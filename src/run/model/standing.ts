// Where an open run stands: its status, its waits, and when it is due, wakes or expires.

import { isoTime } from '../../base/clock.ts';
import type { OpenPrompt, Wait } from './record.ts';
import type { RunRow } from './store.ts';
import { earliest, firstAlarm, firstExpiry } from './wait.ts';

export interface Timing {
  now: number;
  /** Milliseconds for which a waiting, failed or interrupted run can be continued. */
  expireAfter: number;
}

/** A new wait. One that `expires` and has no `until` gets that from the config. */
export interface Opening {
  wait: Wait;
  prompt?: OpenPrompt;
  isWorking?: boolean;
  open?: readonly string[];
}

type Waits = Pick<RunRow, 'prompt' | 'prompts' | 'waits'>;
type Standing = Waits & Pick<RunRow, 'status' | 'dueAt' | 'expiresAt' | 'wakeAt'>;

const NO_WAITS: Waits = { prompt: null, prompts: [], waits: [] };
export const RUNNING: Standing = { ...NO_WAITS, status: 'running', dueAt: null, expiresAt: null, wakeAt: null };
/** The run's own lists if nothing is dropped, so that they are not written again. */
export function waitsAmong({ prompt, prompts, waits }: Waits, open: readonly string[] | undefined): Waits {
  const ids = open && waits.length > 0 ? new Set(open) : undefined;
  if (!ids || waits.every(({ id }) => ids.has(id))) return { prompt, prompts, waits };

  const left = prompts.filter(({ id }) => ids.has(id));
  return { prompt: left[0] ?? null, prompts: left, waits: waits.filter(({ id }) => ids.has(id)) };
}

export function waitingFor(
  run: Readonly<RunRow>,
  { wait, prompt, isWorking, open }: Opening,
  timing: Timing,
): Standing {
  const before = waitsAmong(run, open && [...open, wait.id]);
  // A replay that reaches its wait again does not put off the expiry.
  const earlier = wait.expires ? before.waits.find(({ id }) => id === wait.id)?.until : undefined;
  const until = earlier ?? wait.until ?? (wait.expires ? isoTime(timing.now + timing.expireAfter) : null);
  const prompts = prompt ? withMember(before.prompts, prompt) : before.prompts;
  const all = { prompt: prompts[0] ?? null, prompts, waits: withMember(before.waits, { ...wait, until }) };

  if (isWorking && run.status === 'running' && !all.prompt) return { ...RUNNING, ...all };

  // A queued run has a value that its code has yet to get. A child may have ended before its holder has looked.
  return wait.kind === 'children' ? unsettled(all, timing) : waiting(all, run.wakeAt ?? run.dueAt);
}

function withMember<Member extends { id: string }>(list: Member[], member: Member): Member[] {
  const index = list.findIndex(({ id }) => id === member.id);

  return index < 0 ? [...list, member] : list.with(index, member);
}

export function resting(run: Readonly<RunRow>, left: Waits, timing: Timing): Standing {
  if (left.waits.length === 0) return RUNNING;

  return run.status === 'running' ? unsettled(left, timing) : waiting(left, run.wakeAt);
}

function waiting(all: Waits, wakeAt: string | null): Standing {
  const { waits } = all;

  return {
    ...all,
    status: 'waiting',
    dueAt: null,
    expiresAt: firstExpiry(waits),
    wakeAt: earliest([wakeAt, firstAlarm(waits)]),
  };
}

/**
 * Code has gone on beside the waits that are left, so it may no longer want them, as after a race. If the run loses its
 * holder now, only a replay can tell, so it is due at once.
 */
export function unsettled(all: Waits, { now }: Timing): Standing {
  return waiting(all, isoTime(now));
}

export function queued({ now, expireAfter }: Timing, delay = 0): Standing {
  return { ...RUNNING, status: 'queued', dueAt: isoTime(now + delay), expiresAt: isoTime(now + delay + expireAfter) };
}
