import { CuecardError, hasCode, messageOf } from '../../base/errors.ts';
import { toJson } from '../../base/json.ts';
import type { GivenValues } from '../../command/argv.ts';
import type { LoadedCommand } from '../../command/load.ts';
import { type ResolvedInput, resolveInput, valuesByName } from '../../command/resolve.ts';
import type { CallOptions, CallResult } from '../../command/session.ts';
import { textEvent } from '../../output/events.ts';
import type { FrontEnd } from '../../prompt/question.ts';
import { type Outcome, outcomeOf, outcomeOfReturn } from '../model/outcome.ts';
import { runEffect } from './effects/effect.ts';
import type { CommandInvocation, InvocationParts } from './invocation.ts';
import { awaitNested } from './nested.ts';
import type { ReplayScope } from './replay-scope.ts';

interface Call extends CallOptions {
  name: string;
  input: Readonly<Record<string, unknown>>;
  silent: boolean;
}

const DEEPEST_CALL = 32;

/** Runs another command inside the current run. */
export async function callCommand(
  section: ReplayScope,
  call: Call,
  createFrame: (parts: InvocationParts) => CommandInvocation,
): Promise<CallResult> {
  const { invocation } = section;
  const { execution } = invocation;
  const slot = section.takeSlot('call', JSON.stringify([call.name, toJson(call.input)]));

  async function perform(): Promise<CallResult> {
    if (invocation.depth >= DEEPEST_CALL) {
      throw new CuecardError(
        'call_too_deep',
        `Calls are nested more than ${DEEPEST_CALL} deep. Does ${call.name} call itself?`,
      );
    }

    const { command, input } = await prepare(invocation, call);
    const caller = { section, key: slot.key, silent: call.silent };
    const needsOwnRecord = !execution.recorder && command.spec.recorded && !execution.root.spec.recorded;
    const outcome = needsOwnRecord
      ? await runApart(invocation, { command, input }, call.silent || invocation.isSilent)
      : await runInside(createFrame({ execution, command, input, caller }), slot.recorded === undefined);

    if (outcome.status === 'completed') return { exitCode: 0, result: outcome.result };
    return reportFailure(invocation, call, outcome);
  }

  return runEffect(slot, {
    title: `The call of ${call.name}`,
    perform,
    isFailure: (result) => result.exitCode !== 0,
  });
}

async function prepare(
  frame: CommandInvocation,
  call: Call,
): Promise<{ command: LoadedCommand; input: ResolvedInput }> {
  try {
    const command = await frame.execution.host.findCommand(call.name, frame.command);
    const given = withSharedOptions(frame, command, valuesByName(command, call.input));

    return { command, input: await resolveInput(command, given, { env: frame.execution.host.env }) };
  } catch (error) {
    // The user typed nothing wrong, so this is a failure and not a usage error.
    if (!hasCode(error, 'command_not_found', 'input_invalid')) throw error;
    throw new CuecardError('call_failed', `${frame.spec.name} could not call ${call.name}: ${error.message}`, {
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
  const { execution, command, input } = child;
  const { lifecycle } = execution.host;

  execution.recorder?.concealInput(command, input);
  if (isFirstTime) await lifecycle.approveStart(child.event);

  const release = await execution.host.lock(command, input, execution.recorder?.id);
  if (release) execution.locks.add(release);

  const outcome = await child.execute().then(
    ({ exitCode, result }) => outcomeOfReturn(child.title, exitCode, result),
    (error: unknown) => execution.cancellation.outcome ?? outcomeOf('failed', error),
  );

  if (release && execution.locks.delete(release)) await release();
  await lifecycle.announceEnd(child.event, outcome);
  if (outcome.status !== 'completed' || outcome === execution.cancellation.outcome) await execution.throwIfStopped();

  return outcome;
}

/** A flow is always recorded. When its caller is not, it becomes a run of its own. */
async function runApart(
  { execution }: CommandInvocation,
  called: { command: LoadedCommand; input: ResolvedInput },
  silent: boolean,
): Promise<Outcome> {
  const { frontEnd } = execution.client;
  const muted: FrontEnd | undefined = frontEnd && { emit: () => {}, ask: (question) => frontEnd.ask(question) };
  const client = {
    ...execution.client,
    baseUrl: execution.address.baseUrl,
    answers: execution.desk.answers,
    frontEnd: silent ? muted : frontEnd,
  };
  const outcome = await awaitNested(execution, await execution.host.launch({ ...called, client }));

  return outcome.status === 'completed' || outcome.status === 'failed' ? outcome : execution.halt(outcome);
}

function reportFailure(frame: CommandInvocation, call: Call, { exitCode, error }: Outcome): CallResult {
  const returnedCode = hasCode(error, 'exit_code');

  if (call.throwOnError !== false) {
    const message = returnedCode ? messageOf(error) : `${call.name} failed: ${messageOf(error)}`;
    throw new CuecardError('call_failed', message, { cause: error, exitCode });
  }

  if (!returnedCode && !call.silent) frame.show(textEvent('stderr', `${messageOf(error)}\n`, 'error'), 'quiet');
  return { exitCode, result: undefined };
}
