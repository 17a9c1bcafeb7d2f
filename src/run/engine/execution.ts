import { defer, never } from '../../base/deferred.ts';
import { CuecardError } from '../../base/errors.ts';
import type { Actor } from '../../command/actor.ts';
import type { CallResult } from '../../command/session.ts';
import type { InstanceCache } from '../../container/instance-cache.ts';
import type { Address } from '../../output/channel.ts';
import type { Recorder } from '../journal/recorder.ts';
import { type Outcome, outcomeOf, outcomeOfReturn } from '../model/outcome.ts';
import type { Origin } from '../model/record.ts';
import type { BackPlan } from './back.ts';
import { CancellationScope } from './cancellation.ts';
import type { ClientSession, Launch, Release, RunHost } from './host.ts';
import { CommandInvocation } from './invocation.ts';
import { OutputSink } from './output-sink.ts';
import { PromptDesk } from './prompt-desk.ts';
import { ReplayOrder } from './replay.ts';
import { planRetry } from './retry.ts';
import { SignalHandlers } from './signal-handlers.ts';
import { withStrayExitCode } from './stray-exit-code.ts';
import { type Permit, Turn } from './turn.ts';

export interface ExecutionParts {
  host: RunHost;
  launch: Launch;
  /** Left out for a run that leaves no record. */
  recorder?: Recorder;
  /** The lock of an isolated command, which the run gives back. */
  lock?: Release | undefined;
  /** Set on a server, where runs take turns. */
  seat?: Permit | undefined;
  /** Who started a run that somebody else now resumes. */
  starter?: { user: Actor; origin: Origin };
  /** The way by which the run before this one went back. */
  cameBy?: BackPlan | undefined;
  /** Each stores a move, and begins the run that takes this one's place. */
  succession?: {
    back(run: Execution, plan: BackPlan, user: Actor): Promise<Execution>;
    retry(run: Execution): Promise<Execution>;
  };
}

/** One execution of a command in this process, from its start or resumption until it ends or is put down. */
export class Execution {
  readonly host: RunHost;
  readonly client: ClientSession;
  readonly starter: { user: Actor; origin: Origin };
  readonly recorder: Recorder | undefined;
  readonly address: Address;
  readonly cameBy: BackPlan | undefined;
  readonly seat: Permit | undefined;
  readonly turn = new Turn(this);
  /** The services that last for this run, for as long as it is in this process. */
  readonly services: InstanceCache;
  readonly desk: PromptDesk;
  readonly root: CommandInvocation;
  readonly output = new OutputSink(this);
  readonly signalHandlers = new SignalHandlers();
  readonly replayOrder = new ReplayOrder();
  readonly cancellation = new CancellationScope((outcome) => this.#end(outcome));
  /** The locks that the run holds, its called commands' too. */
  readonly locks = new Set<Release>();
  /** How many `once()` and `exec()` calls are under way. */
  effectsUnderWay = 0;
  /** A run of its own that this one is waiting for. */
  nested: Execution | undefined;
  /** Told of each value that its code conceals, whether or not it is recorded. */
  onConceal: ((value: unknown) => void) | undefined;
  /** The run that has taken this one's place after a Back or a failed attempt, and whose outcome it shares. */
  successor: Promise<Execution> | undefined;
  /** Set when its process is stopping, so that it leaves at the end of its step. */
  isLeaving = false;

  readonly #parts: ExecutionParts;
  readonly #outcome = defer<Outcome>();
  readonly #caughtUp = defer();
  #state: 'active' | 'parked' | 'ended' = 'active';

  constructor(parts: ExecutionParts) {
    const { host, launch, recorder, lock, starter } = parts;

    this.#parts = parts;
    this.host = host;
    this.client = launch.client;
    this.starter = starter ?? launch.client;
    this.recorder = recorder;
    this.cameBy = parts.cameBy;
    this.seat = parts.seat;
    this.address = {
      ...host.address,
      baseUrl: recorder?.journal.start?.baseUrl ?? launch.client.baseUrl ?? host.address.baseUrl,
    };
    this.services = host.container.openLifetime();
    this.desk = new PromptDesk(this);
    this.root = new CommandInvocation({ execution: this, command: launch.command, input: launch.input });

    if (lock) this.locks.add(lock);
    recorder?.onFailure((error) => this.#abandon(error));
  }

  /** Settles once the run has left this process and all is stored. It never rejects. */
  get outcome(): Promise<Outcome> {
    return this.#outcome.promise;
  }

  /** Settles once the run has reached something new: its steps are stored, or its replay is over. */
  get caughtUp(): Promise<void> {
    return this.#caughtUp.promise;
  }

  get isOver(): boolean {
    return this.#state !== 'active';
  }

  /** Whether the run does nothing but wait, so that putting it down loses nothing. */
  get isIdle(): boolean {
    return this.recorder?.isAtRest === true && this.effectsUnderWay === 0 && !this.cancellation.outcome;
  }

  begin(): this {
    this.client.onBegin?.(this);

    this.#execute().then(
      ({ exitCode, result }) =>
        this.#end(this.cancellation.overrule(outcomeOfReturn(this.root.title, exitCode, result))),
      (error: unknown) => this.#fail(error),
    );

    return this;
  }

  markCaughtUp(): void {
    this.#caughtUp.resolve();
  }

  /** A text as it may leave this process. */
  mask(text: string): string {
    return this.recorder?.mask(text) ?? text;
  }

  /** Comes before each step, prompt and effect. It throws in a stopped run, and never returns in one that was put down. */
  throwIfStopped(): Promise<never> | undefined {
    return this.#state === 'parked' ? never() : this.cancellation.refuse();
  }

  /** Ends the run with a given outcome, whatever its code does next. The code gets a moment for its `finally` blocks. */
  stop(outcome: Outcome): void {
    this.successor?.then(
      (run) => run.stop(outcome),
      () => {},
    );
    if (this.isOver || this.cancellation.outcome) return;

    this.nested?.stop(outcome);
    this.cancellation.stop(outcome);
    this.desk.withdraw(outcome.error);
    this.turn.callOff();
  }

  /** Stops the run from inside its own code. */
  halt(outcome: Outcome): Promise<never> {
    this.stop(outcome);

    return this.throwIfStopped() ?? never();
  }

  /** Puts a waiting run down. Its code stays at the prompt for good, and the next answer replays the step. */
  park(error: unknown = new CuecardError('interrupted', 'The run was put down while it waited.')): void {
    if (this.isOver) return;

    this.#putDown('failed');
    void this.#leave(outcomeOf('waiting', error), () => this.recorder?.park(this.desk.answers.unused));
  }

  /** Puts the run down between two steps. The next server continues it. */
  enqueue(): void {
    const error = new CuecardError('interrupted', 'Its server stopped. The next one continues it.');
    if (this.isOver || this.cancellation.outcome) return;

    this.#putDown('done');
    void this.#leave(outcomeOf('waiting', error), () => this.recorder?.enqueue(this.desk.answers.unused));
  }

  /** Goes back from the open prompt, to the one before or to the start. */
  async goBack(promptId: string, user: Actor, move: 'back' | 'reset' = 'back'): Promise<void> {
    await this.rewind(this.desk.closeForBack(promptId, move), user);
  }

  /** The run's code stays where it is for good, and another run replays up to where the plan leads. */
  async rewind(plan: BackPlan, user: Actor): Promise<void> {
    const { succession } = this.#parts;
    if (!succession) return;

    this.#giveWayTo(() => succession.back(this, plan, user));
    await this.successor;
  }

  /** A run like this one, with a journal that has changed. It gets the lock of the command, and new services. */
  async renew(recorder: Recorder, cameBy?: BackPlan): Promise<Execution> {
    const calledLocks = [...this.locks].filter((release) => release !== this.#parts.lock);
    await this.services.end();
    await Promise.all(calledLocks.map((release) => release()));

    return new Execution({
      ...this.#parts,
      recorder,
      cameBy,
      launch: { ...this.#parts.launch, client: { ...this.client, answers: this.desk.answers } },
    });
  }

  /** Gets the run out of a process that has to stop: it stays waiting if it waits, and is interrupted if it works. */
  suspend(error: CuecardError): void {
    if (this.isIdle) this.park(error);
    else this.stop(outcomeOf('interrupted', error));
  }

  async #execute(): Promise<CallResult> {
    if (this.recorder?.status === 'queued') await this.turn.wait();

    const returned = await this.root.execute();
    // A promise that the last step rejected and left unhandled is reported only now, and must not be recorded as success.
    if (this.recorder) await new Promise(setImmediate);

    return this.client.processCapture === 'copy' ? withStrayExitCode(returned) : returned;
  }

  /** A server hands a step's next attempt to the queue. Any other process waits for it. */
  #fail(error: unknown): void {
    const { succession } = this.#parts;
    const retry = this.isOver || this.cancellation.outcome ? undefined : planRetry(this, error);
    if (!retry || !succession) {
      this.#end(this.cancellation.outcome ?? outcomeOf('failed', error));
      return;
    }

    this.output.emit(retry.notice, 'normal');
    this.recorder?.postpone(retry.delay);
    if (this.seat) this.park(error);
    else this.#giveWayTo(() => succession.retry(this));
  }

  #giveWayTo(begin: () => Promise<Execution>): void {
    this.#putDown('failed');
    this.successor = begin();
    this.successor.then(
      (run) => run.outcome.then(this.#outcome.resolve),
      (error: unknown) => this.#leave(outcomeOf('interrupted', error), () => undefined),
    );
  }

  #putDown(activities: 'done' | 'failed'): void {
    this.output.endActivities(activities);
    this.#state = 'parked';
    this.turn.callOff();
    this.desk.withdraw();
    this.root.release();
  }

  #end(outcome: Outcome): void {
    if (this.isOver) return;

    this.output.endActivities(outcome.status === 'completed' ? 'done' : 'failed');
    this.#state = 'ended';
    this.desk.withdraw();
    this.root.release();
    void this.#leave(outcome, () => this.recorder?.finish(outcome, this.root.instance));
  }

  /** Nothing more can be stored, so nothing more may be done. */
  #abandon(error: unknown): void {
    this.stop(outcomeOf('interrupted', error));
  }

  async #leave(intended: Outcome, store: () => Promise<void> | undefined): Promise<void> {
    let outcome = intended;
    this.cancellation.release();

    // Services and locks go first: whoever sees the stored outcome may start or resume at once.
    await this.services.end();
    await Promise.all([...this.locks].map((release) => release()));
    try {
      await this.recorder?.dropCopies();
      await store();
    } catch (error) {
      outcome = outcomeOf('interrupted', error);
    }
    await this.seat?.close();

    if (this.#state === 'ended') await this.host.lifecycle.announceEnd(this.root.event, outcome);
    this.markCaughtUp();
    this.#outcome.resolve({ ...outcome, runId: this.recorder?.id ?? outcome.runId });
  }
}

/** Begins a run that leaves no record. */
export async function startUnrecorded(host: RunHost, launch: Launch): Promise<Execution> {
  return new Execution({ host, launch, lock: await host.lock(launch.command, launch.input, undefined) }).begin();
}
