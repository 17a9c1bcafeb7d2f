import { timeIn } from '../../base/clock.ts';
import { randomId } from '../../base/ids.ts';
import { identify, type ProcessIdentity } from '../../base/process-identity.ts';
import { repeat } from '../../base/repeat.ts';
import type { Changes } from '../journal/changes.ts';
import type { Storage } from '../journal/storage.ts';
import { HEARTBEAT_INTERVAL, type Liveness, livenessOf } from '../model/liveness.ts';
import type { Store } from '../model/store.ts';

/** How often the inbox is read, where the store notifies of changes and where it does not. */
const INBOX_INTERVAL = { signalled: 1000, polled: 100 };

/** As many as a store can note. */
const MAX_SLOTS = 2 ** 31 - 1;

/** The topic that notifies a worker of a new request. */
export function inboxOf(worker: string): string {
  return `inbox ${worker}`;
}

interface Tasks {
  /** Called with every heartbeat. */
  onBeat(): Promise<void>;
  readInbox(): Promise<void>;
}

/** Keeps this process's row in the table of workers alive, and polls its inbox. A process that only reads has no row. */
export class WorkerHeartbeat {
  readonly id = randomId(16);

  readonly #store: Store;
  readonly #changes: Changes;
  readonly #tasks: Tasks;
  #registration: Promise<void> | undefined;
  #stops: (() => unknown)[] = [];
  #identity: ProcessIdentity | undefined;
  #slots = 0;
  #url: string | null = null;
  readonly #address: Storage['address'];

  constructor({ store, changes, address }: Storage, tasks: Tasks) {
    this.#address = address;
    this.#changes = changes;
    this.#store = store;
    this.#tasks = tasks;
  }

  /** Must have resolved before the worker holds a run or a lock. */
  register(): Promise<void> {
    this.#registration ??= this.#start().catch((error: unknown) => {
      this.#registration = undefined;
      throw error;
    });

    return this.#registration;
  }

  /** Tells the others how many runs may work here. With any, this worker continues runs for them. */
  async offer(slots: number): Promise<void> {
    if (slots === this.#slots) return;

    this.#slots = slots;
    await (this.#registration ? this.#registration.then(() => this.#beat()) : this.register());
  }

  /** Tells the others where this process serves the application's pages. */
  async publish(url: string): Promise<void> {
    this.#url = url;
    await this.register();
    await this.#beat();
  }

  /** Any live worker that continues runs for others. */
  async findWorker(): Promise<string | undefined> {
    const workers = (await this.#store.workers.list()).filter((each) => each.takesRuns && livenessOf(each) === 'alive');

    return workers[Math.floor(Math.random() * workers.length)]?.id;
  }

  /** How any worker is doing. */
  async livenessOf(id: string): Promise<Liveness> {
    return id === this.id ? 'alive' : livenessOf(await this.#store.workers.find(id));
  }

  async retire(): Promise<void> {
    if (this.#stops.length === 0) return;

    await Promise.all(this.#stops.splice(0).map((stop) => stop()));
    // If this fails, other processes remove the row once they see that this one has gone.
    await this.#store.workers.remove(this.id).catch(() => {});
  }

  #beat(): Promise<void> {
    this.#identity ??= identify(process.pid);

    return this.#store.workers.save({
      id: this.id,
      ...this.#identity,
      heartbeatAt: timeIn(0),
      takesRuns: this.#slots > 0,
      url: this.#url,
      slots: Math.min(this.#slots, MAX_SLOTS),
    });
  }

  async #start(): Promise<void> {
    await Promise.all([this.#beat(), this.#address.refresh()]);

    const inbox = repeat(INBOX_INTERVAL[this.#store.signals ? 'signalled' : 'polled'], () => this.#tasks.readInbox());
    this.#stops = [
      repeat(HEARTBEAT_INTERVAL, () => this.#beat()).stop,
      repeat(HEARTBEAT_INTERVAL, () => this.#tasks.onBeat()).stop,
      this.#changes.on(inboxOf(this.id), inbox.nudge),
      inbox.stop,
    ];
  }
}
