import type { Clock } from '../../base/clock.ts';
import type { CuecardError } from '../../base/errors.ts';
import type { Actor } from '../../command/actor.ts';
import type { LoadedCommand } from '../../command/load.ts';
import type { ResolvedInput } from '../../command/resolve.ts';
import type { Verbosity } from '../../command/session.ts';
import type { Container } from '../../container/container.ts';
import type { Address } from '../../output/channel.ts';
import type { Styles } from '../../output/styled.ts';
import type { FrontEnd } from '../../prompt/question.ts';
import type { ValidationConfig } from '../../prompt/rules/rule.ts';
import type { MemoryRun, Parent } from '../journal/recorder.ts';
import type { Lifecycle } from '../model/lifecycle.ts';
import type { Outcome } from '../model/outcome.ts';
import type { Batch, Origin } from '../model/record.ts';
import type { RunRow } from '../model/store.ts';
import type { AnswerOption, SuppliedAnswers } from '../model/supplied-answers.ts';
import type { SignalHandlers } from './signal-handlers.ts';

/** Who drives a run in this process, and through what. For a resumed run, that is whoever resumed it. */
export interface ClientSession {
  user: Actor;
  origin: Origin;
  /** Without one, output is only recorded and prompts wait for an answer to be sent. */
  frontEnd?: FrontEnd;
  answers?: SuppliedAnswers;
  /** Takes each prompt's default instead of asking. */
  unattended?: boolean;
  verbosity?: Verbosity;
  /** Takes the place of the config's base URL. */
  baseUrl?: string | undefined;
  /** Whether the run's result is what is wanted, as with `--json`. */
  wantsResult?: boolean;
  /** Shows a link under which a run can be continued in a browser. */
  showLink?: ((runId: string) => Promise<void>) | undefined;
  /**
   * What becomes of `console.log()` and `process.exit()` in the run. With `take`, they reach only the run. With `copy`,
   * what is printed also goes to the real streams. Without either, they are left alone.
   */
  processCapture?: 'take' | 'copy' | undefined;
  /** Told of each execution that begins for this client, before any of its code does. */
  onBegin?: ((execution: ExecutionHandle) => void) | undefined;
  /** Told the folder in which a resumed run was started, before it continues. */
  enterDirectory?: ((directory: string, origin: Origin) => void) | undefined;
  /** Whether a resumed run goes on in the current folder, wherever it had moved to. */
  staysHere?: boolean | undefined;
}

/** All that it takes to start a run. */
export interface Launch {
  command: LoadedCommand;
  input: ResolvedInput;
  client: ClientSession;
}

/** Releases a lock. When its run `isLeaving` this process, one that the run keeps is left to it. */
export interface Release {
  (isLeaving?: boolean): Promise<void>;
  /** Makes the lock outlive this process, for as long as its run is open. */
  keep?(): Promise<void>;
}

/** A run to put in the queue. */
export interface QueuedStart {
  launch: Launch;
  id?: string | undefined;
  /** No second run is started with the same. */
  idempotencyKey: string | null;
  delay?: number | undefined;
  parent?: Parent | undefined;
  /** Values whose texts it masks. */
  secrets?: unknown;
}

export interface ChildListener {
  /** The child has been read, and has not ended. */
  onOpen?(): void;
  /** It needs a person: it is interrupted, or the client has no answer for it. */
  onStuck(reason: CuecardError): void;
}

/** What a run can do with the runs that it starts. */
export interface ChildRuns {
  /** Whether the children that run in this process, for want of a worker, do nothing but wait. */
  readonly isQuiet: boolean;
  /** `isServed` tells whether any worker is up. */
  queue(start: QueuedStart): Promise<{ id: string; url: string; isServed: boolean }>;
  /** Has a child that has failed go on. False if it cannot, so that a new one is needed. */
  retry(id: string, by: Actor): Promise<boolean>;
  /** Resolves once a child has ended for good, with its result. Where no worker is up, it runs here for `client`. */
  watch(id: string, client: ClientSession, signal: AbortSignal, listener: ChildListener): Promise<RunRow | undefined>;
  /**
   * Cancels the open children of a run's batches, or of some. With `client`, it also waits until they have rolled back.
   * `onTold` is called once all of them have the cancel. Gives the ids of the children whose rollback has failed.
   */
  cancelAll(
    parentId: string,
    by: Actor,
    options?: { client?: ClientSession | undefined; batches?: readonly Batch[]; onTold?: () => void },
  ): Promise<string[]>;
}

/** A run's right to be one of the limited number that work at once. It is given back while the run waits. */
export interface Permit {
  /** True if the run has it now. */
  tryTake(): Promise<boolean>;
  /** Resolves once the run has it. */
  take(): Promise<void>;
  giveBack(): Promise<void>;
  /** Gives it back for good. */
  close(): Promise<void>;
}

/** An execution, as code outside the engine sees it. */
export interface ExecutionHandle {
  /** Undefined for a run that leaves no record. */
  readonly runId: string | undefined;
  /** Whether it can be replayed: it has a record, or is kept in memory. */
  readonly keepsJournal: boolean;
  /** Set for a run that is kept in memory. */
  readonly memory: MemoryRun | undefined;
  readonly command: LoadedCommand;
  /** Resolves once the run has left this process and all is stored. It never rejects. */
  readonly outcome: Promise<Outcome>;
  /** Whether it has ended or is suspended. */
  readonly isOver: boolean;
  readonly isStopped: boolean;
  readonly isRollingBack: boolean;
  /** Whether it does nothing but wait, so that suspending it loses nothing. */
  readonly isIdle: boolean;
  /** Whether an effect or an item of a batch is under way. */
  readonly isWorking: boolean;
  readonly signalHandlers: SignalHandlers;
  /** Told of each value that its code conceals, whether or not it is recorded. */
  onConceal: ((value: unknown) => void) | undefined;
  /** Ends the run with a given outcome, whatever its code does next. */
  stop(outcome: Outcome): void;
  /** Fails the run for an error that its code left uncaught. After its end, the error is only reported. */
  fail(error: unknown): void;
  /** Drops an idle run from memory. It stays waiting in the store, and its next answer replays the step. */
  suspend(error?: unknown): void;
  /** Gets the run out of a process that has to stop: it is suspended if it is recorded and idle, and else interrupted. */
  evict(error: CuecardError): void;
  /** Goes back from the open prompt, to the one before or to the start. */
  goBack(promptId: string, user: Actor, move: 'back' | 'reset'): Promise<void>;
  /** Tells the application's listeners that the process got a signal. */
  announceSignal(signal: NodeJS.Signals): void;
}

/** What the engine needs from the application around it. */
export interface RunHost {
  readonly styles: Styles;
  readonly validation: ValidationConfig;
  readonly env: Readonly<Record<string, string | undefined>>;
  readonly lifecycle: Lifecycle;
  readonly container: Container;
  readonly address: Address;
  /** Set by a test. */
  readonly clock?: Clock | undefined;
  /** The config's secrets, which are masked in every run. */
  readonly secrets: readonly string[];
  /** Loads a command that is about to be resumed, or to be called by `caller`. */
  findCommand(name: string, caller?: LoadedCommand): Promise<LoadedCommand>;
  /** Turns the application's own errors into the exits that they stand for. */
  mapError(error: unknown): unknown;
  /** Takes the lock of an isolated command, or rejects. Resolves to undefined for any other command. */
  lock(command: LoadedCommand, input: ResolvedInput, runId: string | undefined): Promise<Release | undefined>;
  /** Starts the modules, then asks the listeners whether the command may start. Rejects if one vetoes it. */
  approve(launch: Launch, runId: string | undefined): Promise<void>;
  runs(): Promise<{ children: ChildRuns }>;
  /** Whether the program takes a built-in option, so that a message may advise it. */
  hasOption(name: AnswerOption): boolean;
  /** A command line that the user can paste. */
  commandLine(name: string, ...words: string[]): string;
  /** Starts a run of its own, recorded if its command asks for that. */
  launch(launch: Launch): Promise<ExecutionHandle>;
}
