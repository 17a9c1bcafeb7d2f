// Whatever a run waits for is a wait: plain data in its stored row, so that it outlives the process.
import { timeIn } from '../../base/clock.ts';
import type { Actor, AnswerRecord, OpenPrompt, Origin, RunRecord } from './record.ts';

/** `until` is a time in ISO 8601: when a prompt expires, or when a timer fires. */
export type Wait =
  /** A question or an approval. Without `until`, it expires as the config says. */
  | { kind: 'prompt'; id: string; until: string | null; prompt: OpenPrompt }
  /** The delay before a failed step's next attempt. A run that is queued without a delay has a timer that is due. */
  | { kind: 'timer'; id: string; until: string };

/** Who resolves a wait from outside, and how. */
export interface Respondent {
  user: Actor;
  origin: Origin;
  source: AnswerRecord['source'];
  /** What their paths are relative to, if they are at a terminal. Nobody else may name a path. */
  directory?: string | undefined;
}

export function timerUntil(until: string): Wait & { kind: 'timer' } {
  return { kind: 'timer', id: 'due', until };
}

/** Reads a run's open waits from its fields. `transition()` writes them there. */
export function waitsOf({ prompt, dueAt, expiresAt }: Pick<RunRecord, 'prompt' | 'dueAt' | 'expiresAt'>): Wait[] {
  const waits: Wait[] = [];
  if (prompt) waits.push({ kind: 'prompt', id: prompt.id, until: expiresAt, prompt });
  if (dueAt) waits.push(timerUntil(dueAt));

  return waits;
}

/** Whether a value from outside ends such a wait. Knowing a timer's id must not let anybody cut it short. */
export function takesValue({ kind }: Wait): boolean {
  return kind === 'prompt';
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
