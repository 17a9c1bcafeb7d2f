import type { AppAddress } from '../journal/storage.ts';
import { livenessOf } from '../model/liveness.ts';
import type { Store } from '../model/store.ts';

/** Where `web:serve` listens unless it is told otherwise. */
const DEFAULT_URL = 'http://127.0.0.1:4100';

/** The address for links and callbacks: `web.url`, else where this process listens, else where another server does. */
export class ServerAddress implements AppAddress {
  /** Where this process listens. */
  own: string | undefined;
  readonly #store: Store;
  readonly #configured: string | undefined;
  #found: string | undefined;

  constructor(store: Store, configured: string | undefined) {
    this.#store = store;
    this.#configured = configured;
  }

  get url(): string {
    return (this.#configured || this.own || this.#found || DEFAULT_URL).replace(/\/+$/, '');
  }

  async refresh(): Promise<boolean> {
    if (this.own) return true;

    const server = (await this.#store.workers.list()).find(
      (worker) => (worker.url || (this.#configured && worker.takesRuns)) && livenessOf(worker) === 'alive',
    );
    this.#found = server?.url ?? this.#found;

    return server !== undefined;
  }
}
