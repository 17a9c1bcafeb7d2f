// Finding runs by text, with the index of trigrams that docs/scaling.md offers. It needs an extension, so it is optional.
import { foldForSearch } from '../../run/model/searched-text.ts';
import type { Connection } from './connection.ts';

export const SEARCHED = '(searched_names || chr(10) || searched_input || chr(10) || searched_error)';

/** The index leaves these out, as it would be written again at each of their prompts. */
const IS_OPEN = "status IN ('queued', 'running', 'waiting')";
/** Text that so many of the newest runs have is found sooner by reading on. */
const COMMON = { some: 5, of: 500 };
const MOST_LISTED = 5000;

const IS_INDEX_USEFUL = `SELECT FROM pg_index WHERE indexrelid = to_regclass('runs_by_text') AND indisvalid AND NOT EXISTS (
    SELECT FROM (SELECT ${SEARCHED} AS text FROM runs ORDER BY id DESC LIMIT ${COMMON.of}) AS newest
    WHERE strpos(text, $1) > 0 OFFSET ${COMMON.some - 1}
  )`;
const HAVING_TEXT = `WITH ended AS MATERIALIZED (SELECT id FROM runs WHERE NOT ${IS_OPEN} AND ${SEARCHED} LIKE $1)
  SELECT id FROM ended UNION ALL SELECT id FROM runs WHERE ${IS_OPEN} AND ${SEARCHED} LIKE $1 LIMIT ${MOST_LISTED + 1}`;

/** The ids of all runs with some text. Undefined if they are many, or if only reading the runs can tell. */
export async function findByText(sql: Connection, search: string): Promise<string[] | undefined> {
  const text = foldForSearch(search);
  // Which other characters the index has depends on the database's locale.
  if (!/[a-z0-9]{3}/.test(text) || (await sql.run(IS_INDEX_USEFUL, text)) === 0) return undefined;

  const found = await sql.queryUnprepared<{ id: string }>(HAVING_TEXT, `%${text.replace(/[\\%_]/g, '\\$&')}%`);
  return found.length > MOST_LISTED ? undefined : found.map(({ id }) => id);
}
