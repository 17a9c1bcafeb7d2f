import type { Cipher } from '../../base/cipher.ts';
import type { RunStatus } from '../model/record.ts';
import type { Timing } from '../model/standing.ts';
import { type FileRow, type Notifier, pagePlace, type RunRow, type Store } from '../model/store.ts';
import type { Changes } from './changes.ts';
import type { EffectiveEntry, JournalEntry } from './entries.ts';
import type { RunFiles } from './files.ts';
import { Journal } from './journal.ts';
import { applyRewinds } from './rewind.ts';

/** Where the application's pages are served, as far as this process knows. */
export interface AppAddress {
  /** Without a slash at its end. */
  readonly url: string;
  /** Looks for a web server anew. False if `url` is only a guess. */
  refresh(): Promise<boolean>;
}

/** What the writer of one run needs: where the run is written, and who is told. */
export interface WriterStorage {
  store: {
    runs: Pick<Store['runs'], 'insert' | 'commit' | 'redact' | 'findStep' | 'readJournal'> & {
      find(id: string): Promise<Pick<RunRow, 'epoch'> | undefined>;
    };
    items: Store['items'];
  };
  cipher: Pick<Cipher, 'seal' | 'open'>;
  /** Cuecard's own key, token and passwords. They are masked in every run, and kept in no journal. */
  credentials: readonly string[];
  files: Pick<RunFiles, 'findUpload' | 'dropCopies'> & {
    addDownload(...download: Parameters<RunFiles['addDownload']>): Promise<FileRow | undefined>;
  };
  /** Milliseconds for which a waiting, failed or interrupted run can be continued. */
  expireAfter: number;
  /** Set where the config has webhooks. */
  notifier?: Notifier | undefined;
  address: AppAddress;
  /** About how many bytes of a run's output are stored. */
  maxOutput: number;
  /** Called after each commit. */
  onChange(row: Readonly<RunRow>): void;
  /** Called once another status is stored. `before` is undefined for a new run. */
  onStatus(row: Readonly<RunRow>, before: RunStatus | undefined): void;
}

/** The storage of all recorded runs. */
export interface Storage extends WriterStorage {
  store: Store;
  cipher: Cipher;
  files: RunFiles;
  changes: Changes;
  /** Called once a run has been ended without an execution, which would have told the listeners. */
  onUnclaimedEnd(row: Readonly<RunRow>): Promise<void>;
}

export function timingOf({ expireAfter }: WriterStorage): Timing {
  return { now: Date.now(), expireAfter };
}

/** A journal is stored in encrypted pages, one for each commit that added to it. */
export async function readJournal(
  { store, cipher }: WriterStorage,
  id: string,
): Promise<{ journal: Journal; entries: EffectiveEntry[]; pages: number }> {
  const pages = await store.runs.readJournal(id);
  const entries = applyRewinds(
    pages.flatMap((page, number) => cipher.open<JournalEntry[]>(page, pagePlace(id, number))),
  );

  return { journal: new Journal(entries), entries, pages: pages.length };
}
