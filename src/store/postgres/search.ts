// Text search with the optional trigram index from docs/scaling.md, which needs the pg_trgm extension.
import { foldForSearch } from '../../run/model/searched-text.ts';
import type { Connection } from './connection.ts';

export const SEARCHED = '(searched_names || chr(10) || searched_input || chr(10) || searched_error)';

/** The index excludes open runs, because every prompt would rewrite their entries. */
const IS_OPEN = "status IN ('queued', 'running', 'waiting')";
/** If at least 5 of the newest 500 runs match, a scan fills a page sooner than the index does. */
const COMMON = { some: 5, of: 500 };
const MAX_LISTED = 5000;

const IS_INDEX_USEFUL = `SELECT FROM pg_index WHERE indexrelid = to_regclass('runs_by_text') AND indisvalid AND NOT EXISTS (
    SELECT FROM (SELECT ${SEARCHED} AS text FROM runs ORDER BY id DESC LIMIT ${COMMON.of}) AS newest
    WHERE strpos(text, $1) > 0 OFFSET ${COMMON.some - 1}
  )`;
const HAVING_TEXT = `WITH ended AS MATERIALIZED (SELECT id FROM runs WHERE NOT ${IS_OPEN} AND ${SEARCHED} LIKE $1)
  SELECT id FROM ended UNION ALL SELECT id FROM runs WHERE ${IS_OPEN} AND ${SEARCHED} LIKE $1 LIMIT ${MAX_LISTED + 1}`;

/** The ids of the runs that contain a text. Undefined if there are too many, or the index does not help. */
export async function findByText(sql: Connection, search: string): Promise<string[] | undefined> {
  const text = foldForSearch(search);
  // The index needs three ASCII letters or digits in a row. Other characters depend on the database's locale.
  if (!/[a-z0-9]{3}/.test(text) || (await sql.run(IS_INDEX_USEFUL, text)) === 0) return undefined;

  const found = await sql.queryUnprepared<{ id: string }>(HAVING_TEXT, `%${text.replace(/[\\%_]/g, '\\$&')}%`);
  return found.length > MAX_LISTED ? undefined : found.map(({ id }) => id);
}
