import type { OutputEvent } from '../../output/events.ts';
import { type AnswerRecord, hasEnded, type RunEvent } from '../../run/record.ts';
import { tailOf, weightOf } from './output-size.ts';

// About 3,000 lines of ordinary length.
const OUTPUT_BUDGET = 300_000;

/** One thing to show in a run's history. `number` is that of its event. */
export type Entry = { number: number; step: string } & (
  | { type: 'output'; output: OutputEvent; weight: number }
  | { type: 'answer'; answer: AnswerRecord }
  | { type: 'retry' }
);

/** What has happened in a run so far: every answer, and the latest output. */
export interface Transcript {
  entries: readonly Entry[];
  /** Whether older output was dropped to keep the page light. */
  trimmed: boolean;
  /** The number of the last event taken in. */
  cursor: number;
  /** The step and the state that the events leave the run in. */
  step: string;
  ended: boolean;
}

export const EMPTY_TRANSCRIPT: Transcript = { entries: [], trimmed: false, cursor: 0, step: '', ended: false };

/** A transcript with further events. Those that it has already are skipped. */
export function extend(transcript: Transcript, events: readonly RunEvent[]): Transcript {
  const fresh = events.filter((event) => event.number > transcript.cursor);
  if (fresh.length === 0) return transcript;

  const next = { ...transcript, entries: [...transcript.entries] };
  for (const event of fresh) {
    const entry = entryOf(event, next);
    if (entry) next.entries.push(entry);

    next.cursor = event.number;
    if (event.type === 'status') next.ended = hasEnded(event.status);
    else next.step = event.step;
  }

  return trim(next);
}

function entryOf(event: RunEvent, before: Transcript): Entry | undefined {
  const { number } = event;

  switch (event.type) {
    case 'output':
      return { type: 'output', number, step: event.step, output: event.output, weight: weightOf(event.output) };
    case 'answer':
      return { type: 'answer', number, step: event.step, answer: event.answer };
    case 'status':
      return before.ended && !hasEnded(event.status) ? { type: 'retry', number, step: before.step } : undefined;
    case 'step':
    case 'prompt':
      return undefined;
  }
}

function trim(transcript: Transcript): Transcript {
  const kept: Entry[] = [];
  let room = OUTPUT_BUDGET;

  for (const entry of transcript.entries.toReversed()) {
    if (entry.type !== 'output') {
      kept.push(entry);
      continue;
    }

    if (entry.weight <= room) kept.push(entry);
    else if (room > 0) kept.push({ ...entry, output: tailOf(entry.output, room), weight: room });

    room -= entry.weight;
  }

  return room < 0 ? { ...transcript, entries: kept.reverse(), trimmed: true } : transcript;
}
