import { outsideRun } from '../../base/context.ts';
import { defer } from '../../base/deferred.ts';
import { CuecardError, hasCode, messageOf } from '../../base/errors.ts';
import type { Actor } from '../../command/actor.ts';
import type { LoadedCommand } from '../../command/load.ts';
import type { CallResult } from '../../command/session.ts';
import { nullRecorder } from '../journal/null-recorder.ts';
import type { CommandSnapshot, Leaving, MemoryRun, OperationRef, Recorder } from '../journal/recorder.ts';
import { promptClosed } from '../model/errors.ts';
import { type Outcome, outcomeOf, outcomeOfReturn } from '../model/outcome.ts';
import { isWaitingOrQueued } from '../model/record.ts';
import { SuppliedAnswers } from '../model/supplied-answers.ts';
import { type BackPlan, planMove } from './back.ts';
import { beforeEnd } from './before-end.ts';
import { CancellationScope } from './cancellation.ts';
import type { ExecutionContext } from './context.ts';
import { settleOutcome, withProcessExitCode } from './ending.ts';
import { RunFolder } from './folder.ts';
import type { ClientSession, ExecutionHandle, Launch, Permit, Release, RunHost } from './host.ts';
import { CommandInvocation } from './invocation.ts';
import { OutputSink } from './output-sink.ts';
import { Replay } from './replay.ts';
import { planRetry } from './retry.ts';
import { SignalHandlers } from './signal-handlers.ts';
import { Prompts } from './waits/prompts.ts';
import { waitInQueue } from './waits/queue-wait.ts';
import { WaitSet } from './waits/wait-set.ts';
import { type WaitWatcher, watcherOf } from './waits/watcher.ts';

export interface ExecutionParts {
  host: RunHost;
  launch: Launch;
  recorder: Recorder;
  /** The lock of an isolated command, which the execution releases. */
  lock: Release | undefined;
  permit?: Permit | undefined;
  /** Who started a run that somebody else now resumes. */
  starter?: ExecutionContext['starter'];
  /** The Back that led to this execution. */
  arrivedBy?: BackPlan | undefined;
  /** Replays the step only in order to end it in this way, where it was. */
  stopAs?: Outcome | undefined;
  /** The end that has led to this execution, which rolls the run back. */
  cause?: Outcome;
  /** Begins the execution that `prepare` gives, in place of this one. */
  replace(prepare: () => Promise<Execution>): Promise<Execution>;
}

/** Begins a run that leaves no record. */
export async function startUnrecorded(host: RunHost, launch: Launch): Promise<ExecutionHandle> {
  const lock = await host.lock(launch.command, launch.input, undefined);
  const replace: ExecutionParts['replace'] = async (prepare) => (await prepare()).begin();

  return new Execution({ host, launch, lock, replace, recorder: nullRecorder }).begin();
}

/**
 * A run's code in this process, from a start or a replay until it ends or is suspended. A suspended execution never
 * goes on: its code stays where it waits until it is garbage collected, and another execution replays the step.
 */
export class Execution implements ExecutionHandle {
  readonly runId: string | undefined;
  readonly keepsJournal: boolean;
  readonly memory: MemoryRun | undefined;
  readonly command: LoadedCommand;
  readonly client: ClientSession;
  readonly waits: WaitSet;
  readonly signalHandlers = new SignalHandlers();
  onConceal: ExecutionHandle['onConceal'];
  /** Set when its server is stopping, so that it leaves at the end of its step. */
  isDraining = false;

  /** Set when it is to be replayed as soon as no item of a batch works. */
  isReplayDue = false;
  readonly #parts: ExecutionParts;
  readonly #context: ExecutionContext;
  readonly #root: CommandInvocation;
  readonly #outcome = defer<Outcome>();
  readonly #signalListeners: Promise<void>[] = [];
  readonly #stored = defer<Outcome>();
  readonly #heldUp = defer<Outcome>();
  #prompts: Prompts | undefined;
  /** The execution that has taken its place after a Back or a failed attempt, and whose outcome it shares. */
  #successor: Promise<Execution> | undefined;

  constructor(parts: ExecutionParts) {
    const { host, launch, recorder, lock, permit } = parts;
    const { command, input, client } = launch;
    const effectsUnderWay = new Set<OperationRef>();
    const execution = this;
    this.waits = new WaitSet(effectsUnderWay);

    const cancellation = new CancellationScope(
      this.waits,
      (outcome) => this.#end(outcome),
      (work) => this.#root.scope.run(work),
    );
    cancellation.pending = parts.stopAs;
    const answers = client.answers ?? new SuppliedAnswers();
    answers.option = (['answer', 'answers'] as const).find((name) => host.hasOption(name));
    answers.addFallbacks(recorder.journal.supplied);
    answers.noteAsked(recorder.journal.countPrompts());

    // Nobody has entered the folder of a run that is replayed only to be stopped, and it may clean up by relative paths.
    const { start } = recorder.journal;
    const home = parts.stopAs && client.origin === 'terminal' ? start?.directory : undefined;

    this.runId = recorder.runId;
    this.keepsJournal = recorder.keepsJournal;
    this.memory = recorder.memory;
    this.command = command;
    this.client = client;
    this.#parts = parts;
    this.#context = {
      execution: this,
      host,
      client,
      starter: parts.starter ?? client,
      address: { ...host.address, baseUrl: start?.baseUrl ?? client.baseUrl ?? host.address.baseUrl },
      services: host.container.openLifetime(),
      answers,
      recorder,
      unrecordedSecrets: [],
      output: new OutputSink(recorder, client, cancellation),
      waits: this.waits,
      replay: new Replay(),
      cancellation,
      folder: recorder.keepsJournal || client.processCapture !== 'copy' ? new RunFolder(!start, home) : undefined,
      permit,
      locks: new Set(lock ? [lock] : []),
      effectsUnderWay,
      get isLeaving() {
        return execution.isDraining || execution.isReplayDue;
      },
      ask: (request, scope) => {
        this.#prompts ??= new Prompts(this.#context, this.#root, parts.arrivedBy);
        return this.#prompts.ask(request, scope);
      },
      rewind: (plan, user) => this.#rewind(plan, user),
      handOver: () => this.handOver(),
    };
    this.#root = new CommandInvocation(this.#context, command, input);

    // Nothing more can be stored, so nothing more may be done.
    recorder.onFailure((error) => this.stop(outcomeOf('interrupted', error)));
  }

  get outcome(): Promise<Outcome> {
    return this.#outcome.promise;
  }

  /** As `outcome`, but it does not wait for a rollback that follows in this process. */
  get ended(): Promise<Outcome> {
    return Promise.race([this.#stored.promise, this.outcome]);
  }

  /** Resolves if its end has to wait for work under way, to the outcome that it will have. */
  get heldUp(): Promise<Outcome> {
    return this.#heldUp.promise;
  }

  get watcher(): WaitWatcher {
    return watcherOf(this.#context);
  }

  get caughtUp(): Promise<void> {
    return this.#context.replay.caughtUp;
  }

  get isOver(): boolean {
    return this.#context.cancellation.isOver;
  }

  get isStopped(): boolean {
    const { outcome, pending } = this.#context.cancellation;

    return (outcome ?? pending) !== undefined;
  }

  get isRollingBack(): boolean {
    return this.#context.recorder.row.endsAs !== null;
  }

  get isReplaced(): boolean {
    return this.#successor !== undefined;
  }

  get isWorking(): boolean {
    return this.#context.effectsUnderWay.size > 0;
  }

  get isIdle(): boolean {
    return isWaitingOrQueued(this.#context.recorder.row.status) && !this.isWorking && !this.isStopped;
  }

  begin(): this {
    const { cancellation } = this.#context;
    this.client.onBegin?.(this);

    this.#execute().then(
      ({ exitCode, result }) => this.#end(cancellation.overrule(outcomeOfReturn(this.#root.title, exitCode, result))),
      (error: unknown) => this.#retryOrEnd(error),
    );

    return this;
  }

  stop(outcome: Outcome): void {
    this.#successor?.then((successor) => successor.stop(outcome)).catch(() => {});
    this.#context.cancellation.stop(outcome);
  }

  fail(error: unknown): void {
    const { host, recorder, cancellation } = this.#context;
    const isOwnExit = hasCode(error, 'exited') && error === cancellation.outcome?.error;

    if (!this.isOver && cancellation.outcome) cancellation.noteTrouble(error);
    else if (!this.isOver) this.stop(outcomeOf('failed', host.mapError(error)));
    else if (!isOwnExit) {
      const message = `${this.command.spec.name} left an error behind after its end: ${recorder.maskCaptured(messageOf(error))}\n`;
      outsideRun(() => process.stderr.write(message));
    }
  }

  suspend(error: unknown = new CuecardError('interrupted', 'The run was put down while it waited.')): void {
    if (!this.isOver) this.#release(error, 'waiting');
  }

  /** As `suspend`, in a process that lives on. `onLateWork` is called if the code turns out not to have been waiting. */
  unload(onLateWork: () => void): void {
    const { cancellation } = this.#context;
    if (this.isOver) return;

    this.#release(new CuecardError('interrupted', 'The run was put down while it waited.'), 'unloaded');
    cancellation.onLateWork = () => {
      cancellation.onLateWork = undefined;
      void this.outcome.then(onLateWork);
    };
  }

  handOver(): void {
    if (this.isOver || this.isStopped || this.isWorking) return;

    if (this.isDraining)
      this.#release(new CuecardError('interrupted', 'Its server stopped. The next one continues it.'), 'queued');
    else if (this.isReplayDue) this.#restart();
  }

  evict(error: CuecardError): void {
    if (this.runId && (this.isIdle || this.#isOnlyReplaying)) this.suspend(error);
    else this.stop({ ...outcomeOf('interrupted', error), isEvicted: true });
  }

  async goBack(promptId: string, user: Actor, move: 'back' | 'reset'): Promise<void> {
    const wait = this.waits.get(promptId);
    if (wait.kind !== 'prompt' || !wait.isOpen) throw promptClosed();

    const plan = planMove(this.#context.recorder, this.#root, move);
    if (!this.isIdle) throw new CuecardError('back_refused', 'The run is still working. Try again in a moment.');

    if (this.#context.recorder.row.waits.some(({ kind }) => kind === 'children'))
      throw new CuecardError('back_refused', 'Its child runs are still under way. Try again once they have ended.');

    wait.withdraw({ reason: 'back' });
    await this.#rewind(plan, user);
  }

  announceSignal(signal: NodeJS.Signals): void {
    const { host, services } = this.#context;

    this.#signalListeners.push(
      host.lifecycle.announce('signal', { ...this.#root.event, signal }, this.isOver ? undefined : services),
    );
  }

  get #isOnlyReplaying(): boolean {
    const { recorder, effectsUnderWay } = this.#context;

    return (
      recorder.row.status === 'waiting' &&
      !this.isStopped &&
      [...effectsUnderWay].every(({ isReplaying }) => isReplaying)
    );
  }

  async #execute(): Promise<CallResult> {
    // A run that is not queued starts in this very tick.
    if (this.#context.recorder.row.status === 'queued' && !this.#parts.stopAs) await waitInQueue(this.#context);

    const returned = await this.#root.execute();
    // A promise that the last step rejected and left unhandled is reported only now, and must not be recorded as success.
    if (this.keepsJournal) await new Promise(setImmediate);

    return this.client.processCapture === 'copy' ? withProcessExitCode(returned) : returned;
  }

  /** A server leaves a step's next attempt to the queue. Any other process waits for it. */
  #retryOrEnd(error: unknown): void {
    const { recorder, output, permit, cancellation } = this.#context;
    const retry =
      this.isOver || this.isStopped || recorder.distrust || recorder.row.endsAs
        ? undefined
        : planRetry(recorder.row, this.#root, error);
    if (!retry) {
      if (this.isStopped) cancellation.noteTrouble(error);
      this.#end(cancellation.outcome ?? outcomeOf('failed', error));
      return;
    }

    output.emit(retry.notice, 'normal');
    recorder.postpone(retry.delay, error, this.#root.snapshot());
    if (permit) this.suspend(error);
    else this.#restart();
  }

  async #rewind(plan: BackPlan, by: Actor): Promise<void> {
    this.#restart({ rewind: plan, by, from: this.#root.snapshot() });
    await this.#successor;
  }

  /** Hands the run to a replay of itself in this process, which gets the command's lock and new services. */
  #restart(back?: { rewind: BackPlan; by: Actor; from: CommandSnapshot }): void {
    const { answers, services, locks } = this.#context;
    const { lock, recorder } = this.#parts;

    this.#close('suspended', 'failed');
    this.#succeed({ arrivedBy: back?.rewind }, async () => {
      const restarted = await recorder.restart(answers.unused, back);
      await services.end();
      await Promise.all([...locks].filter((release) => release !== lock).map((release) => release(!back)));

      return restarted;
    });
  }

  #succeed(change: Partial<ExecutionParts>, prepare: () => Promise<Recorder>): void {
    const parts = this.#parts;
    const launch = { ...parts.launch, client: { ...this.client, answers: this.#context.answers } };

    this.#successor = parts.replace(
      async () => new Execution({ ...parts, ...change, launch, recorder: await prepare() }),
    );
    this.#successor.then(
      (successor) => successor.outcome.then(this.#outcome.resolve),
      (error: unknown) => this.#leave(async () => outcomeOf('interrupted', error)),
    );
  }

  #release(error: unknown, how: Leaving): void {
    const { recorder, answers } = this.#context;

    this.#close('suspended', how === 'queued' ? 'done' : 'failed');
    void this.#leave(() => recorder.release(answers.unused, how).then(() => outcomeOf('waiting', error)));
  }

  #end(ended: Outcome): void {
    if (this.isOver) return;

    const outcome = settleOutcome(this.#context, ended);
    this.#close('ended', outcome.status === 'completed' ? 'done' : 'failed');
    // A cancel that names nobody came through this client, as Ctrl-C does.
    const by = outcome.by ?? (hasCode(outcome.error, 'cancelled') ? this.client.user : undefined);
    const { recorder } = this.#context;
    const hasTies = recorder.rollback || recorder.row.batches.length > 0;
    const finish = (final: Outcome): Promise<Outcome> =>
      recorder.finish({ ...final, by }, this.#root.snapshot(), this.client.frontEnd !== undefined);

    if (hasTies)
      void beforeEnd(this.#context, { ...outcome, by }, () => this.#heldUp.resolve(outcome)).then((final) =>
        this.#leave(() => finish(final)),
      );
    else void this.#leave(() => finish(outcome));
  }

  #close(state: 'suspended' | 'ended', activities: 'done' | 'failed'): void {
    this.#context.output.endActivities(activities);
    this.#context.cancellation.close(state, activities === 'failed');
    this.#context.folder?.leave();
    this.#root.release();
  }

  async #leave(store: () => Promise<Outcome>): Promise<void> {
    const { host, recorder, services, locks, permit, replay, cancellation, answers } = this.#context;
    const { cause } = this.#parts;
    const wasRollingBack = this.isRollingBack;
    if (this.#signalListeners.length > 0) await Promise.all(this.#signalListeners);

    // Services and locks go first: whoever sees the stored outcome may start or resume at once.
    await services.end();
    await Promise.all([...locks].map((release) => release(true)));
    const outcome = await recorder
      .dropFileCopies()
      .then(store)
      .catch((error: unknown) => outcomeOf('interrupted', error));

    await permit?.close();
    if (cancellation.state === 'ended' && !wasRollingBack) await host.lifecycle.announceEnd(this.#root.event, outcome);
    replay.markCaughtUp();
    this.#stored.resolve(outcome);

    // A built-in such as `runs:resume` ends with the outcome of another run, whose rollback is not its own.
    const rollsBackHere = this.client.frontEnd || this.memory;
    if (outcome.rollback === 'running' && this.isRollingBack && !wasRollingBack && rollsBackHere)
      return this.#succeed({ cause: outcome, stopAs: undefined }, () => recorder.restart(answers.unused));

    const own = cause && outcome.status === cause.status ? { error: cause.error } : {};
    this.#outcome.resolve({ ...outcome, ...own, runId: this.runId ?? outcome.runId });
  }
}
