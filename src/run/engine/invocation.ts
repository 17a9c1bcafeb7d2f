import type { Actor } from '../../command/actor.ts';
import { CommandExit } from '../../command/exits.ts';
import type { LoadedCommand } from '../../command/load.ts';
import type { ResolvedInput } from '../../command/resolve.ts';
import type {
  CallOptions,
  CallResult,
  ExecOptions,
  ExecResult,
  OnceWork,
  Session,
  SignalListener,
  Verbosity,
} from '../../command/session.ts';
import type { CommandSpec } from '../../command/spec.ts';
import { Resolver } from '../../container/resolver.ts';
import { withinStep } from '../../output/awaited.ts';
import { withChannel } from '../../output/channel.ts';
import { type OutputEvent, textEvent } from '../../output/events.ts';
import type { Styles } from '../../output/styled.ts';
import type { CommandSnapshot } from '../journal/recorder.ts';
import type { CommandEvent } from '../model/lifecycle.ts';
import { callCommand } from './call.ts';
import type { CancellationScope } from './cancellation.ts';
import { CommandChannel, commandChannel } from './channel.ts';
import { constructCommand } from './construct.ts';
import type { ExecutionContext } from './context.ts';
import { execProgram } from './effects/exec.ts';
import { runOnce } from './effects/once.ts';
import type { ClientSession, RunHost } from './host.ts';
import { ReplayScope, type ScopeOwner } from './replay-scope.ts';
import { rollBack, warnOfSkippedSteps } from './rollback.ts';
import { runSteps } from './steps.ts';
import { startTimeout } from './timeout.ts';
import { runUndoMethods } from './undo.ts';

/** Where a command was called, and the key of that call in the journal. */
interface Caller {
  invocation: CommandInvocation;
  scope: ReplayScope;
  key: string;
  silent: boolean;
}

/** One command inside a run: the one that was started, or one that it called. */
export class CommandInvocation implements Session, ScopeOwner {
  readonly context: ExecutionContext;
  readonly command: LoadedCommand;
  readonly input: ResolvedInput;
  readonly caller: Caller | undefined;
  /** The start of the journal keys of all that happens in this command. */
  readonly path: string;
  readonly depth: number;
  readonly isSilent: boolean;
  readonly injector: Resolver;
  /** The object whose public fields are the state. */
  instance: object = {};
  /** The name of the step that is running, and its scope. */
  step = '';
  scope: ReplayScope;

  readonly #cleanups: (() => void)[] = [];

  constructor(context: ExecutionContext, command: LoadedCommand, input: ResolvedInput, caller?: Caller) {
    this.context = context;
    this.command = command;
    this.input = input;
    this.caller = caller;
    this.path = caller?.key ?? '';
    this.depth = caller ? caller.invocation.depth + 1 : 0;
    this.isSilent = caller ? caller.silent || caller.invocation.isSilent : false;
    this.scope = new ReplayScope(this, `${this.path}/new`, { forbidsWaits: true });

    const { container } = context.host;
    const scope = container.scopeOf(command.module);
    this.injector = new Resolver({ container, scope, title: command.spec.name, runInstances: context.services });
  }

  get spec(): CommandSpec {
    return this.command.spec;
  }

  get values(): Readonly<Record<string, unknown>> {
    return this.input.values;
  }

  get rawInput(): readonly string[] {
    return this.input.raw;
  }

  get user(): Actor {
    return this.context.starter.user;
  }

  get signal(): AbortSignal {
    return this.context.cancellation.signal;
  }

  get verbosity(): Verbosity {
    return this.context.client.verbosity ?? 'normal';
  }

  get styles(): Styles {
    return this.context.host.styles;
  }

  get title(): string {
    return this.spec.flow ? `The step ${this.step} of ${this.spec.name}` : this.spec.name;
  }

  /** What `cuecard/reflect` reads of the run. It may be another version of this package, so these names stay. */
  get run(): { host: RunHost; attendance: ClientSession; stopper: Pick<CancellationScope, 'outcome'> } {
    return { host: this.context.host, attendance: this.context.client, stopper: this.context.cancellation };
  }

  /** What listeners are told about this command. */
  get event(): CommandEvent {
    const { user, origin } = this.context.starter;

    return { command: this.spec.name, input: this.values, user, origin, runId: this.context.recorder.runId };
  }

  /** Constructs the command and runs the steps that have not finished yet. */
  async execute(): Promise<CallResult> {
    if (this.context.recorder.row.endsAs && !this.caller) return rollBack(this).finally(() => this.release());

    this.#cleanups.push(startTimeout(this.context, this.command));

    try {
      const { pendingUndo } = this.context.recorder.journal;
      if (pendingUndo && !this.caller) await runUndoMethods(this, pendingUndo.steps);
      if (this.context.recorder.rollback && !this.caller) warnOfSkippedSteps(this);
      this.instance = await constructCommand(this);

      return await runSteps(this);
    } catch (thrown) {
      const error = this.context.host.mapError(thrown);
      if (!(error instanceof CommandExit) || error.exitCode !== 0) throw error;

      this.show(textEvent(error.tone === 'success' ? 'stdout' : 'stderr', `${error.message}\n`, error.tone));
      return { exitCode: 0, result: undefined };
    } finally {
      this.release();
    }
  }

  /** Where the command stands once it is at the start of a step. */
  snapshot(step = this.step): CommandSnapshot {
    const { idempotent = false } = this.command.definition;
    const isIdempotent = typeof idempotent === 'boolean' ? idempotent : idempotent.includes(step);
    const { path, instance, spec, context } = this;

    return { path, step, idempotent: isIdempotent, instance, isFlow: spec.flow, folder: context.folder?.path };
  }

  /** Returns to where the journal says that the run had moved to with `process.chdir()`. */
  restoreFolder(folder: string | undefined): void {
    if (folder !== undefined && !this.context.client.staysHere) this.context.folder?.moveTo(folder);
  }

  runIn<Result>(scope: ReplayScope, work: () => Result): Result {
    return withChannel(new CommandChannel(this, scope), work);
  }

  /** Clears the command's timeout and removes its signal handlers. */
  release(): void {
    for (const cleanup of this.#cleanups.splice(0)) cleanup();
  }

  /** Shows output without counting it for a replay, as for an effect that a replay does not repeat. */
  show(event: OutputEvent, level: Verbosity = 'normal'): void {
    if (!this.isSilent) this.context.output.emit(event, level);
  }

  emit(event: OutputEvent, level: Verbosity): void {
    this.#here().emit(event, level);
  }

  call(
    name: string,
    input: Readonly<Record<string, unknown>>,
    options: CallOptions & { silent: boolean },
  ): Promise<CallResult> {
    return this.#track(callCommand(this, this.#here(), { name, input, ...options }));
  }

  exec(program: string, args: readonly string[], options: ExecOptions): Promise<ExecResult> {
    return this.#track(execProgram(this.#here(), program, args, options));
  }

  once<Result>(name: string, work: OnceWork<Result>): Promise<Result> {
    return this.#track(runOnce(this.#here(), name, work));
  }

  conceal(value: unknown): void {
    this.context.recorder.conceal(value, { retroactively: true });
    if (!this.context.recorder.keepsJournal) this.context.unrecordedSecrets.push(value);
    this.context.execution.onConceal?.(value);
  }

  trap(signal: NodeJS.Signals, listener: SignalListener): () => void {
    const remove = this.context.execution.signalHandlers.add(signal, (received) =>
      this.scope.run(() => listener(received)),
    );
    this.#cleanups.push(remove);

    return remove;
  }

  /** The current step, or the `once()` that the calling code is inside. */
  #here(): ReplayScope {
    const channel = commandChannel();

    return channel?.session === this ? channel.scope.current : this.scope;
  }

  /** The step ends only after this work, even if its code does not await it. */
  #track<Result>(work: Promise<Result>): Promise<Result> {
    return withinStep(work, new CommandChannel(this, this.#here()));
  }
}
