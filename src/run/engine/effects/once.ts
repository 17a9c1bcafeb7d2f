import { CuecardError } from '../../../base/errors.ts';
import { quote } from '../../../base/wording.ts';
import type { OnceWork } from '../../../command/session.ts';
import { MIXED_CHANGES } from '../../model/distrust.ts';
import { ReplayScope } from '../replay-scope.ts';
import { enterScope, followAuthors } from './authorship.ts';
import { runEffect } from './effect.ts';
import { distrustStep, refusePassedCleanup } from './new-work.ts';

/** Runs a function, and records its result and the changes that it makes to the state. */
export async function runOnce<Result>(outer: ReplayScope, name: string, work: OnceWork<Result>): Promise<Result> {
  if (typeof name !== 'string' || typeof work !== 'function') {
    throw new CuecardError('definition_invalid', "once() takes a name and a function, as in once('charge', () => …).");
  }

  const { owner, mayRepeat } = outer;
  const { effects } = outer.recorder;
  const operation = outer.nextOperation('once', name);
  const title = `once(${quote(name)})`;
  // An item must not change the state, so there is nothing to find.
  const tracker = operation.recorded?.result || outer.isInItem ? undefined : effects.trackerOf(owner.instance);
  const stopFollowing = tracker && followAuthors(owner.context, tracker);
  let inside: ReplayScope;
  let written: { size: number } | undefined;

  // The end is recorded in the same scope, so that no other code comes between the last change and the result.
  function within(attempt: () => Promise<Result>): Promise<Result> {
    inside = new ReplayScope(owner, operation.key, { forbidsWaits: true, mayRepeat, outer });
    written = tracker?.watch(operation.key);
    if (tracker) enterScope(inside);

    return inside.run(attempt);
  }

  async function perform(): Promise<Result> {
    try {
      const result = await work({ idempotencyKey: effects.idempotencyKeyOf(operation) });
      if (inside.hasPassedCleanup) await refusePassedCleanup(inside);
      return result;
    } finally {
      inside.close();
    }
  }

  try {
    const result = await runEffect(outer, operation, { title, within, perform, tracker });
    if (written && written.size < (operation.recorded?.owed ?? 0)) await distrustStep(outer, MIXED_CHANGES);

    return result;
  } finally {
    tracker?.unwatch(operation.key);
    stopFollowing?.();
  }
}
