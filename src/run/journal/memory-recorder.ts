// For a command with `history: 'memory'`. It writes the same journal as a recorded run, so Back, retries and a rollback
// replay in the same way. But the journal stays in this process, and the run has no id by which anything could find it.

import { CuecardError, messageOf } from '../../base/errors.ts';
import { newRunId } from '../../base/ids.ts';
import type { Outcome } from '../model/outcome.ts';
import type { RunRow } from '../model/store.ts';
import { newRun } from '../model/transition.ts';
import { Journal } from './journal.ts';
import { MemoryStorage } from './memory-storage.ts';
import type { CommandSnapshot, MemoryRun } from './recorder.ts';
import { timingOf } from './storage.ts';
import { StoredRecorder } from './stored-recorder.ts';
import { Writer } from './writer.ts';

type Identity = Pick<RunRow, 'command' | 'origin' | 'createdBy' | 'idempotent' | 'rollbackMode'>;

/** The recorder of a run that is kept in memory. */
export class MemoryRecorder extends StoredRecorder {
  override readonly runId = undefined;
  readonly memory: MemoryRun;

  private constructor(writer: Writer, journal: Journal, memory: MemoryRun) {
    super(writer, journal);
    this.memory = memory;
  }

  static start(identity: Identity, canGoBack: boolean): MemoryRecorder {
    const storage = new MemoryStorage();
    // The id is never shown. It makes the idempotency keys of each run its own.
    const own = { id: newRunId(), description: '', idempotencyKey: null, holder: 'memory' };
    const writer = new Writer(storage, newRun({ ...identity, ...own }, timingOf(storage)));
    writer.history = canGoBack ? [] : undefined;
    writer.append({ type: 'start', format: 2, input: '', directory: '' });

    return new MemoryRecorder(writer, new Journal(), { row: writer.row, stepOutputs: () => storage.stepOutputs });
  }

  /** A run that it starts has no parent that could be looked up. */
  override get asParent(): undefined {
    return undefined;
  }

  /** Nobody can continue the run or roll it back later, so the outcome offers neither. */
  override async finish(outcome: Outcome, from: CommandSnapshot): Promise<Outcome> {
    const finished = await super.finish({ ...outcome, isEvicted: false }, from, true);
    const ended = { ...finished, runId: outcome.runId };
    const isLeftUndone = this.rollback && outcome.status !== 'completed' && this.#missesRollback;
    if (!isLeftUndone) return ended;

    const { error, exitCode } = ended;
    const { code, fields } =
      error instanceof CuecardError ? error : { code: 'interrupted' as const, fields: undefined };
    const message = `${messageOf(error)} Nothing has been undone.`;

    return {
      ...ended,
      rollback: undefined,
      error: new CuecardError(code, message, { exitCode, fields, cause: error }),
    };
  }

  protected override successor(writer: Writer, journal: Journal): MemoryRecorder {
    return new MemoryRecorder(writer, journal, this.memory);
  }

  /** An interrupted run is rolled back only on request. One in an idempotent step is even queued to go on. */
  get #missesRollback(): boolean {
    return this.row.rollback === 'available' || this.row.status === 'queued';
  }
}
