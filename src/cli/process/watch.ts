import { outsideRun } from '../../base/context.ts';
import { CuecardError } from '../../base/errors.ts';
import { isAsync } from '../../command/define.ts';
import { type ExecutionHandle, findInvocation } from '../../run/index.ts';
import { cancellation } from '../../run/model/outcome.ts';

/** The signals that stop a run unless it traps them, with the exit code of each. */
export const STOPPING = new Map<NodeJS.Signals, number>([
  ['SIGHUP', 129],
  ['SIGINT', 130],
  ['SIGTERM', 143],
]);

/** Connects the runs of a command line to what happens to its process: signals, stray errors and an idle event loop. */
export class ProcessWatch {
  /** Whether the process received a stopping signal, even if a trap handled it. */
  wasSignalled = false;

  readonly #catchesErrors: boolean;
  readonly #executions: ExecutionHandle[] = [];
  readonly #listeners = new Map<string, (...values: never[]) => void>();
  #deferred: NodeJS.Immediate | undefined;

  constructor(catchesErrors: boolean) {
    this.#catchesErrors = catchesErrors;
  }

  /** The innermost run that is still going. */
  get current(): ExecutionHandle | undefined {
    return this.#executions.findLast((execution) => !execution.isOver);
  }

  /** Includes runs that are over, since they may still be storing their end. */
  get hasJournaledRun(): boolean {
    return this.#executions.some(({ keepsJournal }) => keepsJournal);
  }

  add(execution: ExecutionHandle): void {
    this.#executions.push(execution);
    execution.signalHandlers.onTrap = (signal) => this.#listenFor(signal);

    // A listener runs only once the code yields, so it would make a synchronous loop deaf to Ctrl-C.
    if (execution.keepsJournal || isAsync(execution.command.source)) this.#start();
    else this.#deferred ??= setImmediate(() => this.#start());
  }

  stop(): void {
    clearImmediate(this.#deferred);
    for (const [event, listener] of this.#listeners) process.off(event, listener as () => void);
    this.#listeners.clear();
  }

  #start(): void {
    for (const signal of STOPPING.keys()) this.#listenFor(signal);
    this.#listen('beforeExit', () =>
      this.#fail(new CuecardError('command_failed', 'The command waits for a promise that can never settle.')),
    );
    if (this.#catchesErrors) this.#listen('uncaughtException', (error: unknown) => this.#blame(error));
  }

  #listenFor(signal: NodeJS.Signals): void {
    this.#listen(signal, () => this.#receive(signal));
  }

  #listen(event: string, listener: (...values: never[]) => void): void {
    if (this.#listeners.has(event)) return;

    process.on(event, listener as () => void);
    this.#listeners.set(event, listener);
  }

  #blame(error: unknown): void {
    const execution = findInvocation()?.context.execution;

    if (!execution || this.#executions.includes(execution)) this.#fail(error);
    else execution.fail(error);
  }

  #fail(error: unknown): void {
    this.current?.fail(error);
  }

  #receive(signal: NodeJS.Signals): void {
    const execution = this.current;
    const exitCode = STOPPING.get(signal);
    const trapsOf = (each: ExecutionHandle) => each.signalHandlers.listenersFor(signal);
    const traps = this.#executions.map(trapsOf).findLast((listeners) => listeners.length > 0) ?? [];
    this.wasSignalled ||= exitCode !== undefined;
    execution?.announceSignal(signal);

    for (const trap of traps)
      Promise.resolve(signal)
        .then(trap)
        .catch((error: unknown) => this.#fail(error));
    if (traps.length > 0 || !exitCode) return;

    // A second signal exits at once, without waiting for the clean-up.
    if (!execution || execution.isStopped) outsideRun(() => process.exit(exitCode));
    else if (signal === 'SIGINT') execution.stop(cancellation());
    else execution.evict(new CuecardError('interrupted', `Stopped by ${signal}.`, { exitCode }));
  }
}
