import type { KeyRow, KeyTable } from '../../run/model/key-table.ts';
import type { Connection } from './connection.ts';
import { PostgresFiles } from './files.ts';

const DOWNLOADS =
  'SELECT run_id AS "runId", id, prompt_id AS "promptId", name, size FROM files WHERE prompt_id IS NULL';

export function keyTable(sql: Connection): KeyTable {
  return {
    read: () => sql.get<KeyRow>('SELECT key_check AS "check", earlier_keys AS earlier FROM store'),
    // The first migration notes the key.
    add: async () => {},
    bind(check) {
      sql.keyCheck = check;
    },
    async replace({ check, earlier }) {
      await sql.transact(async (inside) => {
        await inside.run('LOCK TABLE runs IN SHARE MODE');
        await inside.run('UPDATE store SET key_check = $1, earlier_keys = $2', check, earlier);
      });
      sql.keyCheck = check;
    },
    listJournals: async () =>
      (await sql.all<{ id: string }>('SELECT DISTINCT run_id AS id FROM journal ORDER BY 1')).map(({ id }) => id),
    replacePages: (runId, pages) =>
      sql.transact(async (inside) => {
        for (const [number, page] of pages.entries())
          await inside.run('UPDATE journal SET sealed = $1 WHERE run_id = $2 AND number = $3', page, runId, number);
      }),
    listDownloads: () => sql.all(DOWNLOADS),
    replaceDownload: (file, sealed) =>
      sql.transact(async (inside) => {
        const files = new PostgresFiles(inside);
        await files.remove(file);
        await files.add(file, sealed);
      }),
    removeDownload: (file) => new PostgresFiles(sql).remove(file),
  };
}
