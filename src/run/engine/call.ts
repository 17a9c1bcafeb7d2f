import type { GivenValues } from '../../command/argv.ts';
import type { LoadedCommand } from '../../command/load.ts';
import { type ResolvedInput, resolveInput, valuesByName } from '../../command/resolve.ts';
import type { CallOptions, CallResult } from '../../command/session.ts';
import { CuecardError, hasCode, messageOf } from '../../errors.ts';
import { textEvent } from '../../output/events.ts';
import type { FrontEnd } from '../../prompt/question.ts';
import { toJson } from '../json.ts';
import { type Outcome, outcomeOf, outcomeOfReturn } from '../outcome.ts';
import { runEffect } from './effect.ts';
import type { Frame, FrameParts } from './frame.ts';
import { awaitNested } from './nested.ts';
import type { Section } from './section.ts';

interface Call extends CallOptions {
  name: string;
  input: Readonly<Record<string, unknown>>;
  silent: boolean;
}

const DEEPEST_CALL = 32;

/** Runs another command inside the current run. */
export async function callCommand(
  section: Section,
  call: Call,
  createFrame: (parts: FrameParts) => Frame,
): Promise<CallResult> {
  const { frame } = section;
  const { run } = frame;
  const slot = section.takeSlot('call', JSON.stringify([call.name, toJson(call.input)]));

  async function perform(): Promise<CallResult> {
    if (frame.depth >= DEEPEST_CALL) {
      throw new CuecardError(
        'call_too_deep',
        `Calls are nested more than ${DEEPEST_CALL} deep. Does ${call.name} call itself?`,
      );
    }

    const { command, input } = await prepare(frame, call);
    const caller = { section, key: slot.key, silent: call.silent };
    const needsOwnRecord = !run.recorder && command.spec.recorded && !run.root.spec.recorded;
    const outcome = needsOwnRecord
      ? await runApart(frame, { command, input }, call.silent || frame.isSilent)
      : await runInside(createFrame({ run, command, input, caller }), slot.recorded === undefined);

    if (outcome.status === 'completed') return { exitCode: 0, result: outcome.result };
    return reportFailure(frame, call, outcome);
  }

  return runEffect(slot, {
    title: `The call of ${call.name}`,
    perform,
    isFailure: (result) => result.exitCode !== 0,
  });
}

async function prepare(frame: Frame, call: Call): Promise<{ command: LoadedCommand; input: ResolvedInput }> {
  try {
    const command = await frame.run.host.findCommand(call.name, frame.command);
    const given = withSharedOptions(frame, command, valuesByName(command, call.input));

    return { command, input: await resolveInput(command, given, { env: frame.run.host.env }) };
  } catch (error) {
    // The user typed nothing wrong, so this is a failure and not a usage error.
    if (!hasCode(error, 'command_not_found', 'input_invalid')) throw error;
    throw new CuecardError('call_failed', `${frame.spec.name} could not call ${call.name}: ${error.message}`, {
      cause: error,
    });
  }
}

/** A global option that the caller was given holds for the commands that it calls, if they take it too. */
function withSharedOptions({ spec, input }: Frame, command: LoadedCommand, given: GivenValues): GivenValues {
  for (const { name, global } of command.spec.options) {
    const isShared = global && spec.options.some((option) => option.global && option.name === name);
    if (isShared && !given.has(name) && Object.hasOwn(input.given, name)) given.set(name, input.given[name]);
  }

  return given;
}

async function runInside(child: Frame, isFirstTime: boolean): Promise<Outcome> {
  const { run, command, input } = child;
  const { lifecycle } = run.host;

  run.recorder?.concealInput(command, input);
  if (isFirstTime) await lifecycle.approveStart(child.event);

  const release = await run.host.lock(command, input, run.recorder?.id);
  if (release) run.locks.add(release);

  const outcome = await child.execute().then(
    ({ exitCode, result }) => outcomeOfReturn(child.title, exitCode, result),
    (error: unknown) => run.stopper.outcome ?? outcomeOf('failed', error),
  );

  if (release && run.locks.delete(release)) await release();
  await lifecycle.announceEnd(child.event, outcome);
  if (outcome.status !== 'completed' || outcome === run.stopper.outcome) await run.checkpoint();

  return outcome;
}

/** A flow is always recorded. When its caller is not, it becomes a run of its own. */
async function runApart(
  { run }: Frame,
  called: { command: LoadedCommand; input: ResolvedInput },
  silent: boolean,
): Promise<Outcome> {
  const { frontEnd } = run.attendance;
  const muted: FrontEnd | undefined = frontEnd && { emit: () => {}, ask: (question) => frontEnd.ask(question) };
  const attendance = {
    ...run.attendance,
    baseUrl: run.address.baseUrl,
    answers: run.desk.answers,
    frontEnd: silent ? muted : frontEnd,
  };
  const outcome = await awaitNested(run, await run.host.launch({ ...called, attendance }));

  return outcome.status === 'completed' || outcome.status === 'failed' ? outcome : run.halt(outcome);
}

function reportFailure(frame: Frame, call: Call, { exitCode, error }: Outcome): CallResult {
  const returnedCode = hasCode(error, 'exit_code');

  if (call.throwOnError !== false) {
    const message = returnedCode ? messageOf(error) : `${call.name} failed: ${messageOf(error)}`;
    throw new CuecardError('call_failed', message, { cause: error, exitCode });
  }

  if (!returnedCode && !call.silent) frame.show(textEvent('stderr', `${messageOf(error)}\n`, 'error'), 'quiet');
  return { exitCode, result: undefined };
}
