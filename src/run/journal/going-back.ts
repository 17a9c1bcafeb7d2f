import { randomId } from '../../base/ids.ts';
import type { Actor } from '../../command/actor.ts';
import type { CommandSnapshot, Rewind } from './recorder.ts';
import { rewind } from './rewind.ts';
import { encodeState } from './state/fields.ts';
import type { Writer } from './writer.ts';

/** Gathers all the changes of a Back or a Reset, for the writer's next commit. */
export async function appendRewind(
  writer: Writer,
  { key, step, undone }: Rewind,
  from: CommandSnapshot,
  by: Actor,
): Promise<void> {
  const move = key === undefined ? ({ type: 'reset' } as const) : ({ type: 'back', key, undone } as const);
  const state = undone.length > 0 ? encodeState(from.instance, from.isFlow) : undefined;

  // The step's row is read back, so all that belongs in it is stored first.
  await writer.commit();
  const row = await writer.storage.store.runs.findStep(writer.row.id, step);
  const { remaining, promptIds } = rewind(writer.history ?? [], move);
  const repeatsStep = !remaining.some(
    (entry) => entry.type === 'begun' && entry.section === `/${JSON.stringify(step)}`,
  );

  writer.history = remaining;
  writer.append(move);
  writer.append({ type: 'round', id: randomId(8) });
  if (state) writer.append({ type: 'undo', steps: undone, state, folder: from.folder });
  writer.events.add({ type: 'back', step, promptIds, ...(repeatsStep ? { repeatsStep } : {}), by });
  if (row) writer.events.reopenStep(row);
  writer.transition({ type: 'work', open: [] });
  writer.set({ idempotent: false, ...(row && { currentStep: step }) });
}
