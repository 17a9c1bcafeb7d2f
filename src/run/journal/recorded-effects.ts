import { createHash } from 'node:crypto';
import type { ProcessIdentity } from '../../base/process-identity.ts';
import { isWaitingOrQueued } from '../model/record.ts';
import type { Journal } from './journal.ts';
import { encodeResult, replayResult, type Settled } from './operation-result.ts';
import type { EffectRecorder, OperationRef } from './recorder.ts';
import { watchFields } from './state.ts';
import type { Writer } from './writer.ts';

/** Keeps the start and the result of each effect in the journal. */
export class RecordedEffects implements EffectRecorder {
  readonly watchState = watchFields;
  readonly replay = replayResult;

  readonly #writer: Writer;
  readonly #journal: Journal;

  constructor(writer: Writer, journal: Journal) {
    this.#writer = writer;
    this.#journal = journal;
  }

  idempotencyKeyOf({ key }: OperationRef): string {
    const digest = createHash('sha256').update(`${this.#writer.row.id} ${this.#journal.round} ${key}`).digest('hex');

    return digest.replace(/^(.{8})(.{4}).(.{3}).(.{3})(.{12}).*/, '$1-$2-4$3-8$4-$5');
  }

  /**
   * A crash interrupts a run that is stored as running, so there the start can go with the next commit. A waiting or
   * queued run would be replayed unasked, so the start is committed before the work. After a long silence it is
   * committed too, to find out whether this process still holds the run.
   */
  async begin({ key, scope, kind, recorded }: OperationRef, staysWaiting: boolean): Promise<void> {
    const mustCommit = isWaitingOrQueued(this.#writer.row.status) || this.#writer.mayBeReplaced;
    const isReentry = kind === 'call' && recorded !== undefined && !recorded.isRetried;
    if (isReentry) return;

    this.#writer.append({ type: 'begun', section: scope.path, key, shown: scope.emitted });
    if (!staysWaiting) this.#writer.transition({ type: 'work' });
    if (mustCommit) await this.#writer.commit();
  }

  noteProcessGroup({ key }: OperationRef, group: ProcessIdentity): void {
    this.#writer.append({ type: 'group', key, group });
    this.#writer.commitInBackground();
  }

  end({ key }: OperationRef, settled: Settled, folder?: string): Promise<void> {
    this.#writer.append({ type: 'ended', key, ...encodeResult(settled), folder });

    return this.#writer.commit();
  }

  noteDivergence({ scope }: OperationRef): void {
    this.#writer.append({ type: 'diverged', section: scope.path });
  }
}
