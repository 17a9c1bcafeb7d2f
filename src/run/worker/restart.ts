import type { Execution, ExecutionParts } from '../engine/execution.ts';
import { readJournal } from '../journal/journal-pages.ts';
import { Recorder } from '../journal/recorder.ts';
import type { Storage } from '../journal/storage.ts';
import type { Writer } from '../journal/writer.ts';
import type { ActiveRuns } from './active-runs.ts';
import { storeBack } from './going-back.ts';

/** How a run gives way to a replay of itself. It stays with this process, and requests for it wait meanwhile. */
export function successionFor(storage: Storage, held: ActiveRuns, writer: Writer): ExecutionParts['succession'] {
  const { id } = writer.row;

  async function storeRetry(run: Execution): Promise<Execution> {
    run.recorder?.keepSupplied(run.desk.answers.unused);
    await writer.commit();
    const { journal } = await readJournal(storage, id);

    return run.renew(new Recorder(writer, journal, storage));
  }

  return {
    back: async (run, plan, user) =>
      (await held.admit(id, () => storeBack(storage, writer, run, plan, user))) as Execution,
    retry: async (run) => (await held.admit(id, () => storeRetry(run))) as Execution,
  };
}
