// Sends the writes to runs. Each write carries a fence, the run's epoch and last event number, and the statement
// matches no row if either has moved on. So a worker that has lost a run can no longer change it.
//
// The writes of one run are sent in order. Those of different runs in one event-loop turn share a statement (group
// commit), and are resent one by one if the server rejects it. During an outage a commit is retried, and its token in
// `last_commit` tells whether an attempt whose reply was lost had been stored.
import { setTimeout as sleep } from 'node:timers/promises';
import { randomId } from '../../base/ids.ts';
import type { Fence, RunChange, RunRow } from '../../run/model/store.ts';
import { Batcher } from '../batcher.ts';
import { insertion, sizeOf, update, type Write } from './changes.ts';
import type { Connection } from './connection.ts';
import { isOutage } from './failures.ts';
import { type BufferedWrite, SpillBuffer } from './spill-buffer.ts';
import { type Batch, shapeOf, statementFor } from './statements.ts';

/** For how many milliseconds a write is retried while the server is unreachable, and how often. */
const OUTAGE_RETRY = { total: 10_000, interval: 100 };
/** Small batches pipeline: the server works on one while this process prepares the next. */
const LARGEST_BATCH = 25;
/** A write of more bytes would hold up the others in its batch. */
const LARGEST_SHARED = 32 * 1024;

export class RunWrites {
  readonly #sql: Connection;
  readonly #batcher = new Batcher<Write, boolean>((writes) => this.#sendAll(writes));
  readonly #buffer = new SpillBuffer();
  /** The latest pending write of each run. The next one is chained to it. */
  readonly #last = new Map<string, Promise<unknown>>();

  constructor(connection: Connection) {
    this.#sql = connection;
  }

  insert(row: RunRow, change: Omit<RunChange, 'fields'>): Promise<boolean> {
    const write = insertion(row, change);

    return this.#inOrder(row.id, () => this.#send(write));
  }

  commit(fence: Fence, change: RunChange): Promise<boolean> {
    const token = randomId(12);
    const write = update(fence, change, token);
    if (!change.isUrgent) return this.#commit(fence.id, token, write);

    const buffered = this.#buffer.add(write);
    return this.#commit(fence.id, token, buffered).finally(buffered.release);
  }

  /** Runs a write after the run's earlier ones, and retries it during an outage. */
  protected withRetries<Result>(id: string, write: (isRepeat: boolean) => Promise<Result>): Promise<Result> {
    return this.#inOrder(id, async () => {
      const deadline = Date.now() + OUTAGE_RETRY.total;

      for (let isRepeat = false; ; isRepeat = true) {
        try {
          return await write(isRepeat);
        } catch (error) {
          if (!isOutage(error) || Date.now() > deadline) throw error;
          await sleep(OUTAGE_RETRY.interval);
        }
      }
    });
  }

  #commit(id: string, token: string, source: Write | BufferedWrite): Promise<boolean> {
    const isMarked = async (): Promise<boolean> =>
      (await this.#sql.run('SELECT FROM runs WHERE id = $1 AND last_commit = $2', id, token)) > 0;

    return this.withRetries(id, async (isRepeat) => {
      const isStored = await this.#send('read' in source ? source.read() : source);

      return isStored || (isRepeat && isMarked());
    });
  }

  /** A write that follows a failed one fails too, as it would leave a gap in the journal. */
  #inOrder<Result>(id: string, write: () => Promise<Result>): Promise<Result> {
    const pending = this.#last.get(id)?.then(write) ?? write();
    const forget = (): boolean => this.#last.get(id) === pending && this.#last.delete(id);
    this.#last.set(id, pending);
    pending.then(forget, forget);

    return pending;
  }

  /** Batch only while other runs are writing. A lone write need not wait for the end of the turn. */
  #send(write: Write): Promise<boolean> {
    const others = this.#last.size - Number(this.#last.has(write.id));

    return others > 0 ? this.#batcher.add(write) : this.#sendAlone(write);
  }

  async #sendAlone(write: Write): Promise<boolean> {
    return (await this.#sql.run(...statementFor([write], this.#sql.keyCheck))) > 0;
  }

  #sendAll(writes: Write[]): Promise<boolean>[] {
    const outcomes = new Map<Write, Promise<boolean>>();

    for (const batch of inBatches(writes).filter(({ length }) => length > 1)) {
      const stored = this.#sendBatch(batch);
      for (const write of batch) {
        // Resend each write alone, so that one that the server rejects does not fail the others.
        const recover = (error: unknown): Promise<boolean> =>
          isOutage(error) ? Promise.reject(error) : this.#sendAlone(write);
        outcomes.set(
          write,
          stored.then((ids) => ids.has(write.id), recover),
        );
      }
    }

    return writes.map((write) => outcomes.get(write) ?? this.#sendAlone(write));
  }

  async #sendBatch(batch: Batch): Promise<Set<string>> {
    const stored = await this.#sql.all<{ id: string }>(...statementFor(batch, this.#sql.keyCheck));

    return new Set(stored.map(({ id }) => id));
  }
}

/** Groups writes by shape. Those that cannot share a statement are left out. */
function inBatches(writes: Write[]): Batch[] {
  const batches: Batch[] = [];
  const open = new Map<string, Batch>();

  for (const write of writes) {
    const shape = shapeOf(write);
    if (shape === undefined || sizeOf(write) > LARGEST_SHARED) continue;

    const batch = open.get(shape);
    if (batch && batch.length < LARGEST_BATCH) {
      batch.push(write);
    } else {
      const begun: Batch = [write];
      open.set(shape, begun);
      batches.push(begun);
    }
  }

  return batches;
}
