import { createHash } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import { fieldsToJson, toJson } from '../../base/json.ts';
import type { OfferedFile } from '../../output/channel.ts';
import type { OutputEvent } from '../../output/events.ts';
import { rememberSecret } from '../model/masking/known-secrets.ts';
import { describeError, type Outcome } from '../model/outcome.ts';
import { isRetryable } from '../model/record.ts';
import type { FileRow, RunRow } from '../model/store.ts';
import type { SuppliedAnswer } from '../model/supplied-answers.ts';
import { CUT_OFF } from '../model/transition.ts';
import { ActivityThrottle } from './activity-throttle.ts';
import { decode, encode } from './codec.ts';
import type { EffectiveEntry } from './entries.ts';
import { appendRewind } from './going-back.ts';
import { Journal } from './journal.ts';
import { RecordedEffects } from './recorded-effects.ts';
import { RecordedPrompt } from './recorded-prompt.ts';
import type { AskedPrompt, CommandSnapshot, OperationRef, PromptRecorder, Recorder } from './recorder.ts';
import { stackOf } from './stack.ts';
import { encodeState, storableFields } from './state/fields.ts';
import { PositionEncoder } from './state/positions.ts';
import { readJournal } from './storage.ts';
import { maskInPieces } from './text-mask.ts';
import type { Writer } from './writer.ts';

const LONGEST_NAME = 100;

/** The recorder of a run that is kept in the store. */
export class StoredRecorder implements Recorder {
  readonly runId: string;
  readonly row: Readonly<RunRow>;
  readonly journal: Journal;
  readonly effects: RecordedEffects;

  readonly #writer: Writer;
  readonly #activities = new ActivityThrottle((event) => this.#writer.output(event));
  readonly #positions = new WeakMap<object, PositionEncoder>();
  #hasState = false;

  constructor(writer: Writer, journal: Journal) {
    this.runId = writer.row.id;
    this.row = writer.row;
    this.journal = journal;
    this.effects = new RecordedEffects(writer, journal, (instance) => this.#encoderOf(instance));
    this.#writer = writer;
    writer.onAppend = (entry) => journal.results.apply(entry);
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

  async saveDownload(name: string, read: OfferedFile['read']): Promise<FileRow> {
    return this.#writer.storage.files.addDownload(this.runId, this.mask(name), read());
  }

  async enter(snapshot: CommandSnapshot, steps: string[]): Promise<void> {
    const { path, step, idempotent, instance } = snapshot;
    const position = this.journal.positionOf(path);

    if (position) this.#encoderOf(instance).restore(instance, position.states);
    if (!path) {
      this.#hasState = true;
      this.#writer.set({ steps, idempotent });
      if (this.row.currentStep === null) this.#startStep(step);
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
    this.#writer.set({ idempotent: snapshot.idempotent, recoveries: 0, failures: 0 });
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

  work(): void {
    this.#writer.transition({ type: 'work' });
  }

  postpone(delay: number, thrown: unknown): void {
    const { code, message } = describeError(thrown);

    this.#writer.append({ type: 'retry', fresh: false });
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
    this.keepSupplied(unused);
    await writer.commit();

    const journal = back ? new Journal(writer.history) : (await readJournal(writer.storage, this.runId)).journal;
    return new StoredRecorder(writer, journal);
  }

  release(unused: SuppliedAnswer[], isQueued: boolean): Promise<void> {
    this.keepSupplied(unused);
    if (isQueued) this.#writer.transition({ type: 'queue' });
    this.#writer.set({ holder: null });

    return this.commit();
  }

  finish(outcome: Outcome, instance: object): Promise<void> {
    const writer = this.#writer;
    const { mask } = writer.secrets;
    // A run that this one was resuming may have gone back to waiting. This one has no wait to be resumed from.
    const status = outcome.status === 'waiting' ? 'interrupted' : outcome.status;
    const error = status === 'completed' ? null : describeError(outcome.error);

    if (status === 'completed') writer.events.finishStep();
    if (this.#hasState) this.#showState({ path: '', instance, isFlow: false });
    if (status === 'interrupted' && error?.code === 'interrupted' && this.row.idempotent) {
      writer.transition({ type: 'backoff', status, error: CUT_OFF, delay: 0 });
      writer.set({ holder: null });
      return writer.commit();
    }

    const masked = error && { ...error, message: this.maskCaptured(error.message) };
    // Reading the result runs the author's code, which may throw. The status must not have changed by then.
    const result = toJson(outcome.result, mask);
    const stack = status === 'failed' ? stackOf(outcome.error, writer.secrets.captured.mask) : null;
    writer.transition({ type: 'end', status, exitCode: outcome.exitCode, error: masked, by: outcome.by });
    writer.set({ result, stack });

    return writer.commit({ eraseJournal: !isRetryable(status) });
  }

  /** A worker that has been replaced leaves them, as its successor may be on the same machine. */
  async dropFileCopies(): Promise<void> {
    if (!this.#writer.isBroken) await this.#writer.storage.files.dropCopies(this.runId);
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
