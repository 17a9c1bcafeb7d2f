import type { Run, RunParts } from '../engine/run.ts';
import { readJournal } from '../recording/journal-pages.ts';
import { Recorder } from '../recording/recorder.ts';
import type { Storage } from '../recording/storage.ts';
import type { Writer } from '../recording/writer.ts';
import { storeBack } from './going-back.ts';
import type { HeldRuns } from './held-runs.ts';

/** How a run gives way to a replay of itself. It stays with this process, and requests for it wait meanwhile. */
export function successionFor(storage: Storage, held: HeldRuns, writer: Writer): RunParts['succession'] {
  const { id } = writer.row;

  async function storeRetry(run: Run): Promise<Run> {
    run.recorder?.keepSupplied(run.desk.answers.unused);
    await writer.commit();
    const { journal } = await readJournal(storage, id);

    return run.renew(new Recorder(writer, journal, storage));
  }

  return {
    back: async (run, plan, user) => (await held.admit(id, () => storeBack(storage, writer, run, plan, user))) as Run,
    retry: async (run) => (await held.admit(id, () => storeRetry(run))) as Run,
  };
}
