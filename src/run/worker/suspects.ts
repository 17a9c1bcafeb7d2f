// When a process dies, nothing tells which of its runs killed it. If they were all recovered side by side each time, they
// would all use up their recoveries together. So they are recovered further and further apart:
//
// 1. The first time, all go on at once, as most deaths are nobody's fault.
// 2. The second time they are suspects, and a process begins one at a time, each with a head start on the next.
// 3. The last time, one works at a time, and at first with no other run beside it. A death is then its own doing.

import { steadyNow, timeIn } from '../../base/clock.ts';
import { type Repetition, repeat } from '../../base/repeat.ts';
import type { RunRow } from '../model/store.ts';
import { MAX_RECOVERIES, SUSPECT_FROM } from '../model/transition.ts';
import type { Worker } from './worker.ts';

const POLL_INTERVAL = 1000;
/** In milliseconds. Both are limits, so that a long or hung step does not hold up the others for good. */
const HEAD_START = 10_000;
const TIME_ALONE = 60_000;

interface Trial {
  since: number;
  isLast: boolean;
  /** Whether it is still working in the step in which its process died. */
  isUnderWay(): boolean;
  stopListening(): void;
}

export function isSuspect({ recoveries }: Pick<RunRow, 'recoveries'>): boolean {
  return recoveries >= SUSPECT_FROM;
}

/** Begins the queued suspects, which the queue leaves alone. */
export class Suspects {
  readonly #worker: Worker;
  readonly #take: (id: string) => Promise<unknown>;
  #polling: Repetition | undefined;
  #trials: Trial[] = [];
  #areWaiting = false;

  /** `take` begins a queued run, if it gets a permit. */
  constructor(worker: Worker, take: (id: string) => Promise<unknown>) {
    this.#worker = worker;
    this.#take = take;
  }

  /** Call it before the process takes other runs, while a suspect can still have it to itself. */
  async start(): Promise<void> {
    if (this.#worker.limiter.limit === 0) return;

    await this.#admit();
    this.#polling = repeat(POLL_INTERVAL, () => this.#admit());
  }

  /** Call it when a permit has come free. */
  nudge(): void {
    if (this.#areWaiting) this.#polling?.nudge();
  }

  async stop(): Promise<void> {
    await this.#polling?.stop();
    for (const trial of this.#trials) trial.stopListening();
  }

  async #admit(): Promise<void> {
    const { limiter, storage } = this.#worker;
    for (const trial of this.#trials) if (!trial.isUnderWay()) trial.stopListening();
    this.#trials = this.#trials.filter((trial) => trial.isUnderWay());

    const ageOf = ({ since }: Trial): number => steadyNow() - since;
    if (!this.#trials.some((trial) => trial.isLast && ageOf(trial) < TIME_ALONE)) limiter.reserveFor(undefined);
    if (this.#trials.some((trial) => trial.isLast || ageOf(trial) < HEAD_START)) return;

    const suspects = await storage.store.queue.findSuspects(timeIn(0));
    this.#areWaiting = suspects.length > 0;

    for (const { id, recoveries, dueAt } of suspects) {
      const isLast = recoveries >= MAX_RECOVERIES;
      // A busy process may never be idle, so after a while it is enough that no other suspect works.
      const mayGoOn = limiter.isIdle || (this.#trials.length === 0 && dueAt < timeIn(-TIME_ALONE));
      if (limiter.isFull || ((!isLast || mayGoOn) && (await this.#begin(id, isLast)))) return;
    }
  }

  async #begin(id: string, isLast: boolean): Promise<boolean> {
    const { limiter, active, storage } = this.#worker;
    if (isLast && limiter.isIdle) limiter.reserveFor(id);

    await this.#take(id);
    const row = (await active.find(id))?.writer.row;
    if (!row) {
      limiter.reserveFor(undefined);
      return false;
    }

    const isUnderWay = (): boolean => active.has(id) && row.status === 'running' && isSuspect(row);
    const stopListening = storage.changes.on(id, () => isUnderWay() || this.#polling?.nudge());
    this.#trials.push({ since: steadyNow(), isLast, isUnderWay, stopListening });

    return true;
  }
}
