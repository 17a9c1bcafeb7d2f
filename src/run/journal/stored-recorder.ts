import { createHash } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import { fieldsToJson, toJson } from '../../base/json.ts';
import type { OfferedFile } from '../../output/channel.ts';
import type { OutputEvent } from '../../output/events.ts';
import { isOpenBatch } from '../model/batches.ts';
import { withClosed } from '../model/callbacks.ts';
import { rememberSecret } from '../model/masking/known-secrets.ts';
import { describeError, type Outcome, outcomeOfRow, rollbackOf } from '../model/outcome.ts';
import type { Batch } from '../model/record.ts';
import type { FileRow, RunRow } from '../model/store.ts';
import type { SuppliedAnswer } from '../model/supplied-answers.ts';
import { CUT_OFF, needsJournal } from '../model/transition.ts';
import { firstAlarm } from '../model/wait.ts';
import { ActivityThrottle } from './activity-throttle.ts';
import { decode, encode } from './codec.ts';
import type { EffectiveEntry } from './entries.ts';
import { appendRewind } from './going-back.ts';
import { Journal } from './journal.ts';
import { RecordedBatch } from './recorded-batch.ts';
import { RecordedEffects } from './recorded-effects.ts';
import { RecordedPrompt } from './recorded-prompt.ts';
import { RecordedRollback } from './recorded-rollback.ts';
import { RecordedWaits } from './recorded-waits.ts';
import type {
  AskedPrompt,
  CommandSnapshot,
  Leaving,
  OperationRef,
  Parent,
  PromptRecorder,
  Recorder,
} from './recorder.ts';
import { stackOf } from './stack.ts';
import { encodeState, storableFields } from './state/fields.ts';
import { PositionEncoder } from './state/positions.ts';
import { readJournal } from './storage.ts';
import { retireTakenBack } from './taken-back.ts';
import { maskInPieces } from './text-mask.ts';
import type { Writer } from './writer.ts';

const LONGEST_NAME = 100;

/** The recorder of a run that is kept in the store. */
export class StoredRecorder implements Recorder {
  readonly runId: string | undefined;
  readonly keepsJournal = true;
  readonly row: Readonly<RunRow>;
  readonly journal: Journal;
  readonly effects: RecordedEffects;

  readonly waits: RecordedWaits;
  readonly rollback: RecordedRollback | undefined;
  readonly #writer: Writer;
  readonly #activities = new ActivityThrottle((event) => this.#writer.output(event));
  readonly #positions = new WeakMap<object, PositionEncoder>();
  #hasState = false;

  constructor(writer: Writer, journal: Journal) {
    this.runId = writer.row.id;
    this.row = writer.row;
    this.journal = journal;
    this.effects = new RecordedEffects(writer, journal, (instance) => this.#encoderOf(instance));
    this.waits = new RecordedWaits(writer, journal);
    this.rollback = writer.row.rollbackMode ? new RecordedRollback(writer, journal, this) : undefined;
    this.#writer = writer;
    writer.onAppend = (entry) => journal.follow(entry);
    for (const secret of journal.secrets) {
      writer.secrets.add(secret);
      rememberSecret(secret);
    }
  }

  get history(): readonly EffectiveEntry[] {
    return this.#writer.history ?? [];
  }

  get distrust(): string | undefined {
    return this.journal.results.distrust;
  }

  get asParent(): Parent | undefined {
    const { id, depth, rootCommand, command } = this.row;

    return { id, depth, rootCommand: rootCommand ?? command };
  }

  batch(operation: OperationRef, heading: Pick<Batch, 'name' | 'label' | 'command'>): RecordedBatch {
    return new RecordedBatch(this.#writer, this.journal, operation, heading);
  }

  onFailure(listener: (error: unknown) => void): void {
    this.#writer.onFailure = listener;
  }

  output(event: OutputEvent): void {
    if (event.kind === 'activity') this.#activities.add(event);
    else this.#writer.output(event);
  }

  mask(text: string): string {
    return this.#writer.secrets.mask(text);
  }

  maskCaptured(text: string): string {
    return this.#writer.secrets.captured.mask(text);
  }

  maskInPieces(): (piece: string, isLast: boolean) => string {
    return maskInPieces(this.#writer.secrets.captured);
  }

  conceal(value: unknown, options?: { retroactively: boolean }): void {
    const added = this.#writer.conceal(value);
    if (options?.retroactively && added.length > 0) this.#writer.redact(added);
  }

  shorten(name: string): string {
    return name.length > LONGEST_NAME ? createHash('sha256').update(name).digest('base64') : name;
  }

  prompt(operation: OperationRef, prompt: AskedPrompt): PromptRecorder {
    return new RecordedPrompt(this.#writer, operation, prompt, this.journal.earlier.get(operation.key));
  }

  async saveDownload(name: string, read: OfferedFile['read']): Promise<FileRow | undefined> {
    return this.#writer.storage.files.addDownload(this.row.id, this.mask(name), read());
  }

  async enter(snapshot: CommandSnapshot, steps: string[]): Promise<void> {
    const { path, step, idempotent, instance } = snapshot;
    const position = this.journal.positionOf(path);

    if (position) this.#encoderOf(instance).restore(instance, position.states);
    if (!path) {
      this.#hasState = true;
      this.#writer.set({ steps, idempotent });
      if (this.row.currentStep === null) this.#startStep(step);
      else if (this.journal.rollbacks.rewound) await this.rollback?.returnTo(step);
    }
    if (position) return this.#showState(snapshot);

    this.#savePosition(snapshot);
    if (!path) await this.commit();
  }

  advance(snapshot: CommandSnapshot, finished: string): void {
    this.#savePosition(snapshot, finished);
    if (snapshot.path) return;

    this.#writer.events.finishStep();
    this.#startStep(snapshot.step);
    this.#writer.set({
      idempotent: snapshot.idempotent,
      recoveries: 0,
      failures: 0,
      callbacks: withClosed(this.row.callbacks),
    });
    this.#writer.transition({ type: 'work', open: [] });
  }

  assertStorable({ instance, isFlow }: CommandSnapshot): void {
    encodeState(instance, isFlow);
  }

  beginUndo(instance: object): void {
    if (this.journal.pendingUndo) Object.assign(instance, decode(this.journal.pendingUndo.state));
  }

  advanceUndo({ instance, isFlow, folder }: CommandSnapshot, steps: string[]): void {
    this.#writer.append({ type: 'undo', steps, state: encodeState(instance, isFlow), folder });
  }

  work(closed?: readonly string[]): void {
    this.#writer.goOn(closed);
  }

  postpone(delay: number, thrown: unknown, from: CommandSnapshot): void {
    const { code, message } = describeError(thrown);

    this.#writer.append({ type: 'retry', fresh: false, waitsAgain: code === 'wait_timeout' });
    this.rollback?.noteStop(from);
    this.#writer.transition({
      type: 'backoff',
      status: 'failed',
      error: { code, message: this.maskCaptured(message) },
      delay,
    });
    this.#writer.set({ failures: this.row.failures + 1 });
  }

  commit(): Promise<void> {
    return this.#writer.commit();
  }

  /** Keeps the answers that were given ahead and are still unused, so that they outlive this process. */
  keepSupplied(unused: SuppliedAnswer[]): void {
    if (unused.length === 0 && this.journal.supplied.length === 0) return;

    this.journal.supplied = unused;
    this.#writer.append({ type: 'supplied', answers: encode(unused) });
  }

  async restart(unused: SuppliedAnswer[], back?: Parameters<Recorder['restart']>[1]): Promise<Recorder> {
    const writer = this.#writer;

    if (back) await appendRewind(writer, back.rewind, back.from, back.by);
    else this.#noteIdle();
    if (back) retireTakenBack(writer, new Journal(writer.history));
    this.keepSupplied(unused);
    await writer.commit();

    const journal = back ? new Journal(writer.history) : (await readJournal(writer.storage, this.row.id)).journal;
    return this.successor(writer, journal);
  }

  /** The recorder for the run's next execution in this process. */
  protected successor(writer: Writer, journal: Journal): StoredRecorder {
    return new StoredRecorder(writer, journal);
  }

  release(unused: SuppliedAnswer[], how: Leaving): Promise<void> {
    this.keepSupplied(unused);
    this.#noteIdle();
    if (how === 'queued') this.#writer.transition({ type: 'queue' });
    if (how === 'unloaded' && this.row.status === 'waiting') this.#writer.set({ wakeAt: firstAlarm(this.row.waits) });
    this.#writer.set({ holder: null });

    return this.commit();
  }

  async finish(outcome: Outcome, from: CommandSnapshot, rollsBackHere: boolean): Promise<Outcome> {
    const writer = this.#writer;
    const { instance } = from;
    // A run that this one was resuming may have gone back to waiting. This one has no wait to be resumed from.
    const status = outcome.status === 'waiting' ? 'interrupted' : outcome.status;
    const error = status === 'completed' ? null : describeError(outcome.error);
    const masked = error && { ...error, message: this.maskCaptured(error.message) };
    if (this.row.endsAs) return this.#finishRollback(outcome, masked);

    if (status === 'completed') writer.events.finishStep();
    if (this.#hasState) this.#showState({ path: '', instance, isFlow: false });
    if (this.#hasState && error) this.rollback?.noteStop(from);

    if (status === 'interrupted' && error?.code === 'interrupted' && this.row.idempotent && !outcome.needsPerson) {
      writer.transition({ type: 'backoff', status, error: CUT_OFF, delay: 0 });
      writer.set({ holder: null });
      await writer.commit();
      return outcome;
    }

    // Reading the result runs the author's code, which may throw. The status must not have changed by then.
    const result = toJson(outcome.result, writer.secrets.mask);
    const stack = status === 'failed' ? stackOf(outcome.error, writer.secrets.captured.mask) : null;
    const holder = rollsBackHere ? this.row.holder : null;

    writer.transition({ type: 'end', status, exitCode: outcome.exitCode, error: masked, by: outcome.by, holder });
    writer.set({ result, stack });
    await writer.commit({ eraseJournal: !needsJournal(this.row) });

    return { ...outcome, ...rollbackOf(this.row) };
  }

  /** A rollback whose process has to stop goes on in the next. */
  async #finishRollback(outcome: Outcome, error: RunRow['error']): Promise<Outcome> {
    const writer = this.#writer;

    if (outcome.isEvicted) {
      writer.transition({ type: 'queue', open: [] });
      writer.set({ holder: null });
      await writer.commit();
      return { ...outcome, status: 'waiting', rollback: 'running' };
    }

    const cutShort = this.rollback?.isComplete
      ? null
      : { code: 'rollback_failed', message: `${this.row.currentStep} ended the process.` };
    writer.transition({
      type: 'end',
      status: 'failed',
      exitCode: outcome.exitCode,
      error: error ?? cutShort,
      by: outcome.by,
    });
    await writer.commit({ eraseJournal: !needsJournal(this.row) });

    return {
      ...outcomeOfRow(this.row),
      distrust: this.row.rollback === 'done' && this.row.status === 'failed' ? this.distrust : undefined,
    };
  }

  #noteIdle(): void {
    // A batch that this execution has not entered may have items that an earlier crash cut off.
    const isKnown = ({ id }: Batch): boolean => this.journal.batches.wasIdle || this.journal.batches.entered.has(id);
    const open = this.row.batches.filter(isOpenBatch);

    if (open.length > 0 && open.every(isKnown)) this.#writer.append({ type: 'idle' });
  }

  /** A worker that has been replaced leaves them, as its successor may be on the same machine. */
  async dropFileCopies(): Promise<void> {
    if (!this.#writer.isBroken) await this.#writer.storage.files.dropCopies(this.row.id);
  }

  #startStep(name: string): void {
    this.#writer.set({ currentStep: name });
    this.#writer.events.startStep(name);
  }

  #savePosition(snapshot: CommandSnapshot, finished?: string): void {
    const { path, step, instance, isFlow, folder } = snapshot;

    this.#writer.append({
      type: 'position',
      frame: path,
      step,
      finished,
      ...this.#encoderOf(instance).encode(instance, isFlow),
      folder,
    });
    this.#showState(snapshot);
  }

  #encoderOf(instance: object): PositionEncoder {
    const encoder = this.#positions.get(instance) ?? new PositionEncoder();
    this.#positions.set(instance, encoder);

    return encoder;
  }

  /** The record shows the state of the command that was started, and not of those that it calls. */
  #showState({ path, instance, isFlow }: Pick<CommandSnapshot, 'path' | 'instance' | 'isFlow'>): void {
    if (path) return;

    const context = fieldsToJson(isFlow ? instance : storableFields(instance), this.#writer.secrets.mask);
    if (!isDeepStrictEqual(context, this.row.context)) this.#writer.set({ context });
  }
}
