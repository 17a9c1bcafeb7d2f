// Whatever a run waits for is a wait: plain data in its stored row, so that it outlives the process.
import { timeIn } from '../../base/clock.ts';
import type { Actor, AnswerRecord, OpenPrompt, Origin, RunRecord, Wait } from './record.ts';

/** Who resolves a wait from outside, and how. */
export interface Respondent {
  user: Actor;
  origin: Origin;
  source: AnswerRecord['source'];
  /** What their paths are relative to, if they are at a terminal. Nobody else may name a path. */
  directory?: string | undefined;
}

export function waitFor({ id, name, label }: OpenPrompt, until: string | null): Wait {
  return { id, kind: 'prompt', name, label, until, expires: true };
}

export function findPrompt({ prompts }: Pick<RunRecord, 'prompts'>, id: string | undefined): OpenPrompt | undefined {
  return prompts.find((prompt) => prompt.id === id);
}

/** When the first of some waits ends by itself, so that its run goes on. */
export function firstAlarm(waits: readonly Wait[]): string | null {
  return earliest(waits.map(({ until, expires }) => (expires ? null : until)));
}

export function firstExpiry(waits: readonly Wait[]): string | null {
  return earliest(waits.map(({ until, expires }) => (expires ? until : null)));
}

export function earliest(times: readonly (string | null)[]): string | null {
  return times.reduce((first, time) => (time !== null && (first === null || time < first) ? time : first), null);
}

export function respondentFor(
  { user, origin }: Pick<Respondent, 'user' | 'origin'>,
  source: Respondent['source'],
): Respondent {
  return { user, origin, source, directory: origin === 'terminal' ? process.cwd() : undefined };
}

export function hasExpired({ expiresAt }: Pick<RunRecord, 'expiresAt'>): boolean {
  return expiresAt !== null && expiresAt <= timeIn(0);
}
