import { CuecardError, hasCode, messageOf } from '../../base/errors.ts';
import { toJson } from '../../base/json.ts';
import type { GivenValues } from '../../command/argv.ts';
import type { LoadedCommand } from '../../command/load.ts';
import { type ResolvedInput, resolveInput, secretInputs, valuesByName } from '../../command/resolve.ts';
import type { CallOptions, CallResult } from '../../command/session.ts';
import { textEvent } from '../../output/events.ts';
import type { FrontEnd } from '../../prompt/question.ts';
import { captured } from '../model/masking/captured.ts';
import { type Outcome, outcomeOf, outcomeOfReturn } from '../model/outcome.ts';
import type { ExecutionContext } from './context.ts';
import { runEffect } from './effects/effect.ts';
import { CommandInvocation } from './invocation.ts';
import type { ReplayScope } from './replay-scope.ts';

interface Call extends CallOptions {
  name: string;
  input: Readonly<Record<string, unknown>>;
  silent: boolean;
}

const DEEPEST_CALL = 32;

/** Runs another command inside the current run. */
export async function callCommand(invocation: CommandInvocation, scope: ReplayScope, call: Call): Promise<CallResult> {
  const { context } = invocation;
  const operation = scope.nextOperation('call', JSON.stringify([call.name, toJson(call.input)]));

  async function perform(): Promise<CallResult> {
    if (invocation.depth >= DEEPEST_CALL) {
      throw new CuecardError(
        'call_too_deep',
        `Calls are nested more than ${DEEPEST_CALL} deep. Does ${call.name} call itself?`,
      );
    }

    const { command, input } = await prepare(invocation, call);
    const caller = { invocation, scope, key: operation.key, silent: call.silent };
    // A call that is recorded may still never have started, as after a veto.
    const hasStarted = operation.recorded && context.recorder.journal.positionOf(operation.key);
    const outcome = needsOwnRun(command, context)
      ? await runSeparately(context, { command, input }, call.silent || invocation.isSilent)
      : await runInside(new CommandInvocation(context, command, input, caller), !hasStarted);

    if (outcome.status === 'completed') return { exitCode: 0, result: outcome.result };
    return reportFailure(invocation, call, outcome);
  }

  return runEffect(scope, operation, {
    title: `The call of ${call.name}`,
    perform,
    isFailure: (result) => result.exitCode !== 0,
  });
}

/** A command gets a run of its own if it needs a record or a journal that its caller's run does not have. */
function needsOwnRun({ spec, definition }: LoadedCommand, { recorder, execution }: ExecutionContext): boolean {
  if (definition.history === 'memory') return !recorder.keepsJournal;

  return spec.recorded && !recorder.runId && !execution.command.spec.recorded;
}

async function prepare(
  invocation: CommandInvocation,
  call: Call,
): Promise<{ command: LoadedCommand; input: ResolvedInput }> {
  try {
    const command = await invocation.context.host.findCommand(call.name, invocation.command);
    const given = withSharedOptions(invocation, command, valuesByName(command, call.input));

    return { command, input: await resolveInput(command, given, { env: invocation.context.host.env }) };
  } catch (error) {
    // The user typed nothing wrong, so this is a failure and not a usage error.
    if (!hasCode(error, 'command_not_found', 'input_invalid')) throw error;
    throw new CuecardError('call_failed', `${invocation.spec.name} could not call ${call.name}: ${error.message}`, {
      cause: error,
    });
  }
}

/** A global option that the caller was given holds for the commands that it calls, if they take it too. */
function withSharedOptions(
  { spec, input }: CommandInvocation,
  command: LoadedCommand,
  given: GivenValues,
): GivenValues {
  for (const { name, global } of command.spec.options) {
    const isShared = global && spec.options.some((option) => option.global && option.name === name);
    if (isShared && !given.has(name) && Object.hasOwn(input.given, name)) given.set(name, input.given[name]);
  }

  return given;
}

async function runInside(child: CommandInvocation, isFirstTime: boolean): Promise<Outcome> {
  const { context, command, input } = child;
  const { host, recorder, locks, cancellation } = context;
  const { lifecycle } = host;

  recorder.conceal(secretInputs(command, input));
  if (command.definition.rollback)
    child.show(
      textEvent(
        'stderr',
        `${command.spec.name} does not roll back when it is called. Run it with each() for that.\n`,
        'warning',
      ),
    );
  if (isFirstTime) await lifecycle.approveStart(child.event, context.services);

  const release = await host.lock(command, input, recorder.runId);
  if (release) locks.add(release);

  const outcome = await child.execute().then(
    ({ exitCode, result }) => outcomeOfReturn(child.title, exitCode, result),
    (error: unknown) => cancellation.outcome ?? outcomeOf('failed', error),
  );

  if (release && locks.delete(release)) await release(cancellation.outcome !== undefined);
  await lifecycle.announceEnd(child.event, outcome, context.services);
  if (outcome.status !== 'completed' || outcome === cancellation.outcome) await cancellation.throwIfStopped();

  return outcome;
}

async function runSeparately(
  { host, client: own, address, answers, cancellation }: ExecutionContext,
  called: { command: LoadedCommand; input: ResolvedInput },
  silent: boolean,
): Promise<Outcome> {
  const { frontEnd } = own;
  const muted: FrontEnd | undefined = frontEnd && { emit: () => {}, ask: (question) => frontEnd.ask(question) };
  const client = {
    ...own,
    baseUrl: address.baseUrl,
    answers,
    frontEnd: silent ? muted : frontEnd,
  };
  const outcome = await cancellation.awaitChild(await host.launch({ ...called, client }));

  return outcome.status === 'completed' || outcome.status === 'failed' ? outcome : cancellation.halt(outcome);
}

function reportFailure(invocation: CommandInvocation, call: Call, { exitCode, error }: Outcome): CallResult {
  const returnedCode = hasCode(error, 'exit_code');

  if (call.throwOnError !== false) {
    const message = returnedCode ? messageOf(error) : `${call.name} failed: ${messageOf(error)}`;
    throw new CuecardError('call_failed', message, { cause: error, exitCode });
  }

  if (!returnedCode && !call.silent)
    invocation.show(captured(textEvent('stderr', `${messageOf(error)}\n`, 'error')), 'quiet');
  return { exitCode, result: undefined };
}
