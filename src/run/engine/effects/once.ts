import { CuecardError } from '../../../base/errors.ts';
import type { OnceWork } from '../../../command/session.ts';
import { withChannel } from '../../../output/channel.ts';
import { quote } from '../../../output/wording.ts';
import type { StateChanges } from '../../journal/state.ts';
import { ReplayScope } from '../replay-scope.ts';
import { runEffect } from './effect.ts';

/** Runs a function, and records its result and the changes that it makes to the state. */
export async function runOnce<Result>(outer: ReplayScope, name: string, work: OnceWork<Result>): Promise<Result> {
  if (typeof name !== 'string' || typeof work !== 'function') {
    throw new CuecardError('definition_invalid', "once() takes a name and a function, as in once('charge', () => …).");
  }

  const { invocation } = outer;
  const slot = outer.takeSlot('once', name);
  let changes: (() => StateChanges) | undefined;

  return runEffect(slot, {
    title: `once(${quote(name)})`,
    changes: () => changes?.(),
    async perform(): Promise<Result> {
      const inside = new ReplayScope(invocation, slot.key, { isInsideOnce: true, mayRepeat: outer.mayRepeat, outer });
      const { recorder } = invocation.execution;
      const idempotencyKey = recorder && !outer.isAside ? recorder.effects.idempotencyKeyOf(slot) : crypto.randomUUID();
      changes = recorder?.effects.watchState(invocation);

      try {
        return await withChannel(inside, () => work({ idempotencyKey }));
      } finally {
        inside.close();
      }
    },
  });
}
