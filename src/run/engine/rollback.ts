import { CuecardError, messageOf } from '../../base/errors.ts';
import { listOf } from '../../base/wording.ts';
import type { CallResult } from '../../command/session.ts';
import { type Tone, textEvent } from '../../output/events.ts';
import { ROLLBACK } from '../journal/entries.ts';
import type { CommandSnapshot } from '../journal/recorder.ts';
import { type Methods, undoMethodOf } from './back.ts';
import { constructCommand } from './construct.ts';
import type { ExecutionContext } from './context.ts';
import type { CommandInvocation } from './invocation.ts';
import { ReplayScope } from './replay-scope.ts';
import { runScope } from './run-scope.ts';

const STATE_IS_LOST =
  "The step's process died, so the undo methods get the state from its start, with the changes made inside its once() calls.";

/** Runs the undo methods of the steps that have started, latest first, from where the journal says that they stand. */
export async function rollBack(invocation: CommandInvocation): Promise<CallResult> {
  const { context } = invocation;
  const { recorder, replay, cancellation } = context;
  const { rollback, journal } = recorder;
  if (!rollback) throw new CuecardError('internal', 'A run without a rollback was asked to roll back.');

  const say = (text: string, tone: Tone = 'comment'): void => invocation.show(textEvent('stderr', `${text}\n`, tone));
  const snapshotAt = (step: string): CommandSnapshot => ({ ...invocation.snapshot(step), path: ROLLBACK });

  if (recorder.row.status !== 'waiting') replay.markCaughtUp();
  invocation.instance = await constructCommand(invocation);

  const methods = invocation.instance as Methods;
  const undone = rollback.startedSteps.filter((step) => typeof methods[undoMethodOf(step)] === 'function').reverse();
  const position = journal.positionOf(ROLLBACK);
  const left = undone.filter((step) => !position?.finished.has(step));

  rollback.plan(undone.map(undoMethodOf));
  if (position) {
    invocation.restoreFolder(position.folder);
  } else {
    await stopChildren(context);

    const { isWhole, folder } = rollback.restoreState(invocation.instance);
    invocation.restoreFolder(folder);
    const plan =
      undone.length > 0
        ? `Rolling back ${listOf(undone, 'and')}.`
        : 'None of the steps that have run has an undo method.';
    say(`${plan} The cause: ${recorder.row.error?.message.split('\n')[0]}`);
    if (!isWhole && undone.length > 0) say(STATE_IS_LOST, 'warning');
  }
  if (undone.length > 0) await recorder.enter(snapshotAt(left[0] ?? ''), []);

  for (const [index, step] of left.entries()) {
    await cancellation.throwIfStopped();
    rollback.startStep(undoMethodOf(step));
    await recorder.commit();

    await undo(invocation, step);
    await cancellation.throwIfCutShort();

    recorder.advance(snapshotAt(left[index + 1] ?? ''), step);
    rollback.finishStep();
    await recorder.commit();
    replay.markCaughtUp();
  }

  const [child] = await stopChildren(context);
  if (child)
    throw new CuecardError(
      'rollback_failed',
      `The rollback of its child run ${child} has failed. Try that one again or dismiss it, and then this one.`,
    );

  const standing = rollback.stepsWithWork.filter((step) => !undone.includes(step));
  if (standing.length > 0) say(`The work of ${listOf(standing, 'and')} stands, for want of an undo method.`, 'warning');
  rollback.complete(undone, (step) => invocation.snapshot(step).idempotent);

  return { exitCode: 0, result: undefined };
}

/** Call it before a retry enters its first step. */
export function warnOfSkippedSteps(invocation: CommandInvocation): void {
  const skipped = invocation.context.recorder.rollback?.skippedSteps ?? [];
  const warning = `This retry skips ${listOf(skipped, 'and')}: without an undo method, the work of a finished step stands.\n`;

  if (skipped.length > 0) invocation.show(textEvent('stderr', warning, 'warning'));
}

/** Gives the ids of the children whose own rollback has failed. They may need this run's permit for it. */
async function stopChildren(context: ExecutionContext): Promise<string[]> {
  const { recorder, host, permit, starter, client, cancellation } = context;
  const { runId } = recorder;
  if (!runId || !recorder.row.batches.some(({ command }) => command)) return [];

  await permit?.giveBack();
  const failed = await (await host.runs()).children.cancelAll(runId, starter.user, { client });
  await Promise.race([permit?.take(), cancellation.halted]);
  await cancellation.throwIfStopped();

  return failed;
}

async function undo(invocation: CommandInvocation, step: string): Promise<void> {
  const method = undoMethodOf(step);
  const mayRepeat = [step, method].some((name) => invocation.snapshot(name).idempotent);

  invocation.step = method;
  invocation.scope = new ReplayScope(invocation, `${ROLLBACK}/${JSON.stringify(method)}`, {
    forbidsWaits: false,
    mayRepeat,
  });

  try {
    const returned = await runScope(invocation.scope, () => (invocation.instance as Methods)[method]?.());
    if (typeof returned === 'number' && returned !== 0) throw new Error(`It returned the exit code ${returned}.`);
  } catch (error) {
    throw new CuecardError(
      'rollback_failed',
      `${method} failed: ${messageOf(invocation.context.host.mapError(error))}`,
      { cause: error },
    );
  }
}
