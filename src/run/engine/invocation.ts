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
import { currentChannel, withChannel } from '../../output/channel.ts';
import { type OutputEvent, textEvent } from '../../output/events.ts';
import type { Styles } from '../../output/styled.ts';
import type { CommandEvent } from '../model/lifecycle.ts';
import { runUndoMethods } from './back.ts';
import { callCommand } from './call.ts';
import { constructCommand } from './construct.ts';
import { execProgram } from './effects/exec.ts';
import { runOnce } from './effects/once.ts';
import type { Execution } from './execution.ts';
import { ReplayScope } from './replay-scope.ts';
import { runSteps } from './steps.ts';
import { startTimeout } from './timeout.ts';

export interface InvocationParts {
  execution: Execution;
  command: LoadedCommand;
  input: ResolvedInput;
  /** For a called command: where it was called, and the key of that call in the journal. */
  caller?: { section: ReplayScope; key: string; silent: boolean };
}

/** One command inside a run: the one that was started, or one that it called. */
export class CommandInvocation implements Session {
  readonly execution: Execution;
  readonly command: LoadedCommand;
  readonly input: ResolvedInput;
  readonly caller: InvocationParts['caller'];
  /** The start of the journal keys of all that happens in this command. */
  readonly path: string;
  readonly depth: number;
  readonly isSilent: boolean;
  readonly injector: Resolver;
  /** The object whose public fields are the state. */
  instance: object = {};
  /** The step that is running: its name, and its code's place in the journal. */
  step = '';
  section: ReplayScope;

  readonly #cleanups: (() => void)[] = [];

  constructor({ execution, command, input, caller }: InvocationParts) {
    this.execution = execution;
    this.command = command;
    this.input = input;
    this.caller = caller;
    this.path = caller?.key ?? '';
    this.depth = caller ? caller.section.invocation.depth + 1 : 0;
    this.isSilent = caller ? caller.silent || caller.section.invocation.isSilent : false;
    this.section = new ReplayScope(this, `${this.path}/new`, { isInsideOnce: true });

    const { container } = execution.host;
    const scope = container.scopeOf(command.module);
    this.injector = new Resolver({ container, scope, title: command.spec.name, runInstances: execution.services });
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
    return this.execution.starter.user;
  }

  get signal(): AbortSignal {
    return this.execution.cancellation.signal;
  }

  get verbosity(): Verbosity {
    return this.execution.client.verbosity ?? 'normal';
  }

  get styles(): Styles {
    return this.execution.host.styles;
  }

  /** How a message refers to the code that is running. */
  get title(): string {
    return this.spec.flow ? `The step ${this.step} of ${this.spec.name}` : this.spec.name;
  }

  /** What listeners are told about this command. */
  get event(): CommandEvent {
    const { user, origin } = this.execution.starter;

    return { command: this.spec.name, input: this.values, user, origin, runId: this.execution.recorder?.id };
  }

  /** Constructs the command and runs the steps that have not finished yet. */
  async execute(): Promise<CallResult> {
    this.#cleanups.push(startTimeout(this));

    try {
      if (!this.caller && this.execution.recorder?.journal.pendingUndo) await runUndoMethods(this);
      this.instance = await constructCommand(this);

      return await runSteps(this);
    } catch (thrown) {
      const error = this.execution.host.mapError(thrown);
      if (!(error instanceof CommandExit) || error.exitCode !== 0) throw error;

      this.show(textEvent(error.tone === 'success' ? 'stdout' : 'stderr', `${error.message}\n`, error.tone));
      return { exitCode: 0, result: undefined };
    } finally {
      this.release();
    }
  }

  /** Lets go of the command's timeout and traps. */
  release(): void {
    for (const cleanup of this.#cleanups.splice(0)) cleanup();
  }

  /** Shows output that a replay would not produce again, so that needs no counting. */
  show(event: OutputEvent, level: Verbosity = 'normal'): void {
    if (!this.isSilent) this.execution.output.emit(event, level);
  }

  emit(event: OutputEvent, level: Verbosity): void {
    this.#here().emit(event, level);
  }

  call(
    name: string,
    input: Readonly<Record<string, unknown>>,
    options: CallOptions & { silent: boolean },
  ): Promise<CallResult> {
    const called = callCommand(this.#here(), { name, input, ...options }, (parts) => new CommandInvocation(parts));

    return withinStep(called, this.section);
  }

  exec(program: string, args: readonly string[], options: ExecOptions): Promise<ExecResult> {
    return withinStep(execProgram(this.#here(), program, args, options), this.section);
  }

  once<Result>(name: string, work: OnceWork<Result>): Promise<Result> {
    return withinStep(runOnce(this.#here(), name, work), this.section);
  }

  conceal(value: unknown): void {
    this.execution.recorder?.conceal(value, { inThePastToo: true });
    this.execution.onConceal?.(value);
  }

  trap(signal: NodeJS.Signals, listener: SignalListener): () => void {
    const remove = this.execution.signalHandlers.add(signal, (received) =>
      withChannel(this.section, () => listener(received)),
    );
    this.#cleanups.push(remove);

    return remove;
  }

  /** The current step, or the `once()` that the calling code is inside. */
  #here(): ReplayScope {
    const channel = currentChannel();

    return channel instanceof ReplayScope && channel.invocation === this ? channel.open : this.section;
  }
}
