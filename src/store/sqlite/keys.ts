import type { KeyRow, KeyTable } from '../../run/model/key-table.ts';
import type { Connection } from './connection.ts';
import type { SqliteFiles } from './files.ts';

const DOWNLOADS = 'SELECT run_id AS runId, id, prompt_id AS promptId, name, size FROM files WHERE prompt_id IS NULL';

export function keyTable(sql: Connection, files: SqliteFiles): KeyTable {
  return {
    read: () => sql.readOne<KeyRow>('SELECT key_check AS "check", earlier_keys AS earlier FROM store'),
    add: (check) => sql.execute('INSERT INTO store SELECT ?, NULL WHERE NOT EXISTS (SELECT 1 FROM store)', check),
    bind(check) {
      sql.keyCheck = check;
    },
    async replace({ check, earlier }) {
      await sql.write(() => {
        sql.run('DELETE FROM store');
        sql.run('INSERT INTO store VALUES (?, ?)', check, earlier);
      });
      sql.keyCheck = check;
      sql.truncateWal();
    },
    listJournals: async () =>
      (await sql.readAll<{ id: string }>('SELECT DISTINCT run_id AS id FROM journal ORDER BY 1')).map(({ id }) => id),
    replacePages: (runId, pages) =>
      sql.write(() => {
        for (const [number, page] of pages.entries())
          sql.run('UPDATE journal SET sealed = ? WHERE run_id = ? AND number = ?', page, runId, number);
      }),
    listDownloads: () => sql.readAll(DOWNLOADS),
    replaceDownload: (file, sealed) => files.replace(file, sealed),
    removeDownload: (file) => files.remove(file),
  };
}
