// Text search over runs, with an FTS5 trigram index.

import { foldForSearch, searchedText } from '../../run/model/searched-text.ts';
import type { RunRow } from '../../run/model/store.ts';
import { fieldsIn, type StoredRun } from '../run-columns.ts';
import type { Connection } from './connection.ts';

export type Condition = [sql: string, ...values: string[]];

const SHORTEST_INDEXED = 3;
/** With more matches than this, scanning the newest runs fills a page sooner than sorting the matches. */
const MAX_SORTED = 1000;

export function indexForSearch(sql: Connection, id: string): void {
  const stored = sql.get<StoredRun>(
    'SELECT id, command, description, created_by, input, error, attempts FROM runs WHERE id = ?',
    id,
  );
  if (!stored) return;

  const update = 'ON CONFLICT (run_id) DO UPDATE SET text = excluded.text WHERE text != excluded.text';
  sql.run(`INSERT INTO searched (run_id, text) VALUES (?, ?) ${update}`, id, searchedText(fieldsIn(stored) as RunRow));
}

/** The SQL condition for runs that contain a text. If `isFew`, it lists their ids. */
export function havingText(sql: Connection, search: string): { condition: Condition; isFew: boolean } {
  const text = foldForSearch(search);
  const byReading: Condition = ['EXISTS (SELECT 1 FROM searched WHERE run_id = id AND instr(text, ?))', text];
  if ([...text].length < SHORTEST_INDEXED) return { condition: byReading, isFew: false };

  const found = sql.all<{ rowid: number }>(
    'SELECT rowid FROM searched_index WHERE searched_index MATCH ? LIMIT ?',
    `"${text.replaceAll('"', '""')}"`,
    MAX_SORTED + 1,
  );
  if (found.length > MAX_SORTED) return { condition: byReading, isFew: false };

  const ids = 'SELECT run_id FROM searched WHERE number IN (SELECT value FROM json_each(?))';
  return { condition: [`id IN (${ids})`, JSON.stringify(found.map(({ rowid }) => rowid))], isFew: true };
}
