import { signal } from '@preact/signals';
import type { UserRun } from '../../access/access.ts';
import type { RunEvent } from '../../run/model/record.ts';
import { type ApiError, asApiError } from '../api/request.ts';
import { api } from '../api/routes.ts';
import { isWorking } from '../run/abilities.ts';
import { streamEvents } from './event-stream.ts';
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

  readonly #id: string;
  #record: UserRun | undefined;
  #transcript = EMPTY_TRANSCRIPT;
  #recordIsStale = true;
  #stopped = false;
  #turn = new AbortController();

  constructor(id: string) {
    this.#id = id;
  }

  /** Starts to follow the run, and gives the function that stops it. */
  start(): () => void {
    document.addEventListener('visibilitychange', this.refresh);
    void this.#follow();

    return () => {
      document.removeEventListener('visibilitychange', this.refresh);
      this.#stopped = true;
      this.#turn.abort();
    };
  }

  /** Looks at the run again now. */
  readonly refresh = (): void => {
    this.#recordIsStale = true;
    this.#turn.abort();
  };

  /** Takes the record that an answer, a cancel or a retry gave back. */
  readonly accept = (record: UserRun): void => {
    this.#keepNewer(record);
    this.#turn.abort();
  };

  async #follow(): Promise<void> {
    while (!this.#stopped) {
      this.#turn = new AbortController();
      const turn = this.#turn.signal;

      try {
        await this.#catchUp();
        this.error.value = undefined;
      } catch (error) {
        this.error.value = asApiError(error);
        this.#recordIsStale = true;
        await pause(this.error.value.status === 404 ? Number.POSITIVE_INFINITY : DELAYS.afterError, turn);
        continue;
      }

      // A stream that breaks is no news: the next poll carries on, and reports an outage if there is one.
      if (this.#isWorking()) await withStreamSlot(() => this.#stream(turn)).catch(() => {});
      await pause(this.#delay(), turn);
    }
  }

  async #catchUp(): Promise<void> {
    if (this.#recordIsStale) await this.#fetchRecord();

    let more = true;
    while (more && !this.#stopped) {
      const page = await api.events(this.#id, this.#transcript.cursor);
      await this.#absorb(page.events);
      more = page.more;
    }
  }

  async #stream(turn: AbortSignal): Promise<void> {
    for await (const events of streamEvents(this.#id, this.#transcript.cursor, turn)) {
      await this.#absorb(events);
      if (!this.#isWorking()) return;

      await pause(DELAYS.drawing, turn);
    }
  }

  async #absorb(events: RunEvent[]): Promise<void> {
    this.#transcript = extend(this.#transcript, events);

    const reflected = this.#record?.lastEvent ?? 0;
    if (events.some((event) => event.type !== 'output' && event.number > reflected)) await this.#fetchRecord();

    this.#publish();
  }

  async #fetchRecord(): Promise<void> {
    this.#recordIsStale = false;

    try {
      this.#keepNewer(await api.run(this.#id));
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

    const isFinal = this.#record?.status === 'completed' || this.#record?.status === 'cancelled';
    return isFinal ? Number.POSITIVE_INFINITY : DELAYS.idle;
  }

  #isBehind(): boolean {
    return this.#transcript.cursor < (this.#record?.lastEvent ?? 0);
  }

  #isWorking(): boolean {
    return this.#record !== undefined && isWorking(this.#record);
  }
}
