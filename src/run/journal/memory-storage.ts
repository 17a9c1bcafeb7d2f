import type { RunChange, StepRow } from '../model/store.ts';
import { MemoryItems } from './memory-items.ts';
import type { WriterStorage } from './storage.ts';

/** Nothing sweeps such a run, so this only fills in its row. */
const EXPIRY = 24 * 60 * 60 * 1000;

const nothing = (): undefined => undefined;
const done = async (): Promise<undefined> => undefined;

/** Takes the commits of a single run, and keeps what a replay in this process reads back. Events are dropped. */
export class MemoryStorage implements WriterStorage {
  readonly credentials = [];
  readonly expireAfter = EXPIRY;
  readonly maxOutput = Infinity;
  readonly address = { url: '', refresh: async () => false };
  readonly files = { addDownload: done, findUpload: done, dropCopies: done };
  readonly onChange = nothing;
  readonly onStatus = nothing;

  /** Entries still pass through JSON, so that a replay reads exactly what it would from a database. */
  readonly cipher: WriterStorage['cipher'] = {
    seal: (value) => Buffer.from(JSON.stringify(value)),
    open: (page) => JSON.parse(new TextDecoder().decode(page)),
  };

  readonly store: WriterStorage['store'];
  readonly #items = new MemoryItems();
  #steps: StepRow[] = [];
  #pages: Uint8Array[] = [];

  constructor() {
    this.store = {
      items: this.#items,
      runs: {
        insert: async (_row, change) => this.#apply(change),
        commit: async (_fence, change) => this.#apply(change),
        redact: async (_id, { text }) => {
          for (const step of this.#steps) step.output = text(step.output);
        },
        // No other process can claim the run, so it keeps its first epoch.
        find: async () => ({ epoch: 1 }),
        findStep: async (_id, name) => this.#steps.find((step) => step.name === name),
        readJournal: async () => this.#pages,
      },
    };
  }

  /** The end of each step's output, as a record has it. */
  get stepOutputs(): Record<string, string> {
    return Object.fromEntries(this.#steps.map(({ name, output }) => [name, output]));
  }

  #apply({ steps = [], lastStep, journal, items = [] }: Omit<RunChange, 'fields'>): true {
    const byName = new Map([...this.#steps, ...steps].map((step) => [step.name, step]));
    const last = lastStep === undefined ? -1 : [...byName.keys()].indexOf(lastStep);
    this.#steps = [...byName.values()].slice(0, last < 0 ? undefined : last + 1);

    if (journal === null) this.#pages = [];
    else if (journal) this.#pages.push(journal.sealed);
    for (const item of items) this.#items.save(item);

    return true;
  }
}
