import { withBatch } from '../model/batches.ts';
import { withClosed } from '../model/callbacks.ts';
import type { Journal } from './journal.ts';
import type { Writer } from './writer.ts';

/** Closes the callbacks and marks the batches that Back, Reset, a fresh retry or a rollback has dropped from the journal. */
export function retireTakenBack(writer: Writer, journal: Journal): void {
  const { callbacks, batches } = writer.row;
  if (callbacks.length === 0 && batches.length === 0) return;

  const { ids } = journal;
  writer.set({ callbacks: withClosed(callbacks, (id) => !ids.has(id)) });

  // The batches of undo methods are dropped at the rollback's end, but their work stands.
  for (const batch of batches.filter(({ id, step }) => !ids.has(id) && writer.row.steps.includes(step)))
    writer.set(withBatch(writer.row, { ...batch, state: 'replaced', rate: null, remaining: null }));
}
