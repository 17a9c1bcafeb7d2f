import type { OutputEvent } from '../../output/events.ts';
import { type AnswerRecord, type Attempt, hasEnded, type RunEvent } from '../../run/model/record.ts';
import { addOutput, isActive, stop, withFileVersions } from './output-entries.ts';
import { tailOf } from './output-size.ts';

// About 3,000 lines of ordinary length.
const OUTPUT_BUDGET = 300_000;

/** Where a download stands among several of one name. */
export type FileVersion = 'earlier' | 'latest';

/** One thing to show in a run's history. `number` is that of its first event. */
export type Entry = { number: number; step: string } & (
  | { type: 'output'; output: OutputEvent; weight: number; stopped?: boolean; version?: FileVersion | undefined }
  | { type: 'answer'; answer: AnswerRecord }
  | { type: 'retry'; attempt: Attempt | undefined; followsRollback: boolean }
);

/** What has happened in a run so far: every answer, and the latest output. */
export interface Transcript {
  entries: readonly Entry[];
  /** Whether older output was dropped to keep the page light. */
  trimmed: boolean;
  /** The number of the last event applied. */
  cursor: number;
  /** The step and the state that the events leave the run in. */
  step: string;
  ended: boolean;
  /** The last title that the command has set. */
  title: string;
  /** The number of the event that last cleared the screen, or 0. */
  clearedAt: number;
  /** The number of the event that started each step. */
  starts: ReadonlyMap<string, number>;
}

export const EMPTY_TRANSCRIPT: Transcript = {
  entries: [],
  trimmed: false,
  cursor: 0,
  step: '',
  ended: false,
  title: '',
  clearedAt: 0,
  starts: new Map(),
};

/** A transcript with further events. Those that it has already are skipped. */
export function extend(transcript: Transcript, events: readonly RunEvent[]): Transcript {
  const fresh = events.filter((event) => event.number > transcript.cursor);
  if (fresh.length === 0) return transcript;

  const next = { ...transcript, entries: [...transcript.entries] };
  for (const event of fresh) {
    // A gap in the numbers means that the server has skipped output. Drop what came before the gap.
    if (event.number > next.cursor + 1) {
      next.entries = next.entries.filter((entry) => entry.type !== 'output' || entry.output.kind === 'download');
      next.trimmed = true;
    }

    applyEvent(next, event);
    next.cursor = event.number;
    if (event.type !== 'status') next.step = event.step;
  }

  return trim({ ...next, entries: withFileVersions(next.entries) });
}

function applyEvent(next: Omit<Transcript, 'entries'> & { entries: Entry[] }, event: RunEvent): void {
  const { number } = event;

  switch (event.type) {
    case 'output':
      if (event.output.kind === 'title') next.title = event.output.text;
      else if (event.output.kind === 'clear') next.clearedAt = number;
      else addOutput(next.entries, number, event.step, event.output, next.clearedAt);
      return;
    case 'answer':
      next.entries.push({ type: 'answer', number, step: event.step, answer: event.answer });
      return;
    case 'status': {
      const { attempt } = event;
      // A step that backs off has said so in its output.
      const isRetry =
        attempt?.status === 'interrupted' || attempt?.retriedBy || (next.ended && !hasEnded(event.status));
      // After a rollback, the last step is an undo method and not the one that is retried.
      const step = attempt?.step ?? next.step;
      const followsRollback = step !== next.step && next.step.startsWith('undo');
      if (isRetry) next.entries.push({ type: 'retry', number, step, attempt, followsRollback });
      next.ended = hasEnded(event.status);
      if (next.ended) next.entries = next.entries.map(stop);
      return;
    }
    case 'step':
      if (event.phase === 'started') next.starts = new Map(next.starts).set(event.step, number);
      next.entries = next.entries.map(stop);
      return;
    case 'back': {
      const start = (event.repeatsStep && next.starts.get(event.step)) || Infinity;
      const first = next.entries.findIndex(
        (entry) => entry.number > start || (entry.type === 'answer' && event.promptIds.includes(entry.answer.promptId)),
      );
      if (first >= 0) next.entries.length = first;
      return;
    }
    case 'prompt':
      return;
  }
}

function trim(transcript: Transcript): Transcript {
  const kept: Entry[] = [];
  let room = OUTPUT_BUDGET;

  for (const entry of transcript.entries.toReversed()) {
    // A file's link and a bar that still moves matter more than the lines that came after them.
    if (entry.type !== 'output' || entry.output.kind === 'download' || isActive(entry)) {
      kept.push(entry);
      continue;
    }

    if (entry.weight <= room) kept.push(entry);
    else if (room > 0) kept.push({ ...entry, output: tailOf(entry.output, room), weight: room });

    room -= entry.weight;
  }

  return room < 0 ? { ...transcript, entries: kept.reverse(), trimmed: true } : transcript;
}
