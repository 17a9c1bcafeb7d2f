// Opens a SQLite file for tests, benchmarks and scripts, with `pluck()`, `pragma()` and `transaction()`. It takes the
// copy of SQLite that the source does, as two in one process would break each other's locks. On older Nodes the built
// package has a copy of its own, so never open a file that it has open in the same process.
import { DatabaseSync, enhance } from '@photostructure/sqlite';

const [, minor, patch] = (process.versions.sqlite ?? '').split('.').map(Number);
const Database = minor * 1000 + patch >= 51_003 ? process.getBuiltinModule('node:sqlite').DatabaseSync : DatabaseSync;

export function openSqlite(file, options = {}) {
  return enhance(new Database(file, { timeout: 5000, ...options }));
}
