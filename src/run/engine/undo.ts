// What a command's own code does when its run goes back.

import { never } from '../../base/deferred.ts';
import { CuecardError } from '../../base/errors.ts';
import type { FormRefusal } from '../../prompt/description.ts';
import { findBackTarget } from '../journal/rewind.ts';
import { type Methods, RESET_METHOD, undoMethodOf } from './back.ts';
import { constructCommand } from './construct.ts';
import type { ExecutionContext } from './context.ts';
import type { CommandInvocation } from './invocation.ts';
import { ReplayScope } from './replay-scope.ts';

/**
 * Runs the undo methods that a Back has left to do, on the state as it was then. Each is committed when it is done,
 * so a retry after a failure or a crash goes on with the next.
 */
export async function runUndoMethods(invocation: CommandInvocation, steps: string[]): Promise<void> {
  const { recorder, replay, cancellation } = invocation.context;
  const instance = await constructCommand(invocation);
  recorder.beginUndo(instance);
  invocation.restoreFolder(recorder.journal.pendingUndo?.folder);
  replay.markCaughtUp();

  for (const [index, step] of steps.entries()) {
    await cancellation.throwIfStopped();
    invocation.step = step === RESET_METHOD ? step : undoMethodOf(step);
    invocation.scope = new ReplayScope(invocation, '/undo', { forbidsWaits: true, isJournaled: false });

    await invocation.scope.run(() => (instance as Methods)[invocation.step]?.());
    await cancellation.throwIfCutShort();
    recorder.advanceUndo({ ...invocation.snapshot(), instance }, steps.slice(index + 1));
    await recorder.commit();
  }
}

/**
 * Asks the form that was answered last again, with its values filled in and what is wrong with them. The work that has
 * followed it is forgotten, and not undone. The code that calls this stays there for good.
 */
export async function refuseLastForm(context: ExecutionContext, { message, fields }: FormRefusal): Promise<never> {
  const { recorder, cancellation, client } = context;
  await cancellation.throwIfStopped();
  const target = findBackTarget(recorder.history);
  if (!target) throw new CuecardError('back_refused', message);

  const masked = fields && Object.fromEntries(Object.entries(fields).map(([key, text]) => [key, recorder.mask(text)]));
  const refusedValues = { message: recorder.mask(message), fields: masked };
  // If that cannot be stored, the run ends as interrupted.
  context
    .rewind({ key: target.key, step: target.step, undone: [], refusal: null, refusedValues }, client.user)
    .catch(() => {});

  return never();
}
