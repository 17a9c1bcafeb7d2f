import type { OnceWork } from '../../command/session.ts';
import { CuecardError } from '../../errors.ts';
import { withChannel } from '../../output/channel.ts';
import { quote } from '../../output/wording.ts';
import type { StateChanges } from '../recording/state.ts';
import { runEffect } from './effect.ts';
import { Section } from './section.ts';

/** Runs a function, and records its result and the changes that it makes to the state. */
export async function runOnce<Result>(outer: Section, name: string, work: OnceWork<Result>): Promise<Result> {
  if (typeof name !== 'string' || typeof work !== 'function') {
    throw new CuecardError('definition_invalid', "once() takes a name and a function, as in once('charge', () => …).");
  }

  const { frame } = outer;
  const slot = outer.takeSlot('once', name);
  let changes: (() => StateChanges) | undefined;

  return runEffect(slot, {
    title: `once(${quote(name)})`,
    changes: () => changes?.(),
    async perform(): Promise<Result> {
      const inside = new Section(frame, slot.key, { isInsideOnce: true, mayRepeat: outer.mayRepeat, outer });
      const { recorder } = frame.run;
      const idempotencyKey = recorder && !outer.isAside ? recorder.effects.idempotencyKeyOf(slot) : crypto.randomUUID();
      changes = recorder?.effects.watchState(frame);

      try {
        return await withChannel(inside, () => work({ idempotencyKey }));
      } finally {
        inside.close();
      }
    },
  });
}
