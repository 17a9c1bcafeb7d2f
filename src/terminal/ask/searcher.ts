import { messageOf } from '../../base/errors.ts';
import type { Choice } from '../../prompt/description.ts';
import type { Results } from '../widgets/widget.ts';

/** How long typing has to pause before a search starts. */
const DEBOUNCE = 100;

interface Search {
  query: string;
  /** Set until the search starts. */
  timer: NodeJS.Timeout | undefined;
}

/** Debounces a widget's searches, and delivers only the results of the latest query. */
export class Searcher {
  readonly #find: (query: string) => Promise<Choice[]>;
  readonly #deliver: (results: Results) => void;
  #current: Search | undefined;
  #wake: (() => void) | undefined;

  constructor(find: (query: string) => Promise<Choice[]>, deliver: (results: Results) => void) {
    this.#find = find;
    this.#deliver = deliver;
  }

  get isBusy(): boolean {
    return this.#current !== undefined;
  }

  /** Schedules a search in place of any other. `undefined` cancels it. */
  schedule(query: string | undefined): void {
    if (query === this.#current?.query) return;

    clearTimeout(this.#current?.timer);
    this.#current = query === undefined ? undefined : { query, timer: setTimeout(() => this.startNow(), DEBOUNCE) };
  }

  startNow(): void {
    const search = this.#current;
    if (!search?.timer) return;

    clearTimeout(search.timer);
    search.timer = undefined;
    void this.#run(search);
  }

  /** Starts the search now, and resolves once its results have been delivered. */
  async finish(): Promise<void> {
    if (!this.#current) return;

    await new Promise<void>((resolve) => {
      this.#wake = resolve;
      this.startNow();
    });
  }

  async #run(search: Search): Promise<void> {
    const results = await resultsOf(this.#find, search.query);
    if (search !== this.#current) return;

    this.#current = undefined;
    this.#deliver(results);
    this.#wake?.();
  }
}

/** Searches, and never rejects. */
export async function resultsOf(find: (query: string) => Promise<Choice[]>, query: string): Promise<Results> {
  try {
    return { query, options: await find(query) };
  } catch (error) {
    return { query, options: [], problem: messageOf(error) };
  }
}
