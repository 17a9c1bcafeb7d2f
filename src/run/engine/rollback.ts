import { CuecardError, messageOf } from '../../base/errors.ts';
import { listOf } from '../../base/wording.ts';
import type { CallResult } from '../../command/session.ts';
import { type Tone, textEvent } from '../../output/events.ts';
import { ROLLBACK } from '../journal/entries.ts';
import type { CommandSnapshot } from '../journal/recorder.ts';
import { type Methods, undoMethodOf } from './back.ts';
import { constructCommand } from './construct.ts';
import type { CommandInvocation } from './invocation.ts';
import { ReplayScope } from './replay-scope.ts';
import { runScope } from './run-scope.ts';

const STATE_IS_LOST =
  "The step's process died, so the undo methods get the state from its start, with the changes made inside its once() calls.";

/** Runs the undo methods of the steps that have started, latest first, from where the journal says that they stand. */
export async function rollBack(invocation: CommandInvocation): Promise<CallResult> {
  const { recorder, replay, cancellation, host, client, starter } = invocation.context;
  const { rollback, journal, runId } = recorder;
  if (!rollback || !runId) throw new CuecardError('internal', 'A run without a rollback was asked to roll back.');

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
    if (recorder.row.batches.some(({ command }) => command))
      await (await host.runs()).children.cancelAll(runId, starter.user, client);

    const { isWhole, folder } = rollback.restoreState(invocation.instance);
    invocation.restoreFolder(folder);
    say(
      undone.length > 0
        ? `Rolling back ${listOf(undone, 'and')}.`
        : 'None of the steps that have run has an undo method.',
    );
    if (!isWhole && undone.length > 0) say(STATE_IS_LOST, 'warning');
  }
  await recorder.enter(snapshotAt(left[0] ?? ''), []);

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

  const skipped = rollback.complete(undone);
  if (skipped.length > 0 && recorder.row.endsAs === 'failed')
    say(
      `The work of ${listOf(skipped, 'and')} stands, for want of an undo method, so a retry will not repeat it.`,
      'warning',
    );

  return { exitCode: 0, result: undefined };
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
