import { CuecardError } from '../../../base/errors.ts';
import { quote } from '../../../base/wording.ts';
import type { OnceWork } from '../../../command/session.ts';
import { ReplayScope } from '../replay-scope.ts';
import { type Effect, runEffect } from './effect.ts';

/** Runs a function, and records its result and the changes that it makes to the state. */
export async function runOnce<Result>(outer: ReplayScope, name: string, work: OnceWork<Result>): Promise<Result> {
  if (typeof name !== 'string' || typeof work !== 'function') {
    throw new CuecardError('definition_invalid', "once() takes a name and a function, as in once('charge', () => …).");
  }

  const { owner, mayRepeat } = outer;
  const { effects } = outer.recorder;
  const operation = outer.nextOperation('once', name);
  let changes: Effect<Result>['changes'];

  return runEffect(outer, operation, {
    title: `once(${quote(name)})`,
    changes: () => changes?.(),
    async perform(): Promise<Result> {
      const inside = new ReplayScope(owner, operation.key, { forbidsWaits: true, mayRepeat, outer });
      const idempotencyKey = effects.idempotencyKeyOf(operation);
      changes = effects.watchState(owner.instance);

      try {
        return await inside.run(() => work({ idempotencyKey }));
      } finally {
        inside.close();
      }
    },
  });
}
