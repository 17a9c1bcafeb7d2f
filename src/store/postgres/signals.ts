import type { Client } from 'pg';
import { outsideRun } from '../../base/context.ts';
import { randomId } from '../../base/ids.ts';
import { type Repetition, repeat } from '../../base/repeat.ts';
import type { Signals } from '../../run/model/queue.ts';
import type { Connection } from './connection.ts';

const RECONNECT_INTERVAL = 1000;
/** A NOTIFY payload must be under 8,000 bytes. */
const MAX_TOPICS = 200;
/** After a notification, further topics are batched for this many milliseconds. */
const BATCH_WINDOW = 5;
/** Topics that can wait, such as progress, are batched every 30 ms, as each notification costs a transaction. */
const DEFERRED_BATCH_WINDOW = 30;

/**
 * Notifies other processes of changes, with LISTEN and NOTIFY. Topics are sent after the commit and in batches, because
 * PostgreSQL serialises the commits of transactions that notify.
 */
export class PostgresSignals implements Signals {
  readonly #connection: Connection;
  readonly #sender = randomId(12);
  readonly #unsent = new Set<string>();
  #sending: Promise<void> | undefined;
  #deferTimer: NodeJS.Timeout | undefined;
  #listening: Repetition | undefined;
  #client: Client | undefined;
  #isDue = false;
  #isClosed = false;

  constructor(connection: Connection) {
    this.#connection = connection;
  }

  send(topic: string, canWait: boolean): void {
    if (this.#isClosed) return;

    this.#unsent.add(topic);
    if (canWait) this.#deferTimer ??= outsideRun(() => setTimeout(() => this.#release(), DEFERRED_BATCH_WINDOW));
    else this.#release();
  }

  listen(listener: (topic: string) => void): void {
    if (this.#isClosed) return;

    this.#listening = repeat(RECONNECT_INTERVAL, () => this.#connect(listener));
    this.#listening.nudge();
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    this.#release();
    await Promise.all([this.#sending, this.#listening?.stop()]);
    void this.#client?.end();
  }

  #release(): void {
    clearTimeout(this.#deferTimer);
    this.#deferTimer = undefined;
    this.#isDue = this.#unsent.size > 0;
    if (this.#isDue) this.#sending ??= outsideRun(() => this.#sendAll());
  }

  async #sendAll(): Promise<void> {
    // Yield first, so that listeners in this process read the change before the notification is sent.
    await new Promise(setImmediate);

    while (this.#isDue) {
      const topics = [...this.#unsent].slice(0, MAX_TOPICS);
      for (const topic of topics) this.#unsent.delete(topic);
      this.#isDue = this.#unsent.size > 0;

      const payload = [this.#sender, ...topics].join('\n');
      await this.#connection.run('SELECT pg_notify($1, $2)', this.#connection.address.schema, payload).catch(() => {});
      if (this.#unsent.size < MAX_TOPICS) await new Promise((resolve) => setTimeout(resolve, BATCH_WINDOW));
    }

    this.#sending = undefined;
  }

  async #connect(listener: (topic: string) => void): Promise<void> {
    if (this.#client) return;

    const { driver, settings, address } = this.#connection;
    const client = new driver.Client(settings);
    const drop = (): void => {
      if (this.#client === client) this.#client = undefined;
      client.end().catch(() => {});
    };

    client.on('error', drop).on('notification', ({ payload = '' }) => {
      const [sender, ...topics] = payload.split('\n');
      if (sender !== this.#sender) for (const topic of topics) listener(topic);
    });

    try {
      await client.connect();
      await client.query(`LISTEN "${address.schema}"`);
      (client as Client & { unref(): void }).unref();
      this.#client = client;
    } catch {
      drop();
    }
  }
}
