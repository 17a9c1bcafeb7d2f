import { randomId } from '../../base/ids.ts';
import type { Actor } from '../../command/actor.ts';
import type { BackPlan } from '../engine/back.ts';
import type { Execution } from '../engine/execution.ts';
import { Journal } from '../journal/journal.ts';
import { Recorder } from '../journal/recorder.ts';
import { rewind } from '../journal/rewind.ts';
import { encodeState } from '../journal/state.ts';
import type { Storage } from '../journal/storage.ts';
import type { Writer } from '../journal/writer.ts';

/** Stores that a run has gone back, in one commit, and gives the run that goes on from there. */
export async function storeBack(
  storage: Storage,
  writer: Writer,
  run: Execution,
  plan: BackPlan,
  by: Actor,
): Promise<Execution> {
  const { instance, spec } = run.root;
  const { key, step, undone } = plan;
  const back = key === undefined ? ({ type: 'reset' } as const) : ({ type: 'back', key, undone } as const);
  const state = undone.length > 0 ? encodeState(instance, spec.flow) : undefined;

  // The step's row is read back, so all that belongs in it is stored first.
  await writer.commit();
  const row = await storage.store.runs.findStep(writer.row.id, step);
  const { remaining, promptIds } = rewind(writer.history ?? [], back);

  const repeatsStep = !remaining.some(
    (entry) => entry.type === 'begun' && entry.section === `/${JSON.stringify(step)}`,
  );

  writer.history = remaining;
  writer.append(back);
  writer.append({ type: 'round', id: randomId(8) });
  if (state) writer.append({ type: 'undo', steps: undone, state });
  run.recorder?.keepSupplied(run.desk.answers.unused);
  writer.event({ type: 'back', step, promptIds, ...(repeatsStep ? { repeatsStep } : {}), by });
  if (row) writer.reopenStep(row);
  writer.transition({ type: 'work' });
  writer.set({ idempotent: false });
  await writer.commit();

  return run.renew(new Recorder(writer, new Journal(writer.history), storage), plan);
}
