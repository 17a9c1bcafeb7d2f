import { identify } from '../processes/identity.ts';
import { randomId } from '../recording/ids.ts';
import { timeIn } from '../recording/transitions.ts';
import type { Store } from '../store.ts';
import { HEARTBEAT_INTERVAL, type Liveness, livenessOf } from './liveness.ts';
import { repeat } from './repeat.ts';

const INBOX_INTERVAL = 100;

interface Duties {
  /** Called with every heartbeat. */
  onBeat(): Promise<void>;
  readInbox(): Promise<void>;
}

/** This process, as the others that share its store know it. One that only reads never registers. */
export class Worker {
  readonly id = randomId(16);

  readonly #store: Store;
  readonly #duties: Duties;
  #registration: Promise<void> | undefined;
  #stops: (() => Promise<void>)[] = [];

  constructor(store: Store, duties: Duties) {
    this.#store = store;
    this.#duties = duties;
  }

  /** Must have resolved before the worker holds a run or a lock. */
  register(): Promise<void> {
    this.#registration ??= this.#start().catch((error: unknown) => {
      this.#registration = undefined;
      throw error;
    });

    return this.#registration;
  }

  /** How any worker is doing. */
  async livenessOf(id: string): Promise<Liveness> {
    return id === this.id ? 'alive' : livenessOf(await this.#store.workers.find(id));
  }

  async retire(): Promise<void> {
    if (this.#stops.length === 0) return;

    await Promise.all(this.#stops.splice(0).map((stop) => stop()));
    // Should this fail, the others clear up once they see that the process has gone.
    await this.#store.workers.remove(this.id).catch(() => {});
  }

  async #start(): Promise<void> {
    const identity = identify(process.pid);
    const beat = (): Promise<void> => this.#store.workers.save({ id: this.id, ...identity, heartbeatAt: timeIn(0) });

    await beat();
    this.#stops = [
      repeat(HEARTBEAT_INTERVAL, beat),
      repeat(HEARTBEAT_INTERVAL, () => this.#duties.onBeat()),
      repeat(INBOX_INTERVAL, () => this.#duties.readInbox()),
    ];
  }
}
