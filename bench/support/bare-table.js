// The least that a durable write can be: one row in one table, by a prepared statement, committed by itself.

import pg from 'pg';
import { openSqlite } from '../../scripts/sqlite.js';

/** `location` is a PostgreSQL URL or a SQLite file, which is flushed as Cuecard's is. */
export async function openBareTable(location) {
  if (location.startsWith('postgres://')) {
    const pool = new pg.Pool({ connectionString: location, allowExitOnIdle: true }).on('error', () => {});
    await pool.query('CREATE TABLE IF NOT EXISTS bare (id bigserial PRIMARY KEY, body text)');

    return {
      add: (body) => pool.query({ name: 'add', text: 'INSERT INTO bare (body) VALUES ($1)', values: [body] }),
      count: async () => Number((await pool.query('SELECT count(*) FROM bare')).rows[0].count),
    };
  }

  const database = openSqlite(location);
  database.exec('PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL');
  database.exec('CREATE TABLE IF NOT EXISTS bare (id INTEGER PRIMARY KEY, body TEXT)');
  const insert = database.prepare('INSERT INTO bare (body) VALUES (?)');

  return {
    add: (body) => insert.run(body),
    count: () => database.prepare('SELECT count(*) FROM bare').pluck().get(),
  };
}
