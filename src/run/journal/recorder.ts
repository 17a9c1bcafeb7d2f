import { createHash } from 'node:crypto';
import { timeIn } from '../../base/clock.ts';
import { fieldsToJson, toJson } from '../../base/json.ts';
import type { LoadedCommand } from '../../command/load.ts';
import type { ResolvedInput } from '../../command/resolve.ts';
import type { OutputEvent } from '../../output/events.ts';
import type { PromptRequest } from '../../prompt/request.ts';
import type { CommandInvocation } from '../engine/invocation.ts';
import type { OperationRef } from '../engine/replay-scope.ts';
import { isIdempotent } from '../engine/steps.ts';
import { describeError, type Outcome } from '../model/outcome.ts';
import type { RunStatus } from '../model/record.ts';
import { isRetryable } from '../model/record.ts';
import type { RunRow } from '../model/store.ts';
import type { SuppliedAnswer } from '../model/supplied-answers.ts';
import { timerUntil } from '../model/wait.ts';
import { ActivityThrottle } from './activity-throttle.ts';
import { encode } from './codec.ts';
import { conceal, concealInThePastToo, secretInputs } from './concealing.ts';
import type { RunFiles } from './files.ts';
import type { EffectiveEntry, Journal, Numbering, Position } from './journal.ts';
import { RecordedEffects } from './recorded-effects.ts';
import { RecordedPrompt } from './recorded-prompt.ts';
import { stackOf } from './stack.ts';
import { encodeState, restoreState, storableFields } from './state.ts';
import type { Storage } from './storage.ts';
import type { Writer } from './writer.ts';

const LONGEST_NAME = 100;

/** Writes what a run does: to its journal, in order to continue, and to its record, masked, for people to read. */
export class Recorder {
  /** What was stored before this process took the run. */
  readonly journal: Journal;
  readonly files: RunFiles;
  readonly effects: RecordedEffects;

  readonly #writer: Writer;
  readonly #activities = new ActivityThrottle((event) => this.#writer.output(event));
  #hasState = false;

  constructor(writer: Writer, journal: Journal, { files }: Storage) {
    this.files = files;
    this.effects = new RecordedEffects(this, writer);
    this.#writer = writer;
    this.journal = journal;
    for (const secret of journal.secrets) writer.secrets.add(secret);
  }

  get id(): string {
    return this.#writer.row.id;
  }

  get status(): RunStatus {
    return this.#writer.row.status;
  }

  get storedStatus(): RunStatus | undefined {
    return this.#writer.committer.storedStatus;
  }

  /** Whether the run is stored as doing nothing, so that it would be replayed unasked if this process died. */
  get isAtRest(): boolean {
    return this.status === 'waiting' || this.status === 'queued';
  }

  get row(): Readonly<RunRow> {
    return this.#writer.row;
  }

  /** The journal up to now, if the run can go back. */
  get history(): readonly EffectiveEntry[] | undefined {
    return this.#writer.history;
  }

  /** Whether a write has failed, after which nothing more is stored. */
  get isBroken(): boolean {
    return this.#writer.committer.failure !== undefined;
  }

  onFailure(listener: (error: unknown) => void): void {
    this.#writer.committer.onFailure = listener;
  }

  output(event: OutputEvent): void {
    if (event.kind === 'activity') this.#activities.add(event);
    else this.#writer.output(event);
  }

  mask(text: string): string {
    return this.#writer.secrets.mask(text);
  }

  conceal(value: unknown, { inThePastToo = false } = {}): void {
    if (inThePastToo) concealInThePastToo(this.#writer, value);
    else conceal(this.#writer, value);
  }

  concealInput(command: LoadedCommand, input: ResolvedInput): void {
    this.conceal(secretInputs(command, input));
  }

  /** Stores the start of a command, or restores the state that it had at the start of its current step. */
  async enter(frame: CommandInvocation, steps: string[], position: Position | undefined): Promise<void> {
    const step = position?.step ?? steps[0] ?? '';

    if (position) restoreState(frame.instance, position.state);
    if (!frame.caller) {
      this.#hasState = true;
      this.#writer.set({ steps, idempotent: isIdempotent(frame, step) });
      if (this.row.currentStep === null) this.#writer.startStep(step);
    }
    if (position) return this.#showState(frame);

    this.#place(frame, step);
    if (!frame.caller) await this.#writer.commit();
  }

  /** Commits the end of a step: its state, its output and the position, together. */
  advance(frame: CommandInvocation, finished: string, next: string): Promise<void> {
    this.#place(frame, next, finished);

    if (!frame.caller) {
      this.#writer.finishStep();
      this.#writer.startStep(next);
      this.#writer.set({ idempotent: isIdempotent(frame, next), recoveries: 0, failures: 0 });
    }
    if (!frame.execution.desk.hasOpenQuestion) this.work();

    return this.#writer.commit().then(() => frame.execution.markCaughtUp());
  }

  assertStorable(frame: CommandInvocation): void {
    encodeState(frame.instance, frame.spec.flow);
  }

  prompt(slot: OperationRef, request: PromptRequest, numbering: Numbering): RecordedPrompt {
    return new RecordedPrompt({
      recorder: this,
      writer: this.#writer,
      slot,
      request,
      numbering,
    });
  }

  /** Notes that the run no longer waits. */
  work(): void {
    if (!this.#writer.isReleased) this.#writer.transition({ type: 'work' });
  }

  /** Notes that the run has its answer, and stays here until it has a slot. */
  standBy(): void {
    if (this.status === 'waiting') this.#writer.transition({ type: 'queue' });
  }

  leaveQueue(): Promise<void> {
    this.work();

    return this.#writer.commit();
  }

  noteUndoing(steps: string[], instance: object, isFlow: boolean): Promise<void> {
    this.#writer.append({ type: 'undo', steps, state: encodeState(instance, isFlow) });

    return this.#writer.commit();
  }

  /** A name as it goes into the keys of the journal, where each is repeated for all that happens inside it. */
  shorten(name: string): string {
    return name.length > LONGEST_NAME ? createHash('sha256').update(name).digest('base64') : name;
  }

  /** Keeps the answers that were given ahead and are still unused, so that they outlive this process. */
  keepSupplied(unused: SuppliedAnswer[]): void {
    if (unused.length === 0 && this.journal.supplied.length === 0) return;

    this.journal.supplied = unused;
    this.#writer.append({ type: 'supplied', answers: encode(unused) });
  }

  /** Lets go of a run between two steps, for any server to continue. */
  enqueue(unused: SuppliedAnswer[]): Promise<void> {
    this.#writer.transition({ type: 'queue' });

    return this.park(unused);
  }

  /** Notes that the current step has failed, and is to be tried again after a delay. */
  postpone(delay: number): void {
    this.#writer.append({ type: 'retry', fresh: false });
    this.#writer.transition({ type: 'wait', wait: timerUntil(timeIn(delay)) });
    this.#writer.set({ failures: this.row.failures + 1 });
  }

  /** Lets go of a run that is at rest. */
  park(unused: SuppliedAnswer[]): Promise<void> {
    this.keepSupplied(unused);
    this.#writer.set({ holder: null });

    return this.#writer.commit();
  }

  /** A holder that has been replaced leaves them, as its successor may be on the same machine. */
  async dropCopies(): Promise<void> {
    if (!this.isBroken) await this.files.dropCopies(this.id);
  }

  finish(outcome: Outcome, instance: object): Promise<void> {
    const writer = this.#writer;
    const { mask } = writer.secrets;
    // A run that it was continuing may have gone back to waiting. This one has no wait to be resumed from.
    const status = outcome.status === 'waiting' ? 'interrupted' : outcome.status;
    const error = outcome.status === 'completed' ? null : describeError(outcome.error);

    if (outcome.status === 'completed') writer.finishStep();
    if (this.#hasState) writer.set({ context: fieldsToJson(storableFields(instance), mask) });
    if (outcome.status === 'interrupted' && error?.code === 'interrupted' && writer.row.idempotent) {
      writer.transition({ type: 'queue' });
      writer.set({ holder: null });
      return writer.commit();
    }

    const { exitCode } = outcome;
    writer.transition({ type: 'end', status, exitCode, error: error && { ...error, message: mask(error.message) } });
    writer.set({
      result: toJson(outcome.result, mask),
      stack: outcome.status === 'failed' ? stackOf(outcome.error, mask) : null,
    });

    return writer.commit({ eraseJournal: !isRetryable(status) });
  }

  #place(frame: CommandInvocation, step: string, finished?: string): void {
    const { instance, spec, path } = frame;
    this.#writer.append({ type: 'position', frame: path, step, finished, state: encodeState(instance, spec.flow) });
    this.#showState(frame);
  }

  #showState({ instance, spec, caller }: CommandInvocation): void {
    if (caller) return;

    this.#writer.set({
      context: fieldsToJson(spec.flow ? instance : storableFields(instance), this.#writer.secrets.mask),
    });
  }
}
