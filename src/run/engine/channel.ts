import { CuecardError } from '../../base/errors.ts';
import type { Runbook, RunbookChannel } from '../../command/runbook.ts';
import type { SessionChannel, Verbosity } from '../../command/session.ts';
import type { InjectingChannel, Injector } from '../../container/inject.ts';
import type { WatchedPromise } from '../../output/awaited.ts';
import { type Address, currentChannel, type OfferedFile } from '../../output/channel.ts';
import type { OutputEvent } from '../../output/events.ts';
import type { Styles } from '../../output/styled.ts';
import type { Expectation, PromptChannel, PromptRequest } from '../../prompt/request.ts';
import type { ValidationConfig } from '../../prompt/rules/rule.ts';
import type { ExecutionContext } from './context.ts';
import { offerFile } from './effects/download.ts';
import type { RunFolder } from './folder.ts';
import type { CommandInvocation } from './invocation.ts';
import type { ReplayScope } from './replay-scope.ts';
import { runbookFor } from './runbook.ts';
import { mayBeAnotherRun } from './shared-context.ts';
import { emitWhileWaiting } from './waits/output-while-waiting.ts';

/** The async context of a command's code. `text()`, `table()`, `inject()` and the rest reach their run through it. */
export class CommandChannel implements PromptChannel, SessionChannel, InjectingChannel, RunbookChannel {
  readonly session: CommandInvocation;
  readonly scope: ReplayScope;
  readonly styles: Styles;
  readonly injector: Injector;
  readonly address: Address;
  readonly validation: ValidationConfig;

  readonly #context: ExecutionContext;

  constructor(invocation: CommandInvocation, scope: ReplayScope) {
    this.#context = invocation.context;
    this.session = invocation;
    this.scope = scope;
    this.styles = invocation.styles;
    this.injector = invocation.injector;
    this.address = this.#context.address;
    this.validation = this.#context.host.validation;
  }

  get folder(): RunFolder | undefined {
    return this.#context.folder;
  }

  emit(event: OutputEvent, level: Verbosity = 'normal'): void {
    if (mayBeAnotherRun(this.#context)) emitWhileWaiting(this.scope, event, level);
    else this.scope.emit(event, level);
  }

  mask(text: string): string {
    return this.#context.recorder.mask(text);
  }

  maskInPieces(): (piece: string, isLast: boolean) => string {
    return this.#context.recorder.maskInPieces();
  }

  onStop(listener: (reason: unknown) => void): () => void {
    return this.#context.cancellation.onOverdue(listener);
  }

  assertRunning(): void {
    this.#context.cancellation.assertRunning();
  }

  offerFile(file: OfferedFile): Promise<void> {
    return offerFile(this.scope.current, file);
  }

  ask(request: PromptRequest, expectation?: Expectation): Promise<unknown> {
    const scope = this.scope.current;
    if (expectation) scope.unawaited.notePrompt(request.description.label, expectation);

    return this.#context.ask(request, scope);
  }

  runbook(): Runbook {
    return runbookFor(this.scope.current);
  }

  noteWork(work: WatchedPromise<unknown>): (failure?: { error: unknown }) => void {
    const finish = this.scope.current.unit.unawaited.noteWork(work);

    return (failure) => {
      finish(failure);
      this.#context.waits.noteValue();
    };
  }
}

/** Undefined outside a command's code. */
export function commandChannel(): CommandChannel | undefined {
  const channel = currentChannel();

  return channel instanceof CommandChannel ? channel : undefined;
}

/** The command whose code is running. Undefined outside a run. */
export function findInvocation(): CommandInvocation | undefined {
  return commandChannel()?.session;
}

/** As `findInvocation`, for Cuecard's own commands. It gives them what `io` does not offer to other commands. */
export function currentInvocation(): CommandInvocation {
  const invocation = findInvocation();
  if (!invocation) throw new CuecardError('internal', 'A built-in command was run outside a run.');

  return invocation;
}

/** Whether the command's result is all that is wanted, so that it need not be shown in words too. */
export function wantsResult(): boolean {
  const { context, caller } = currentInvocation();

  return !caller && context.client.wantsResult === true;
}
