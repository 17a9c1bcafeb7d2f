import { signal } from '@preact/signals';
import { useEffect, useMemo } from 'preact/hooks';
import type { UserRun } from '../../access/access.ts';
import type { RunEvent } from '../../run/model/record.ts';
import { isToldByEvents, type RunState } from '../../web/run-state.ts';
import { call } from '../api/client.ts';
import { type ApiError, asApiError } from '../api/request.ts';
import { reloads, watcher } from '../api/state.ts';
import { isWorking } from '../run/permissions.ts';
import { streamEvents } from './event-stream.ts';
import { OwnAnswers } from './own-answers.ts';
import { pause } from './pause.ts';
import { withStreamSlot } from './stream-slot.ts';
import { EMPTY_TRANSCRIPT, extend, type Transcript } from './transcript.ts';

const DELAYS = { drawing: 30, working: 700, idle: 1500, afterError: 1500, hidden: 10_000 };

/** A run's record together with the events that led to it. */
export interface RunView {
  record: UserRun;
  transcript: Transcript;
}

/**
 * Keeps one run up to date. A single loop does all the reading, always from the last event it has, so nothing is
 * missed or doubled. It streams only while the run works, and polls the rest of the time.
 */
export class RunFeed {
  readonly view = signal<RunView | undefined>(undefined);
  readonly error = signal<ApiError | undefined>(undefined);
  readonly ownAnswers = new OwnAnswers();

  readonly #id: string;
  #record: UserRun | undefined;
  #transcript = EMPTY_TRANSCRIPT;
  #recordIsStale = true;
  /** How many records the user's own actions have given back. */
  #accepted = 0;
  #stopped = false;
  #iteration = new AbortController();

  constructor(id: string) {
    this.#id = id;
  }

  /** Starts to follow the run, and returns a function that stops it. */
  start(): () => void {
    document.addEventListener('visibilitychange', this.refresh);
    const unsubscribe = reloads.subscribe(this.refresh);
    void this.#follow();

    return () => {
      unsubscribe();
      document.removeEventListener('visibilitychange', this.refresh);
      this.#stopped = true;
      this.#iteration.abort();
    };
  }

  /** Fetches the run again now. */
  readonly refresh = (): void => {
    this.#recordIsStale = true;
    this.#iteration.abort();
  };

  /** Takes the record that an answer, a cancel or a retry gave back. */
  readonly accept = (record: UserRun): void => {
    this.#accepted++;
    this.#keepNewer(record);
    this.#iteration.abort();
  };

  async #follow(): Promise<void> {
    while (!this.#stopped) {
      this.#iteration = new AbortController();
      const interrupted = this.#iteration.signal;

      try {
        await this.#catchUp();
        this.error.value = undefined;
      } catch (error) {
        const failure = asApiError(error);
        const isGone = failure.status === 404;
        // The roles of a broken command are unknown, so its runs are hidden from their starters until it is fixed.
        if (!(isGone && this.#record && (await watcher.isBrokenNow?.()))) this.error.value = failure;
        this.#recordIsStale = true;
        await pause(isGone ? Number.POSITIVE_INFINITY : DELAYS.afterError, interrupted);
        continue;
      }

      // A broken stream is not reported: the next poll takes over, and reports an outage if there is one.
      if (this.#isWorking()) await withStreamSlot(() => this.#stream(interrupted)).catch(() => {});
      await pause(this.#delay(), interrupted);
    }
  }

  async #catchUp(): Promise<void> {
    if (this.#recordIsStale || this.#mayChangeSilently()) await this.#fetchRecord();

    let more = true;
    while (more && !this.#stopped) {
      const query = { after: this.#transcript.cursor, tail: true };
      const page = await call('GET /api/runs/:id/events', { id: this.#id, query });
      await this.#applyEvents(page.events);
      more = page.more;
    }
  }

  async #stream(interrupted: AbortSignal): Promise<void> {
    for await (const { events, state } of streamEvents(this.#id, this.#transcript.cursor, interrupted)) {
      await this.#applyEvents(events, state);
      if (!this.#isWorking()) return;

      await pause(DELAYS.drawing, interrupted);
    }
  }

  async #applyEvents(events: RunEvent[], state?: RunState): Promise<void> {
    this.#transcript = extend(this.#transcript, events);

    const reflected = this.#record?.lastEvent ?? 0;
    if (events.some((event) => event.type !== 'output' && event.number > reflected)) await this.#fetchRecord();
    else if (state) await this.#applyState(state);

    this.#publish();
  }

  /** A batch's counts are taken as they come. Anything else may change what the user can do, which only the record says. */
  async #applyState(state: RunState): Promise<void> {
    const outline = ({ waits, batches, rollback }: RunState) => JSON.stringify([waits, batches.length, rollback]);

    if (this.#record && outline(this.#record) === outline(state)) this.#record = { ...this.#record, ...state };
    else await this.#fetchRecord();
  }

  /** Waits, batches and a rollback change without an event. The stream tells of that, but a poll has to look. */
  #mayChangeSilently(): boolean {
    const record = this.#record;
    if (!record) return false;

    // A batch, or a wait beside other work, begins with nothing but output.
    return !isToldByEvents(record) || this.#transcript.cursor > record.lastEvent;
  }

  async #fetchRecord(): Promise<void> {
    this.#recordIsStale = false;

    try {
      const accepted = this.#accepted;
      const record = await call('GET /api/runs/:id', { id: this.#id });

      // An action of the user's may have changed the run meanwhile, without an event.
      if (accepted === this.#accepted || record.lastEvent !== this.#record?.lastEvent) this.#keepNewer(record);
    } catch (error) {
      this.#recordIsStale = true;
      throw error;
    }
  }

  #keepNewer(record: UserRun): void {
    if (record.lastEvent >= (this.#record?.lastEvent ?? 0)) this.#record = record;
  }

  #publish(): void {
    const record = this.#record;
    const shown = this.view.peek();
    if (!record || (shown?.record === record && shown.transcript === this.#transcript)) return;

    // A new prompt waits for the output that comes before it, or it would jump down the page.
    if (shown && shown.record !== record && this.#isBehind()) return;

    this.view.value = { record, transcript: this.#transcript };
  }

  #delay(): number {
    if (document.hidden) return DELAYS.hidden;
    if (this.#isBehind()) return DELAYS.drawing;
    if (this.#isWorking()) return DELAYS.working;

    const { status, rollback } = this.#record ?? {};
    const mayRollBack = rollback === 'available' || rollback === 'failed';
    const isFinal = status === 'completed' || (status === 'cancelled' && !mayRollBack);
    return isFinal ? Number.POSITIVE_INFINITY : DELAYS.idle;
  }

  #isBehind(): boolean {
    return this.#transcript.cursor < (this.#record?.lastEvent ?? 0);
  }

  #isWorking(): boolean {
    return this.#record !== undefined && isWorking(this.#record);
  }
}

/** Follows a run for as long as the page shows it. */
export function useRunFeed(id: string): RunFeed {
  const feed = useMemo(() => new RunFeed(id), [id]);
  useEffect(() => feed.start(), [feed]);

  return feed;
}
