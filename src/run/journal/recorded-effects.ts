import { createHash } from 'node:crypto';
import type { ProcessIdentity } from '../../base/process-identity.ts';
import { isWaitingOrQueued } from '../model/record.ts';
import { itemPathOf } from './entries.ts';
import type { Journal, OrderedResult } from './journal.ts';
import { encodeResult, type Settled, type StoredResult, valueOrThrow } from './operation-result.ts';
import type { EffectRecorder, OperationRef } from './recorder.ts';
import { Misfit, type Patch } from './state/patcher.ts';
import type { PositionEncoder } from './state/positions.ts';
import { StateTracker } from './state/tracker.ts';
import { replayWholeFields } from './state/whole-fields.ts';
import type { Writer } from './writer.ts';

/** Keeps the start and the result of each effect in the journal. */
export class RecordedEffects implements EffectRecorder {
  readonly #writer: Writer;
  readonly #journal: Journal;
  readonly #positionsOf: (instance: object) => PositionEncoder;
  readonly #trackers = new WeakMap<object, StateTracker>();
  readonly #underWay = new Set<string>();
  /** The effects whose results are being committed, so that their code has yet to get them. */
  readonly #committing = new Set<string>();
  readonly #applied = new WeakMap<Patch, StoredResult>();

  constructor(writer: Writer, journal: Journal, positionsOf: (instance: object) => PositionEncoder) {
    this.#positionsOf = positionsOf;
    this.#writer = writer;
    this.#journal = journal;
  }

  idempotencyKeyOf({ key }: Pick<OperationRef, 'key'>): string {
    const digest = createHash('sha256')
      .update(`${this.#writer.row.id} ${this.#journal.roundOf(key)} ${key}`)
      .digest('hex');

    return digest.replace(/^(.{8})(.{4}).(.{3}).(.{3})(.{12}).*/, '$1-$2-4$3-8$4-$5');
  }

  trackerOf(instance: object): StateTracker {
    const tracker =
      this.#trackers.get(instance) ??
      new StateTracker({
        instance,
        weighChanges: () => this.#positionsOf(instance).weighChanges(instance),
        store: (changes) => this.#writer.append({ type: 'changed', ...changes, before: this.#firstCommitting }),
      });
    this.#trackers.set(instance, tracker);

    return tracker;
  }

  /**
   * A crash interrupts a run that is stored as running, so there the start can go with the next commit. A waiting or
   * queued run would be replayed unasked, so the start is committed before the work. After a long silence it is
   * committed too, to find out whether this process still holds the run.
   */
  async begin({ key, scope, kind, recorded }: OperationRef): Promise<void> {
    const { status, endsAs, idempotent } = this.#writer.row;
    const isReplayedUnasked =
      isWaitingOrQueued(status) || endsAs !== null || (idempotent && itemPathOf(key) !== undefined);
    const mustCommit = isReplayedUnasked || this.#writer.mayBeReplaced;
    const isReentry = kind === 'call' && recorded !== undefined && !recorded.isRetried;
    if (isReentry) return;

    this.#underWay.add(key);
    this.#writer.append({ type: 'begun', section: scope.path, key, shown: scope.emitted });
    this.#writer.goOn();
    if (mustCommit) await this.#writer.commit();
  }

  beginCleanup({ key, scope }: OperationRef, fingerprint: string, mayRepeat: boolean): Promise<void> {
    this.#writer.append({ type: 'begun', section: scope.path, key, shown: scope.emitted, fingerprint, mayRepeat });
    this.#writer.goOn();

    return this.#writer.commit();
  }

  noteProcessGroup({ key }: OperationRef, group: ProcessIdentity): void {
    this.#writer.append({ type: 'group', key, group });
    this.#writer.commitInBackground();
  }

  async end({ key }: OperationRef, settled: Settled, tracker?: StateTracker): Promise<void> {
    const result = tracker?.isWatching(key)
      ? { ...tracker.encodeEnd(key, settled), before: this.#firstCommitting }
      : { encoded: encodeResult(settled) };
    this.#writer.append({ type: 'ended', key, failed: settled.failed, folder: settled.folder, ...result });

    this.#committing.add(key);
    try {
      await this.#writer.commit();
      // Beside other effects, each result reaches its code in a turn of the event loop of its own, as in a replay.
      if (this.#underWay.size > 1) await new Promise(setImmediate);
    } finally {
      // What others have changed up to here is stored as having come before this result.
      tracker?.passTo('step');
      this.#underWay.delete(key);
      this.#committing.delete(key);
    }
  }

  isMissing(patch: Patch, instance: object): boolean {
    return !this.#applied.has(patch) && this.trackerOf(instance).patcher.isMissing(patch);
  }

  patch(patch: Patch, instance: object): boolean {
    const { patcher } = this.trackerOf(instance);
    if (this.#applied.has(patch)) return true;

    try {
      if (patch.aside && (patch.aside.isMixed || patcher.isMissing(patch))) patcher.complete(patch);
      this.#applied.set(patch, patch.aside ? {} : patcher.apply(patch));
      return true;
    } catch (error) {
      if (error instanceof Misfit) return false;
      throw error;
    }
  }

  replay({ patch, order }: OrderedResult, instance: object): unknown {
    const stored = this.#applied.get(patch) as StoredResult;
    this.#applied.set(patch, {});

    return valueOrThrow(stored.changes ? { ...stored, value: replayWholeFields(instance, stored, order) } : stored);
  }

  noteDivergence({ scope }: OperationRef): void {
    this.#writer.append({ type: 'diverged', section: scope.path });
  }

  distrust(reason: string): void {
    this.#writer.append({ type: 'untrusted', reason });
  }

  get #firstCommitting(): string | undefined {
    return this.#committing.values().next().value;
  }
}
