import path from 'node:path';
import { refuseConfig } from '../../app/config/check.ts';
import type { Database } from './database.ts';

export async function openApplicationDatabase(location: string | undefined, root: string): Promise<Database> {
  if (!location) refuseConfig('sync.database is empty. Give the path of a SQLite file, or a database URL.');

  const scheme = /^([a-z][\w+.-]+):\/\//i.exec(location)?.[1];
  if (!scheme) return (await import('./sqlite/connection.ts')).openSqlite(path.resolve(root, location));
  if (/^postgres(ql)?$/.test(scheme)) return (await import('./postgres/connection.ts')).openPostgres(location);
  if (/^(mysql|mariadb)$/.test(scheme)) return (await import('./mysql/connection.ts')).openMysql(location);

  return refuseConfig(`sync.database must be a SQLite file, or a postgres:// or mysql:// URL, not ${scheme}://.`);
}
