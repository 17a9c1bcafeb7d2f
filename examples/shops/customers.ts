// The application that both platforms run. It writes its table with plain SQL, and knows nothing of sync.
import fs from 'node:fs';
import { fileURLToPath } from 'node:url';
import { DatabaseSync } from '@photostructure/sqlite';
import { defineCommand, defineModule, type Module, table } from 'cuecard';

const SCHEMA = `CREATE TABLE IF NOT EXISTS customers (
  id INTEGER PRIMARY KEY, uuid TEXT NOT NULL UNIQUE, name TEXT NOT NULL, city TEXT NOT NULL, notes TEXT)`;

/** Creates the database if it is not there. */
export function databaseIn(folder: URL): string {
  const file = fileURLToPath(new URL('app.db', folder));
  fs.mkdirSync(folder, { recursive: true });
  const database = new DatabaseSync(file, { timeout: 5000 });
  database.exec(`PRAGMA journal_mode = WAL; ${SCHEMA}`);
  database.close();

  return file;
}

export function customersIn(file: string): Module {
  function run(text: string, ...values: string[]): object[] {
    const database = new DatabaseSync(file, { timeout: 5000 });

    try {
      return database.prepare(text).all(...values);
    } finally {
      database.close();
    }
  }

  return defineModule({
    name: 'customers',
    commands: [
      defineCommand({
        signature: 'customers:add | Add a customer {name} {city} {--notes= : These stay on this platform}',
        handle(io) {
          const values = [crypto.randomUUID(), io.argument('name'), io.argument('city'), io.option('notes') ?? ''];
          run('INSERT INTO customers (uuid, name, city, notes) VALUES (?, ?, ?, ?) RETURNING id', ...values);
          io.success('Added.');
        },
      }),
      defineCommand({
        signature: 'customers:remove | Remove a customer {name}',
        handle(io) {
          const removed = run('DELETE FROM customers WHERE name = ? RETURNING id', io.argument('name'));
          io.line(removed.length > 0 ? 'Removed.' : 'There is no such customer.');
        },
      }),
    ],
    pages: [
      {
        name: 'list',
        title: 'Customers',
        render() {
          table(['Name', 'City', 'Notes'], run('SELECT name, city, notes FROM customers ORDER BY name'));

          return {
            refresh: 1000,
            actions: [
              { label: 'Add', command: 'customers:add' },
              { label: 'Remove', command: 'customers:remove' },
            ],
          };
        },
      },
    ],
  });
}
