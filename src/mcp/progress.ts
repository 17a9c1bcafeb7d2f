import type { RunEvent } from '../run/model/record.ts';

export interface Progress {
  progress: number;
  total?: number;
  message: string;
}

/** Turns a run's steps, spinners and bars into one number, which MCP requires to rise with every report. */
export class ProgressMeter {
  /** The last value that was reported. */
  value: number;

  /** Where each bar began. */
  readonly #bases = new Map<string, number>();

  constructor(value: number) {
    this.value = value;
  }

  /** Undefined where the event is no progress. */
  read(event: RunEvent): Progress | undefined {
    if (event.type === 'step')
      return event.phase === 'finished' && event.step !== 'handle'
        ? this.#report(this.value + 1, event.step)
        : undefined;
    if (event.type !== 'output' || event.output.kind !== 'activity') return undefined;

    const { id, look, state, label, hint, done, total } = event.output;
    const message = [label, hint].filter(Boolean).join(': ');
    if (look !== 'progress') return state === 'started' ? this.#report(this.value + 1, message) : undefined;

    const base = this.#bases.get(id) ?? this.value;
    this.#bases.set(id, base);
    return this.#report(base + done, message, total === null ? {} : { total: base + Math.max(total, done) });
  }

  #report(progress: number, message: string, more: Pick<Progress, 'total'> = {}): Progress | undefined {
    if (progress <= this.value) return undefined;

    this.value = progress;
    return { progress, message, ...more };
  }
}
