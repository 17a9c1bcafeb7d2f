import { inspect } from 'node:util';
import type { Flags } from '../app/global-options.ts';
import type { AppRuntime } from '../app/runtime.ts';
import { CuecardError, hasCode, messageOf } from '../base/errors.ts';
import { didYouMean, quote } from '../base/wording.ts';
import { CommandExit } from '../command/exits.ts';
import { reaches } from '../command/session.ts';
import type { CommandSpec } from '../command/spec.ts';
import { type Tone, textEvent } from '../output/events.ts';
import { comparableName } from '../prompt/names.ts';
import { answerFlag } from '../run/index.ts';
import { describeError, type Outcome } from '../run/model/outcome.ts';
import type { SuppliedAnswers } from '../run/model/supplied-answers.ts';
import { locateError } from './error-location.ts';
import type { CliFrontEnd } from './request.ts';

interface Context {
  runtime: AppRuntime;
  frontEnd: CliFrontEnd;
  flags: Flags;
  answers: SuppliedAnswers;
  command: CommandSpec | undefined;
  /** Whether the text goes to a program, as that of `execute()` and the test kit does, and not to the process's streams. */
  isCaptured: boolean;
}

/** Tells how a command line went wrong, and what to do next. With `catchErrors: false`, an unexpected error is thrown. */
export async function report(outcome: Outcome, context: Context): Promise<void> {
  const { runtime, frontEnd, flags, answers } = context;
  const { error, status, exitCode, runId, rollback, rollbackError } = outcome;
  const say = (text: string, tone?: Tone): void => frontEnd.emit(textEvent('stderr', `${text}\n`, tone));

  if (status === 'completed' || hasCode(error, 'answer_missing')) {
    const isShown = flags.verbosity !== 'quiet' && (status === 'completed' || !flags.json);
    for (const warning of isShown ? unusedAnswers(answers, status === 'completed') : []) say(warning, 'warning');
  }
  if (status === 'completed' || hasCode(error, 'output_closed')) return;

  const unexpected = unexpectedIn(error);
  if (unexpected && runtime.config.catchErrors === false) throw unexpected.error;

  const trace = reaches(flags.verbosity, 'verbose') && error instanceof Error ? inspect(error) : undefined;
  if (flags.json) {
    const fields = error instanceof CuecardError ? error.fields : undefined;
    const body = { error: { ...describeError(error), fields, stack: trace }, exitCode, runId };
    const advice = rollback && adviceFor(outcome, context);
    frontEnd.writeRaw('stderr', `${JSON.stringify({ ...body, rollback, rollbackError, advice })}\n`);
    return;
  }

  // A handler that returns an exit code prints its own message. A flow's step may have returned one by mistake.
  if (!hasCode(error, 'exit_code') || context.command?.flow) say(messageOf(error), toneOf(outcome));
  const place = trace || flags.verbosity === 'quiet' ? undefined : placeOf(unexpected?.error, context);
  if (trace) say(trace, 'comment');
  if (place)
    say(`It happened in ${place}.${runtime.hasOption('verbose') ? ' Add -v for the whole trace.' : ''}`, 'comment');

  if (rollback === 'failed')
    say(`The rollback has failed, so the run is only partly undone: ${rollbackError}`, 'error');

  const sleep = status === 'waiting' && runId ? await sleepAdvice(runtime, runId) : undefined;
  if (sleep) say(sleep, 'comment');

  const needsAction = status === 'waiting' || (rollback !== undefined && rollback !== 'done');
  const advice = flags.verbosity === 'quiet' && !needsAction ? undefined : adviceFor(outcome, context);
  if (advice) say(advice, 'comment');
}

/** The error, or the one that a called command threw, unless it is one of the expected ways to end. */
function unexpectedIn(error: unknown): { error: unknown } | undefined {
  if (hasCode(error, 'call_failed', 'command_broken') && error.cause) return unexpectedIn(error.cause);

  return error instanceof CuecardError || error instanceof CommandExit ? undefined : { error };
}

/** Programs compare captured text, so it has a place only where the message alone says little. */
function placeOf(error: unknown, { isCaptured }: Context): string | undefined {
  const isSlip = error instanceof TypeError || error instanceof ReferenceError;

  return isCaptured && !isSlip ? undefined : locateError(error);
}

function toneOf({ status, error }: Outcome): Tone {
  if (error instanceof CommandExit) return error.tone;

  return status === 'cancelled' ? 'warning' : 'error';
}

/** Unlike a prompt, a sleep goes on without its terminal. */
async function sleepAdvice(runtime: AppRuntime, runId: string): Promise<string | undefined> {
  const run = await (await runtime.runs()).store.runs.find(runId).catch(() => undefined);
  const sleep = run?.waits.find(({ kind }) => kind === 'timer');

  return (
    sleep && `${quote(sleep.label)} still ends at ${sleep.until}. A server or worker in the run's folder then goes on.`
  );
}

function adviceFor(outcome: Outcome, context: Context): string | undefined {
  const { status, error, runId, rollback } = outcome;
  const { runtime } = context;
  if (!runId) return retryAdvice(outcome, context);

  if (status === 'waiting' || rollback === 'running') {
    const names = error instanceof CuecardError && runtime.hasOption('answer') ? Object.keys(error.fields ?? {}) : [];
    const state = rollback === 'running' ? 'Its rollback has not finished.' : 'The run is saved.';
    return `${state} Continue it with: ${runtime.commandLine('runs:resume', runId, ...names.map(answerFlag))}`;
  }

  const rollBack = runtime.commandLine('runs:rollback', runId);
  if (rollback === 'failed')
    return `Fix the cause, then go on with: ${rollBack}\nIf you have undone the rest by hand: ${rollBack} --dismiss`;

  const retry = retryAdvice(outcome, context);
  if (rollback === 'available')
    return `Nothing has been undone. Roll it back with: ${rollBack}${retry ? `\n${retry}` : ''}`;
  if (rollback !== 'done') return retry;

  if (outcome.distrust) return `The run was rolled back. ${retry}`;

  const again = `\nTo do the undone steps again: ${runtime.commandLine('runs:retry', runId)}`;
  return `The run was rolled back.${retry ? again : ''}`;
}

function retryAdvice(
  { status, error, runId, distrust, rollback }: Outcome,
  { runtime, command }: Context,
): string | undefined {
  const retry = (...flags: string[]): string => runtime.commandLine('runs:retry', runId ?? '', ...flags);
  const afresh = `To repeat all of ${rollback === 'done' ? 'that' : 'the step'}, also the work that has succeeded: ${retry('--fresh')}`;
  if (distrust && runId) {
    const reason = messageOf(error).includes(distrust) ? '' : `${distrust}\n`;
    return `${reason}${afresh}\nIf you have checked that this work still holds: ${retry('--reuse')}`;
  }

  const isRetryable =
    status === 'interrupted' ||
    (status === 'failed' && !hasCode(error, 'exit_code', 'step_not_found', 'definition_invalid', 'installed_already'));
  if (isRetryable && runId)
    return `Retry from that step with: ${retry()}${command?.name === 'runs:retry' ? `\n${afresh}` : ''}`;
  if (hasCode(error, 'command_not_found')) return `See all commands with: ${runtime.commandLine('list')}`;
  if (!hasCode(error, 'input_invalid')) return undefined;

  const name = command?.name === runtime.catalogue.onlyCommand ? '' : command?.name;
  if (runtime.hasOption('help')) return `See the usage with: ${runtime.commandLine(name ?? '', '--help')}`;

  return runtime.catalogue.onlyCommand ? undefined : `See the usage with: ${runtime.commandLine('help', name ?? '')}`;
}

/** Warnings about unused answers. Before the run's end, only those that look like a typo of the last prompt's name. */
function unusedAnswers({ unused, asked }: SuppliedAnswers, hasEnded: boolean): string[] {
  return unused.flatMap(({ name, place }) => {
    if ([...asked].some((each) => comparableName(each) === comparableName(name))) return [];

    const advice = didYouMean(name, hasEnded ? asked : [...asked].slice(-1));

    return hasEnded || advice
      ? `Nothing asked for the answer ${quote(name)}${place ? ` (${place})` : ''}.${advice}`
      : [];
  });
}
