import { createHash } from 'node:crypto';
import type { ProcessIdentity } from '../../base/process-identity.ts';
import type { CommandInvocation } from '../engine/invocation.ts';
import type { OperationRef, ReplayScope } from '../engine/replay-scope.ts';
import type { RecordedOperation } from './journal.ts';
import { encodeResult, replayEnding, type Settled } from './operation-result.ts';
import type { Recorder } from './recorder.ts';
import { type StateChanges, watchFields } from './state.ts';
import type { Writer } from './writer.ts';

/** Keeps the start and the ending of a run's effects in its journal: `once()`, `exec()` and called commands. */
export class RecordedEffects {
  readonly #recorder: Recorder;
  readonly #writer: Writer;

  constructor(recorder: Recorder, writer: Writer) {
    this.#recorder = recorder;
    this.#writer = writer;
  }

  /** The same for every try at an effect, in whichever process, and shaped like a UUID. */
  idempotencyKeyOf({ key }: OperationRef): string {
    const { id, journal } = this.#recorder;
    const digest = createHash('sha256').update(`${id} ${journal.round} ${key}`).digest('hex');

    return digest.replace(/^(.{8})(.{4}).(.{3}).(.{3})(.{12}).*/, '$1-$2-4$3-8$4-$5');
  }

  watchState(frame: CommandInvocation): () => StateChanges {
    return watchFields(frame.instance);
  }

  /**
   * Notes the start of an effect. In a run that is stored as running, a crash interrupts it anyway, so the note can
   * go with the next commit. A run that is stored as waiting would be replayed, so it must be told first. And after a
   * long silence the commit finds out whether the run is still this process's.
   */
  async begin({ key, section, kind, recorded }: OperationRef): Promise<void> {
    const mustCommit = this.#recorder.isAtRest || this.#writer.committer.mayBeReplaced;
    const isReentry = kind === 'call' && recorded !== undefined && !recorded.isRetried;
    if (isReentry) return;

    this.#writer.append({ type: 'begun', section: section.path, key, shown: section.emitted });
    if (!section.invocation.execution.desk.hasOpenQuestion) this.#recorder.work();
    if (mustCommit) await this.#writer.commit();
  }

  noteProcessGroup({ key }: OperationRef, group: ProcessIdentity): void {
    this.#writer.append({ type: 'group', key, group });
    this.#writer.commitUnawaited();
  }

  end({ key }: OperationRef, happened: Settled): Promise<void> {
    this.#writer.append({ type: 'ended', key, ...encodeResult(happened) });

    return this.#writer.commit();
  }

  replay(slot: OperationRef, { result }: RecordedOperation): unknown {
    return result && replayEnding(slot, result);
  }

  /** Notes that a section's code took another way than before, so that a retry asks its prompts again. */
  noteDivergence({ path }: ReplayScope): void {
    this.#writer.append({ type: 'diverged', section: path });
  }
}
