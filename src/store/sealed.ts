// All that a store keeps encrypted: the journals of runs that can go on, and downloads.

import type { Cipher } from '../base/cipher.ts';
import { hasCode, systemCodeOf } from '../base/errors.ts';
import { openFile, resealFile } from '../base/sealed-file.ts';
import { type FileRow, pagePlace, type Store } from '../run/model/store.ts';

/** A run's journal, or with `file` one of its downloads. */
export interface SealedItem {
  runId: string;
  file?: FileRow;
  opens: boolean;
}

/** Tries a cipher on each item. An empty download, or one whose file has been deleted, is left out. */
export async function* surveySealed({ keys, runs, files }: Store, cipher: Cipher): AsyncGenerator<SealedItem> {
  for (const runId of await keys.listJournals()) {
    const pages = await runs.readJournal(runId);
    yield { runId, opens: pages.every((page, number) => cipher.canOpen(page, pagePlace(runId, number))) };
  }

  for (const file of await keys.listDownloads()) {
    try {
      for await (const _ of openFile(cipher, file.id, files.read(file)));
      if (file.size > 0) yield { runId: file.runId, file, opens: true };
    } catch (error) {
      if (hasCode(error, 'key_invalid')) yield { runId: file.runId, file, opens: false };
      else if (systemCodeOf(error) !== 'ENOENT') throw error;
    }
  }
}

/** Seals an item anew, with the first of the cipher's keys. */
export async function reseal({ keys, runs, files }: Store, cipher: Cipher, { runId, file }: SealedItem): Promise<void> {
  if (file) return keys.replaceDownload(file, resealFile(cipher, cipher, file.id, files.read(file)));

  const pages = (await runs.readJournal(runId)).map((page, number) => {
    const place = pagePlace(runId, number);
    return cipher.sealBytes(cipher.openBytes(page, place), place);
  });
  await keys.replacePages(runId, pages);
}
