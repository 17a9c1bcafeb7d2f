// Sync's connection to an application's SQLite file, beside the application's own in the same process.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { DatabaseSync } from '@photostructure/sqlite';
import fc from 'fast-check';
import { describe, expect, onTestFinished, test } from 'vitest';
import { root } from '../../scripts/project.js';
import { Rows } from '../../src/sync/database/rows.ts';
import { sql } from '../../src/sync/database/sql.ts';
import { openSqlite } from '../../src/sync/database/sqlite/connection.ts';
import { scratchFolder } from '../support/project.ts';
import { addSync, caughtUp, createPair } from './platforms.ts';

async function open(schema = 'CREATE TABLE notes (id INTEGER PRIMARY KEY, body)') {
  const file = path.join(scratchFolder(), 'app.db');
  const own = new DatabaseSync(file);
  own.exec(`${schema}; PRAGMA journal_mode = WAL`);
  const database = await openSqlite(file);
  onTestFinished(async () => {
    await database.close();
    own.close();
  });

  return { file, own, database };
}

/** The other processes that have a file open. */
function holdersOf(file) {
  const hasOpen = (pid) =>
    fs.readdirSync(`/proc/${pid}/fd`).some((each) => fs.readlinkSync(`/proc/${pid}/fd/${each}`) === file);

  return fs
    .readdirSync('/proc')
    .map(Number)
    .filter((pid) => {
      try {
        return pid && pid !== process.pid && hasOpen(pid);
      } catch {
        return false;
      }
    });
}

test.each(['UTF-8', 'UTF-16le'])('any value is read as it was written, in %s', async (encoding) => {
  const { database } = await open(`PRAGMA encoding = '${encoding}'; CREATE TABLE notes (id INTEGER PRIMARY KEY, body)`);
  const { columns } = await database.dialect.describe(database, 'notes');
  const rows = new Rows(database.dialect, 'notes', columns.slice(0, 1), columns);
  const value = fc.oneof(
    fc.string({ unit: fc.constantFrom('a', '\0', '"', '\\', "'", '?', ';', '😀', '{', '1') }),
    fc.double({ noNaN: true }),
    fc.bigInt({ min: 2n ** 54n, max: 2n ** 63n - 1n }),
    fc.uint8Array().map((bytes) => Buffer.from(bytes)),
  );
  const examples = [[1e-20], [Buffer.alloc(0)], [null], ['x\0'.repeat(200_000)]];

  await fc.assert(
    fc.asyncProperty(value, async (body) => {
      await database.query(sql`REPLACE INTO notes VALUES (1, ${body})`);
      expect(await rows.find(database, { id: 1 })).toStrictEqual({ id: 1, body });
    }),
    { seed: 19, numRuns: 200, examples },
  );
});

test.each([
  ['INSERT INTO notes VALUES (?, ?)', [1], 'has 2 of "?", and was given 1'],
  ['INSERT INTO notes (body) VALUES (?)', [new Date(0)], 'can bind only'],
  ['INSERT INTO notes VALUES (1, 1); INSERT INTO notes VALUES (2, 2)', [], 'only one statement'],
])("a handler's query %j is refused, and writes nothing", async (text, values, message) => {
  const { database } = await open();

  await expect(database.native(text, values)).rejects.toThrow(message);
  expect(await database.native('SELECT * FROM notes')).toEqual([]);
});

test('question marks and semicolons in text, names and comments are left alone', async () => {
  const { database } = await open();
  const text = `SELECT 'it''s?;' AS "a?", /* ?; */ hex(?) AS [b;]; -- ?`;

  expect(await database.native(text, ['a\0b'])).toEqual([{ 'a?': "it's?;", 'b;': '610062' }]);
});

test('nothing is committed after SQLite has rolled a transaction back by itself', async () => {
  const { database } = await open('CREATE TABLE notes (id UNIQUE ON CONFLICT ROLLBACK)');
  const insertAll = (session) =>
    Promise.all([1, 1, 2].map((id) => session.query(sql`INSERT INTO notes VALUES (${id})`)));

  await expect(database.transaction(insertAll)).rejects.toMatchObject({ isAboutData: true });
  expect(await database.native('SELECT * FROM notes')).toEqual([]);
});

test('no timer of the application runs inside a transaction, where its synchronous write would be stuck', async () => {
  const { database, own } = await open();
  const written = new Promise((resolve) => setTimeout(resolve)).then(() => own.exec('INSERT INTO notes VALUES (0, 0)'));

  await database.transaction(async (session) => {
    for (let id = 1; id <= 200; id++) await session.native('INSERT INTO notes VALUES (?, 0)', [id]);
  });
  await written;
  expect(await database.native('SELECT count(*) AS count FROM notes')).toEqual([{ count: 201 }]);
});

describe.runIf(process.platform === 'linux')('its process', () => {
  test('outlives SIGTERM, fails the transaction in which it is killed, and is replaced', async () => {
    const { database, file } = await open();
    const [pid] = holdersOf(file);
    process.kill(pid, 'SIGTERM');

    const killed = database.transaction(async (session) => {
      await session.native("INSERT INTO notes VALUES (1, 'before')");
      process.kill(pid, 'SIGKILL');
      await session.native("INSERT INTO notes VALUES (2, 'after')").catch(() => {});
      await session.native("INSERT INTO notes VALUES (3, 'later')");
    });
    await expect(killed).rejects.toMatchObject({ isAboutData: false, message: expect.stringContaining('was lost') });
    expect(await database.native('SELECT * FROM notes')).toEqual([]);

    await database.close();
    expect(holdersOf(file)).toEqual([]);
  });

  test('ends with a server that is killed', async () => {
    const { hq } = await createPair();
    const pids = holdersOf(hq.database.location);
    expect(pids).toHaveLength(1);
    expect(pids).not.toContain(hq.server.child.pid);

    await hq.stop('SIGKILL');
    await expect.poll(() => holdersOf(hq.database.location)).toEqual([]);
  });
});

test('a command that opens and closes the file with another copy of SQLite loses no row', async () => {
  const driver = JSON.stringify(path.join(root, 'node_modules/@photostructure/sqlite/dist/index.mjs'));
  const add = `import { defineCommand } from 'cuecard';
    import { DatabaseSync } from ${driver};
    export default defineCommand({ signature: 'add {file} {uuid}', handle(io) {
      const own = new DatabaseSync(io.argument('file'), { timeout: 20000 });
      own.prepare('INSERT INTO users (uuid) VALUES (?)').run(io.argument('uuid'));
      own.close();
    } });`;
  // The test keeps no connection of its own, whose lock would hide the loss of the server's.
  const location = path.join(scratchFolder(), 'app.db');
  const query = async (text) => {
    const program = `import { DatabaseSync } from ${driver};
      const own = new DatabaseSync(process.argv[1], { timeout: 20000 });
      own.exec('PRAGMA journal_mode = WAL');
      console.log(JSON.stringify(own.prepare(process.argv[2]).all()));`;

    return JSON.parse(execFileSync(process.execPath, ['--input-type=module', '-e', program, location, text]));
  };
  const sync = "send: ['users'] }, web: { commands: ['add']";
  const { hq, shop } = await createPair({
    sync,
    files: { 'commands/add.js': add },
    database: { kind: 'sqlite', location, query },
  });
  await addSync(hq, shop);

  for (const uuid of 'abcde') {
    expect((await hq.server.begin('add', { file: location, uuid })).status).toBe('completed');
    await caughtUp(hq);
  }
  await expect.poll(shop.users).toEqual([...'abcde'].map((uuid) => `${uuid} null`));
  expect(await query('PRAGMA integrity_check')).toEqual([{ integrity_check: 'ok' }]);
});
