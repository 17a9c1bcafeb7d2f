import { setImmediate as nextTurn } from 'node:timers/promises';
import { timeIn } from '../base/clock.ts';
import { outsideRun } from '../base/context.ts';
import { randomId } from '../base/ids.ts';
import { type Repetition, repeat } from '../base/repeat.ts';
import { countOf } from '../base/wording.ts';
import type { DeliveryRow, NotifiedFields, OutboxTable, RunRow } from '../run/model/store.ts';
import { retryDelay, SEND_TIMEOUT, sendSigned } from './send-webhook.ts';
import { changesIn, eventOf } from './webhook-events.ts';
import type { Receiver } from './webhook-receivers.ts';

const POLL_INTERVAL = 1000;
/** How long a process that is ending waits for its last deliveries. */
const CLOSING_GRACE = 2000;
/** Deliveries overdue by this long are deleted: their receiver has been removed from the config. */
const STALE_AFTER = 30 * 24 * 60 * 60 * 1000;

interface Parts {
  outbox: OutboxTable;
  receivers: readonly Receiver[];
  appUrl: string | undefined;
  warn(message: string): void;
}

/** Delivers the outbox in the background. Each receiver has its own queue, so a slow one delays no other. */
export class WebhookSender {
  readonly #parts: Parts;
  readonly #rounds = new Map<Receiver, { done: Promise<void>; isWoken: boolean }>();
  readonly #closing = new AbortController();
  #reportsFailures = false;
  #polling: Repetition | undefined;

  constructor(parts: Parts) {
    this.#parts = parts;
  }

  /** What must be stored together with a change to a run. */
  deliveriesFor(before: NotifiedFields, run: RunRow): DeliveryRow[] {
    return changesIn(before, run).flatMap((change) => {
      const receivers = this.#parts.receivers.filter(({ events }) => events.includes(change.type));
      if (receivers.length === 0) return [];

      const event = eventOf(change, run, this.#parts.appUrl);
      const message = { body: JSON.stringify(event), attempts: 0, dueAt: event.timestamp };
      return receivers.map(({ key }) => ({ ...message, id: `msg_${randomId(24)}`, receiver: key }));
    });
  }

  /** Starts sending, and logs every failed attempt. Without this, as in a terminal, only giving up is reported. */
  supervise(): void {
    this.#reportsFailures = true;
    this.wake();
  }

  /** Sends what is due, now and from now on. */
  wake(): void {
    if (this.#closing.signal.aborted) return;

    this.#polling ??= this.#beginPolling();
    for (const receiver of this.#parts.receivers) {
      const round = this.#rounds.get(receiver);
      if (round) round.isWoken = true;
      else this.#rounds.set(receiver, { isWoken: true, done: outsideRun(() => this.#drain(receiver)) });
    }
  }

  /** Whatever has not arrived after a short grace stays in the outbox, for the next process. */
  async close(): Promise<void> {
    await this.#polling?.stop();

    const timer = setTimeout(() => this.#closing.abort(), CLOSING_GRACE);
    await Promise.all([...this.#rounds.values()].map(({ done }) => done));
    clearTimeout(timer);
    this.#closing.abort();
  }

  #beginPolling(): Repetition {
    this.#parts.outbox.prune(timeIn(-STALE_AFTER)).catch(() => {});

    return repeat(POLL_INTERVAL, async () => this.wake());
  }

  async #drain(receiver: Receiver): Promise<void> {
    await nextTurn();
    const round = this.#rounds.get(receiver);

    try {
      while (round?.isWoken && !this.#closing.signal.aborted) {
        round.isWoken = false;
        const delivery = await this.#parts.outbox.claim(receiver.key, timeIn(0), timeIn(2 * SEND_TIMEOUT));
        if (!delivery) continue;

        await this.#attempt(receiver, delivery);
        round.isWoken = true;
      }
    } catch {
      // The store has failed, which the runs report. A claim lapses, so nothing is lost.
    } finally {
      this.#rounds.delete(receiver);
    }
  }

  async #attempt(receiver: Receiver, delivery: DeliveryRow): Promise<void> {
    const { outbox, warn } = this.#parts;
    const failure = await sendSigned(receiver, delivery, this.#closing.signal);
    const delay = failure && retryDelay(delivery.attempts);
    await (delay ? outbox.postpone(delivery.id, timeIn(delay)) : outbox.remove(delivery.id));
    if (!failure || (delay && !this.#reportsFailures)) return;

    // The rest of the address may hold a secret.
    const problem = `The webhook ${delivery.id} did not reach ${new URL(receiver.url).origin}: ${failure}.`;
    warn(
      `${problem} ${delay ? 'It will be sent again.' : `It is given up after ${countOf(delivery.attempts, 'attempt')}.`}`,
    );
  }
}
