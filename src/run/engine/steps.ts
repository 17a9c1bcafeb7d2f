import { CuecardError } from '../../base/errors.ts';
import type { CallResult } from '../../command/session.ts';
import { withChannel } from '../../output/channel.ts';
import { didYouMean, quote } from '../../output/wording.ts';
import { normalExitCode } from '../model/outcome.ts';
import type { CommandInvocation } from './invocation.ts';
import { ReplayScope } from './replay-scope.ts';
import { withTraits } from './traits.ts';
import { warnOfUnlisted } from './unlisted.ts';

type Methods = Record<string, (() => unknown) | undefined>;

/** Runs a command's steps in order, from where its journal says that it stands. */
export async function runSteps(frame: CommandInvocation): Promise<CallResult> {
  const { execution } = frame;
  const steps = listSteps(frame);
  const position = execution.recorder?.journal.positionOf(frame.path);
  const isAtStart = !position?.finished.size;
  const remaining = await enter(frame, steps);
  if (frame.spec.flow && !position) warnOfUnlisted(frame, steps);

  for (const [index, step] of remaining.entries()) {
    await execution.throwIfStopped();
    const next = remaining[index + 1];
    const returned = await runStep(frame, step, { isFirst: isAtStart && index === 0, isLast: next === undefined });

    if (!execution.cancellation.letsWorkCount || execution.isOver) await execution.throwIfStopped();
    const isExitCode = typeof returned === 'number' && !('returnsData' in frame.command.source);
    if (isExitCode && returned !== 0) return { exitCode: normalExitCode(returned), result: undefined };

    // The end of the last step is stored together with the end of the run, or of the call.
    if (next === undefined) execution.recorder?.assertStorable(frame);
    else if (!frame.section.isAside) await execution.recorder?.advance(frame, step, next);

    if (frame.spec.flow) await execution.host.lifecycle.announce('step:finished', { ...frame.event, step });
    if (execution.isLeaving && next !== undefined && !frame.caller) execution.enqueue();
    if (next === undefined && !isExitCode) return { exitCode: 0, result: returned };
  }

  return { exitCode: 0, result: undefined };
}

/** Whether a step may run again without anybody asking for that. */
export function isIdempotent({ command }: CommandInvocation, step: string): boolean {
  const { idempotent = false } = command.definition;

  return typeof idempotent === 'boolean' ? idempotent : idempotent.includes(step);
}

/** Stores the start of a command, or restores its state. Returns the steps that are still to run. */
async function enter(frame: CommandInvocation, steps: string[]): Promise<string[]> {
  if (frame.caller?.section.isAside) return steps;

  const { recorder } = frame.execution;
  const position = recorder?.journal.positionOf(frame.path);

  if (position && !steps.includes(position.step)) {
    const message = `The run stands at the step ${quote(position.step)}, which ${frame.spec.name} no longer has.`;
    throw new CuecardError('step_not_found', `${message} Put the step back and retry, or start the command again.`);
  }

  await recorder?.enter(frame, steps, position);
  if (recorder?.status !== 'waiting') frame.execution.markCaughtUp();
  if (!position) return steps;

  return [position.step, ...steps.filter((step) => step !== position.step && !position.finished.has(step))];
}

async function runStep(
  frame: CommandInvocation,
  step: string,
  place: { isFirst: boolean; isLast: boolean },
): Promise<unknown> {
  const section = new ReplayScope(frame, `${frame.path}/${JSON.stringify(step)}`, {
    isInsideOnce: frame.caller?.section.isInsideOnce ?? false,
    isAside: frame.caller?.section.isAside ?? false,
    mayRepeat: frame.caller?.section.mayRepeat || isIdempotent(frame, step),
  });
  frame.step = step;
  frame.section = section;

  if (frame.spec.flow) await frame.execution.host.lifecycle.announce('step:starting', { ...frame.event, step });
  const perform = (): unknown => (frame.instance as Methods)[step]?.();
  try {
    const returned = await withChannel(
      section,
      frame.command.definition.traits ? () => withTraits(frame, place, perform) : perform,
    );
    const { unawaited } = section;
    if (unawaited.hasWork) await unawaited.finishWork();
    if (unawaited.hasPrompt) await unawaited.refusePrompt(frame.title);

    return returned;
  } finally {
    section.close();
  }
}

/** The command's steps. Every name is checked here, before any of them runs. */
function listSteps(frame: CommandInvocation): string[] {
  const methods = frame.instance as Methods;
  const required = frame.spec.flow ? 'promptFlowSteps' : 'handle';
  const refuse = (code: 'definition_invalid' | 'step_not_found', problem: string): never => {
    throw new CuecardError(code, `The command ${quote(frame.spec.name)} ${problem}`);
  };

  if (typeof methods[required] !== 'function') refuse('definition_invalid', `has no ${required}() method.`);
  const steps = frame.spec.flow ? withChannel(frame.section, () => methods[required]?.()) : ['handle'];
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

  const { idempotent } = frame.command.definition;
  const unknown = Array.isArray(idempotent) ? idempotent.find((step) => !names.has(step) && !methods[step]) : undefined;
  if (unknown)
    refuse('step_not_found', `calls ${quote(unknown)} idempotent, but has no such step.${didYouMean(unknown, names)}`);

  return [...names];
}
