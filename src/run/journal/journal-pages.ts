// A journal is stored in encrypted pages, one for each commit that added to it.
import { pagePlace } from '../model/store.ts';
import { type EffectiveEntry, Journal, type JournalEntry } from './journal.ts';
import { applyRewinds } from './rewind.ts';
import type { Storage } from './storage.ts';

/** A run's journal, its entries, and the number of pages that it has. */
export async function readJournal(
  { store, cipher }: Storage,
  id: string,
): Promise<{ journal: Journal; entries: EffectiveEntry[]; pages: number }> {
  const pages = await store.runs.readJournal(id);
  const entries = applyRewinds(
    pages.flatMap((page, number) => cipher.open<JournalEntry[]>(page, pagePlace(id, number))),
  );

  return { journal: new Journal(entries), entries, pages: pages.length };
}
