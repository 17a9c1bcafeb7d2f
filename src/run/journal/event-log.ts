import { timeIn } from '../../base/clock.ts';
import type { OutputEvent } from '../../output/events.ts';
import { appendOutput, foldRedraws } from '../../output/redraws.ts';
import type { RunEvent, RunEventBody } from '../model/record.ts';
import type { Secrets } from '../model/secrets.ts';
import type { RunChange, RunRow, StepRow } from '../model/store.ts';
import { OutputBuffer } from './output-buffer.ts';

/** The most characters of a step's output that its record shows. */
const TAIL_LENGTH = 16 * 1024;

export function appendToTail(tail: string, output: OutputEvent): string {
  return appendOutput(tail, output)
    .slice(-TAIL_LENGTH)
    .replace(/^[\udc00-\udfff]/, '');
}

/** Gathers a run's events and its steps' rows for the next commit, and keeps output in order with the other events. */
export class EventLog {
  readonly output: OutputBuffer;

  readonly #row: Pick<RunRow, 'lastEvent'>;
  readonly #changedSteps = new Set<StepRow>();
  #events: RunEvent[] = [];
  #step: StepRow | undefined;
  #lastStep: string | undefined;

  /** It counts the events in `row`. `step` is the one under way. */
  constructor(row: Pick<RunRow, 'lastEvent'>, secrets: Secrets, step: StepRow | undefined) {
    this.output = new OutputBuffer(secrets);
    this.#row = row;
    this.#step = step;
  }

  add(body: RunEventBody): void {
    this.#drainOutput(true);
    this.#push(body);
  }

  startStep(name: string): void {
    this.#drainOutput(true);
    this.#step = { name, startedAt: timeIn(0), finishedAt: null, output: '' };
    this.#changedSteps.add(this.#step);
    this.add({ type: 'step', step: name, phase: 'started' });
  }

  /** Returns to a step that has started before, and drops those that followed it from the record. */
  reopenStep(step: StepRow): void {
    this.#step = { ...step, finishedAt: null };
    this.#changedSteps.clear();
    this.#changedSteps.add(this.#step);
    this.#lastStep = step.name;
  }

  /** Stores a step again that `reopenStep` may have dropped. */
  keepStep(step: StepRow): void {
    this.#changedSteps.add(step);
  }

  finishStep(): void {
    if (!this.#step) return;

    this.add({ type: 'step', step: this.#step.name, phase: 'finished' });
    this.#step.finishedAt = timeIn(0);
    this.#changedSteps.add(this.#step);
  }

  maskStep(mask: (text: string) => string): void {
    if (this.#step) this.#step.output = mask(this.#step.output);
  }

  /** Hands over what has been gathered. Output that may be the start of a secret stays behind, unless `isFinal`. */
  take(isFinal: boolean): Pick<RunChange, 'events' | 'steps' | 'lastStep'> {
    this.#drainOutput(isFinal);
    const steps = [...this.#changedSteps].map((step) => ({ ...step }));
    const taken = { events: this.#events, steps, lastStep: this.#lastStep };

    this.#events = [];
    this.#lastStep = undefined;
    this.#changedSteps.clear();

    return taken;
  }

  #drainOutput(releaseAll: boolean): void {
    const step = this.#step;

    for (const masked of this.output.drain(releaseAll)) {
      const output = masked.kind === 'text' ? { ...masked, spans: foldRedraws(masked.spans) } : masked;
      this.#push({ type: 'output', step: step?.name ?? '', output });
      if (!step) continue;

      step.output = appendToTail(step.output, output);
      this.#changedSteps.add(step);
    }
  }

  #push(body: RunEventBody): void {
    this.#events.push({ number: ++this.#row.lastEvent, at: timeIn(0), ...body });
  }
}
