import { CuecardError } from '../../base/errors.ts';
import { didYouMean, quote } from '../../base/wording.ts';
import type { CallResult } from '../../command/session.ts';
import type { CommandSpec } from '../../command/spec.ts';
import type { Position } from '../journal/journal.ts';
import type { CommandSnapshot } from '../journal/recorder.ts';
import { normalExitCode } from '../model/outcome.ts';
import type { Methods } from './back.ts';
import type { ExecutionContext } from './context.ts';
import type { CommandInvocation } from './invocation.ts';
import { ReplayScope } from './replay-scope.ts';
import { runScope } from './run-scope.ts';
import { withTraits } from './traits.ts';
import { unlistedStepWarnings } from './unlisted.ts';

/** Runs a command's steps in order, from where its journal says that it stands. */
export async function runSteps(invocation: CommandInvocation): Promise<CallResult> {
  const { context, spec, caller } = invocation;
  const { cancellation, host } = context;
  const { recorder } = caller?.scope ?? context;
  const steps = listSteps(invocation);
  const position = recorder.journal.positionOf(invocation.path);
  const remaining = position ? stepsFrom(position, steps, spec) : steps;

  invocation.restoreFolder(position?.folder);
  await recorder.enter(invocation.snapshot(remaining[0]), steps);
  if (recorder === context.recorder && recorder.row.status !== 'waiting') context.replay.markCaughtUp();
  if (spec.flow && !position)
    for (const warning of unlistedStepWarnings(invocation.instance, steps)) invocation.show(warning);

  for (const [index, step] of remaining.entries()) {
    await cancellation.throwIfStopped();
    const next = remaining[index + 1];
    const place = { isFirst: index === 0 && !position?.finished.size, isLast: next === undefined };
    const returned = await runStep(invocation, step, place);

    await cancellation.throwIfCutShort();
    const isExitCode = typeof returned === 'number' && !('returnsData' in invocation.command.source);
    if (isExitCode && returned !== 0) return { exitCode: normalExitCode(returned), result: undefined };

    // The end of the last step is stored together with the end of the run, or of the call.
    if (next === undefined) context.recorder.assertStorable(invocation.snapshot());
    else if (invocation.scope.isJournaled) await advance(context, invocation.snapshot(next), step);

    if (spec.flow) await host.lifecycle.announce('step:finished', { ...invocation.event, step }, context.services);
    if (next !== undefined && !caller) context.handOver();
    if (next === undefined && !isExitCode) return { exitCode: 0, result: returned };
  }

  return { exitCode: 0, result: undefined };
}

/** The steps that are still to run. A deploy may have changed the list since the position was stored. */
function stepsFrom(position: Position, steps: string[], { name }: CommandSpec): string[] {
  if (!steps.includes(position.step)) {
    const message = `The run stands at the step ${quote(position.step)}, which ${name} no longer has.`;
    throw new CuecardError('step_not_found', `${message} Put the step back and retry, or start the command again.`);
  }

  return [position.step, ...steps.filter((step) => step !== position.step && !position.finished.has(step))];
}

/** Commits the end of a step: its state, its output and the position, together. */
async function advance({ recorder, replay }: ExecutionContext, next: CommandSnapshot, finished: string): Promise<void> {
  recorder.advance(next, finished);
  recorder.work();
  await recorder.commit();
  replay.markCaughtUp();
}

async function runStep(
  invocation: CommandInvocation,
  step: string,
  place: { isFirst: boolean; isLast: boolean },
): Promise<unknown> {
  const { command, path } = invocation;
  const outer = invocation.caller?.scope;
  const scope = new ReplayScope(invocation, `${path}/${JSON.stringify(step)}`, {
    forbidsWaits: outer?.forbidsWaits ?? false,
    isJournaled: outer?.isJournaled ?? true,
    mayRepeat: outer?.mayRepeat || invocation.snapshot(step).idempotent,
  });
  invocation.step = step;
  invocation.scope = scope;

  const { host, services } = invocation.context;
  if (invocation.spec.flow) await host.lifecycle.announce('step:starting', { ...invocation.event, step }, services);
  const perform = (): unknown => (invocation.instance as Methods)[step]?.();
  return runScope(scope, command.definition.traits ? () => withTraits(command, place, perform) : perform);
}

/** The command's steps. Every name is checked here, before any of them runs. */
function listSteps(invocation: CommandInvocation): string[] {
  const methods = invocation.instance as Methods;
  const required = invocation.spec.flow ? 'promptFlowSteps' : 'handle';
  const refuse = (code: 'definition_invalid' | 'step_not_found', problem: string): never => {
    throw new CuecardError(code, `The command ${quote(invocation.spec.name)} ${problem}`);
  };

  if (typeof methods[required] !== 'function') refuse('definition_invalid', `has no ${required}() method.`);
  const steps = invocation.spec.flow ? invocation.scope.run(() => methods[required]?.()) : ['handle'];
  if (!Array.isArray(steps) || steps.length === 0) {
    return refuse('definition_invalid', 'has no steps. promptFlowSteps() must return a list of method names.');
  }

  const names = new Set<string>();
  for (const step of steps) {
    if (typeof step === 'function')
      refuse('definition_invalid', `lists a method as a step. List its name, as in ['${step.name || 'stepName'}'].`);
    if (typeof step !== 'string' || typeof methods[step] !== 'function') {
      const advice = didYouMean(String(step), Object.getOwnPropertyNames(Object.getPrototypeOf(methods)));
      refuse('step_not_found', `lists the step ${quote(step)}, but has no method of that name.${advice}`);
    }
    if (names.has(step))
      refuse('definition_invalid', `lists the step ${quote(step)} twice. Loop inside one step instead.`);
    names.add(step);
  }

  const { idempotent } = invocation.command.definition;
  const unknown = Array.isArray(idempotent) ? idempotent.find((step) => !names.has(step) && !methods[step]) : undefined;
  if (unknown)
    refuse('step_not_found', `calls ${quote(unknown)} idempotent, but has no such step.${didYouMean(unknown, names)}`);

  return [...names];
}
