import { describe, expect, test } from 'vitest';
import { startOwnPostgres } from '../support/databases.ts';
import {
  addSync,
  caughtUp,
  createPair,
  createPlatform,
  describeWithDatabases,
  expectOk,
  insertUsers,
  KINDS,
  postgresDatabase,
  USERS,
  usersOf,
} from './platforms.ts';
import { relayBetween } from './relay.ts';

const manyUsers = (
  count,
) => `WITH RECURSIVE numbers (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM numbers WHERE n < ${count})
  INSERT INTO users (uuid, email) SELECT 'u' || n, 'e' || n FROM numbers`;

test('with --no-copy, only the rows that change from then on are sent', async () => {
  const { hq, shop } = await createPair();
  await hq.sql(insertUsers('ada'));

  await hq.cli('sync:add', 'users', 'shop', '--no-copy');
  await hq.sql(insertUsers('bob'));
  await caughtUp(hq);

  expect(await shop.users()).toEqual(usersOf('bob'));
});

test('rows that change during the first copy are caught up, and the copy shows its progress', async () => {
  const { hq, shop } = await createPair();
  const relay = await relayBetween(hq, shop);
  await hq.sql(manyUsers(3000));

  let turn = 0;
  relay.handle = async (message) => {
    if (message.data.type === 'batch' && ++turn < 6)
      await hq.sql(
        `UPDATE users SET uuid = 'a' || uuid WHERE uuid = 'u99${turn}'`,
        `UPDATE users SET uuid = 'z' || uuid WHERE uuid = 'u100${turn}'`,
        `UPDATE users SET email = 'turn ${turn}' WHERE id % 100 = 0`,
        `DELETE FROM users WHERE id % 211 = ${turn}`,
      );
    return relay.pass(message);
  };

  const { stderr } = await hq.cli('sync:add', 'users', 'shop');
  await caughtUp(hq);
  expect(stderr).toMatch(/Copying to shop.*\/3,000/);
  expect(turn).toBeGreaterThan(5);
  expect(await shop.users()).toEqual(await hq.users());
});

test('a rejected record is set aside while the rest go on, and a retry leaves no orphan', async () => {
  const { hq, shop } = await createPair(
    {},
    { schema: ["CREATE TABLE users (uuid TEXT UNIQUE CHECK (uuid <> 'bad'), email TEXT UNIQUE, role TEXT)"] },
  );
  await shop.sql("INSERT INTO users (uuid, email) VALUES ('local', 'taken')");
  await hq.sql(insertUsers('a'));
  await addSync(hq, shop);
  await caughtUp(hq);

  await hq.sql(
    'BEGIN',
    insertUsers('b', 'bad', 'c'),
    "UPDATE users SET uuid = 'z', email = 'taken' WHERE uuid = 'a'",
    insertUsers('d'),
    'COMMIT',
  );
  await expect.poll(hq.status).toMatchObject({ status: 'failing', setAside: 2 });
  expect(await shop.users()).toEqual([...usersOf('a', 'b', 'c', 'd'), 'local taken']);
  expect((await hq.cli('sync:errors')).stdout).toMatch(/uuid=z.*UNIQUE constraint failed/);
  expect(await hq.run(['sync:retry'])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('2 records could not be delivered'),
  });

  const { record } = (await hq.json('sync:errors')).find(({ identifier }) => identifier === 'uuid=bad');
  expect((await hq.run(['sync:retry', `--record=${record}`])).stderr).toContain('set aside again: CHECK');
  expect((await hq.run(['sync:retry', '--record=bad'])).code).toBe(2);

  await shop.sql("DELETE FROM users WHERE uuid = 'local'");
  await hq.sql("DELETE FROM users WHERE uuid = 'bad'");
  await hq.cli('sync:retry');
  expect(await shop.users()).toEqual([...usersOf('b', 'c', 'd'), 'z taken']);
  expect(await hq.status()).toMatchObject({ status: 'current', setAside: 0 });
});

test.each([
  ['update', ['b changed'], 0],
  ['skip', ['a own', 'b changed'], 0],
  ['error', ['a own', 'b changed'], 1],
])("with ifExists %s, a row of the target's own is treated so", async (ifExists, expected, setAside) => {
  const { hq, shop } = await createPair();
  await shop.sql("INSERT INTO users (uuid, email) VALUES ('a', 'own')");
  await hq.sql(insertUsers('a', 'b'));
  await addSync(hq, shop, { ifExists });
  await caughtUp(hq);
  expect((await hq.status()).setAside).toBe(setAside);

  await hq.sql("UPDATE users SET email = 'changed'", "DELETE FROM users WHERE uuid = 'a'");
  await caughtUp(hq);
  expect(await shop.users()).toEqual(expected);
});

test('reconciling repairs missing, different and extra rows, and deletes only what the sync created', async () => {
  const { hq, shop } = await createPair();
  await shop.sql(insertUsers('own', 'shared'));
  await hq.sql(manyUsers(12_000), insertUsers('shared'));
  await addSync(hq, shop);
  await caughtUp(hq);
  await hq.stop('SIGTERM');

  await shop.sql("DELETE FROM users WHERE uuid IN ('u1', 'u2')", "UPDATE users SET email = 'edited' WHERE uuid = 'u3'");
  await hq.sql(
    "UPDATE users SET email = 'missed' WHERE uuid = 'u4'",
    "DELETE FROM users WHERE uuid IN ('u5', 'shared')",
    'DELETE FROM cuecard_sync_outbox',
  );
  const before = await shop.users();
  const findings = [{ sync: 'users-to-shop', rows: 11_999, missing: 2, different: 2, extra: 1, kept: 1 }];

  expect(await hq.json('sync:reconcile', '--dry-run')).toMatchObject(findings);
  expect(await shop.users()).toEqual(before);
  expect(await hq.json('sync:reconcile')).toMatchObject(findings);
  expect(await shop.users()).toEqual([...usersOf('own', 'shared'), ...(await hq.users())]);
  expect((await hq.cli('sync:reconcile')).stdout).toContain('nothing to repair');

  await shop.stop();
  expect(await hq.run(['sync:reconcile'])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('cannot be reached'),
  });
});

test('mappings, exclusions, filters and transformers shape what leaves, and an edit brings the target in line', async () => {
  const { hq, shop } = await createPair(
    {
      sync: `log: 'debug', send: [{ table: 'users', transform: (user) => ({ ...user, uuid: 'no', email: user.email.toUpperCase() }) }],
        transformers: { badge: (user) => (user.email.startsWith('BOT') ? null : { ...user, badge: user.role[0] }) }`,
    },
    {
      sync: "log: 'debug', receive: ['people']",
      schema: ['CREATE TABLE people (code TEXT UNIQUE, mail TEXT, badge TEXT)'],
    },
  );
  const relay = await relayBetween(hq, shop);
  const people = () => shop.lines('SELECT * FROM people ORDER BY code');
  const add = (uuid, role) => `INSERT INTO users (uuid, email, role) VALUES ('${uuid}', '${uuid}@x', '${role}')`;
  await hq.sql(add('ada', 'staff'), add('bot', 'staff'), add('hidden', 'guest'));
  await hq.cli(
    'sync:add',
    'users',
    'shop',
    '--target-table=people',
    '--map=uuid=code',
    '--map=email=mail',
    '--exclude=role',
    '--filter=role!=guest',
    '--transformer=badge',
  );
  expect(await people()).toEqual(['ada ADA@X s']);

  await hq.sql(
    add('cy', 'owner'),
    "UPDATE users SET role = 'guest' WHERE uuid = 'ada'",
    "UPDATE users SET uuid = 'hidden2' WHERE uuid = 'hidden'",
  );
  await expect.poll(people).toEqual(['cy CY@X o']);
  expect(relay.seen.map(({ body }) => body).join()).not.toMatch(/hidden|bot@|staff|owner/i);

  // The line is logged after the commit, and so can come after the row.
  const applied = /sync:applied .* change=(\d+) record=(\w+) outcome=created/;
  await expect.poll(() => shop.server.printed.stderr).toMatch(applied);
  const [, change, record] = applied.exec(shop.server.printed.stderr);
  await expect
    .poll(() => hq.server.printed.stderr)
    .toMatch(new RegExp(`captured .* change=${change} record=${record} .*\n.*sent .* change=${change} `));
  // A record's hash is random, and can spell "ada".
  const logs = (hq.server.printed.stderr + shop.server.printed.stderr).replace(/ record=[0-9a-f]{24}\b/g, '');
  expect(logs).not.toMatch(/cy@x|ada/i);

  await hq.cli('sync:edit', 'users-to-shop', '--answer', 'filter=role=guest', '-n');
  await expect.poll(people).toEqual(['ada ADA@X g', 'hidden2 HIDDEN@X g']);
});

test('a transformer that throws or returns nothing sets its record aside, and deletes nothing', async () => {
  const transform =
    "(user) => { if (user.role === 'x') throw new Error('No x.'); if (user.role !== 'y') return user; }";
  const { hq, shop } = await createPair({ sync: `send: [{ table: 'users', transform: ${transform} }]` });
  await hq.sql(insertUsers('x', 'y'));
  await addSync(hq, shop);
  await caughtUp(hq);

  await hq.sql('UPDATE users SET role = uuid');
  await expect.poll(hq.status).toMatchObject({ setAside: 2 });
  expect((await hq.run(['sync:reconcile'])).code).toBe(1);
  expect(
    (await hq.json('sync:errors'))
      .map(({ problem }) => problem)
      .sort()
      .join(),
  ).toMatch(/No x\..*not a record or null/);
  expect(await shop.users()).toEqual(usersOf('x', 'y'));
});

test('a sync within one platform needs no link, and a change can be recorded by hand', async () => {
  const command = `import { defineCommand, inject } from 'cuecard';
    import { Sync } from 'cuecard/sync';
    export default defineCommand({ signature: 'touch {uuid}', handle: (io) => inject(Sync).record('users', io.argument('uuid')) });`;
  const hq = await createPlatform('hq', {
    sync: "send: ['users'], receive: ['archive']",
    schema: [USERS, USERS.replace('users', 'archive'), insertUsers('a', 'b')],
    files: { 'commands/touch.js': command },
  });
  const archive = () => hq.lines('SELECT uuid, email FROM archive ORDER BY uuid');

  await hq.cli('sync:add', 'users', 'hq', '--target-table=archive');
  expect(await archive()).toEqual(usersOf('a', 'b'));

  await hq.sql(
    "UPDATE users SET email = 'new'",
    "DELETE FROM users WHERE uuid = 'b'",
    'DELETE FROM cuecard_sync_outbox',
  );
  for (const uuid of ['a', 'b']) await hq.cli('touch', uuid);
  await hq.work();
  await expect.poll(archive).toEqual(['a new']);
});

describeWithDatabases('records', ({ open }) => {
  describe.each(KINDS)('on %s', (kind) => {
    test('handlers write and delete in the transaction, and one that throws leaves nothing', async () => {
      const mark = kind === 'postgres' ? '$1' : '?';
      const sync = `receive: [{
        table: 'users',
        async write({ uuid }, { query, existing, platform }) {
          await query(existing ? "UPDATE users SET role = 'seen' WHERE uuid = ${mark}" : "INSERT INTO users (uuid, role) VALUES (${mark}, '" + platform + "')", [uuid]);
          if (uuid === 'bad') throw new Error('Not that one.');
        },
        delete: ({ uuid }, { query }) => query("UPDATE users SET role = 'gone' WHERE uuid = ${mark}", [uuid]),
      }]`;
      const { hq, shop } = await createPair({}, { sync, database: await open(kind) });
      await addSync(hq, shop, { copy: false });

      await hq.sql(
        'BEGIN',
        insertUsers('a', 'b', 'bad', 'c'),
        "UPDATE users SET email = 'x' WHERE uuid = 'b'",
        "DELETE FROM users WHERE uuid = 'c'",
        'COMMIT',
      );
      await expect
        .poll(() => shop.lines('SELECT uuid, role FROM users ORDER BY uuid'))
        .toEqual(['a hq', 'b seen', 'c gone']);
      expect(await hq.json('sync:errors')).toMatchObject([{ problem: 'Not that one.' }]);
    });

    test('related rows come and go with their parent, with their foreign keys translated', async () => {
      const tables = "['users', 'roles', 'role_user', 'addresses']";
      const schema = [
        USERS,
        'CREATE TABLE roles (id SERIAL, slug varchar(9) UNIQUE)',
        `CREATE TABLE role_user (user_id int NOT NULL, role_id int NOT NULL, PRIMARY KEY (user_id, role_id),
          FOREIGN KEY (user_id) REFERENCES users (id), FOREIGN KEY (role_id) REFERENCES roles (id))`,
        'CREATE TABLE addresses (id SERIAL, uuid varchar(9) UNIQUE, user_id int, FOREIGN KEY (user_id) REFERENCES users (id))',
      ];
      const { hq, shop } = await createPair(
        { schema, sync: `send: ${tables}`, database: await open(kind) },
        { sync: `receive: ${tables}`, database: await open(kind) },
      );
      const related = () =>
        shop.lines(`SELECT u.uuid, slug FROM role_user JOIN users u ON u.id = user_id JOIN roles r ON r.id = role_id
          UNION SELECT u.uuid, a.uuid FROM addresses a LEFT JOIN users u ON u.id = user_id ORDER BY 1, 2`);
      const assign = (uuid, platforms) => expectOk(hq.api('PUT', `/assignments/users/${uuid}`, { platforms }));

      await shop.sql(insertUsers('own1', 'own2', 'own3'), "INSERT INTO roles (slug) VALUES ('own'), ('editor')");
      await hq.sql(insertUsers('a', 'b'), "INSERT INTO roles (slug) VALUES ('editor'), ('viewer')");
      await hq.sql(
        'INSERT INTO role_user VALUES (1, 1), (1, 2), (2, 2)',
        "INSERT INTO addresses (uuid, user_id) VALUES ('home', 1), ('shed', 2)",
      );
      await addSync(hq, shop, { table: 'roles' });
      await addSync(hq, shop, { assigned: true, related: ['role_user', 'addresses'] });
      await assign('a', ['shop']);
      await expect.poll(related).toEqual(['a editor', 'a home', 'a viewer']);

      await assign('b', ['shop']);
      await assign('a', []);
      await expect.poll(related).toEqual(['b shed', 'b viewer']);
      await expect.poll(shop.users).toEqual(usersOf('b', 'own1', 'own2', 'own3'));

      await hq.sql('DELETE FROM role_user', 'UPDATE addresses SET user_id = NULL', 'DELETE FROM users');
      await expect.poll(shop.users).toEqual(usersOf('own1', 'own2', 'own3'));
      expect(await related()).toEqual([]);
      await expect
        .poll(async () => (await hq.json('sync:status')).map(({ status }) => status))
        .toEqual(['current', 'current']);
    });
  });

  test('a constraint that is checked at the commit sets aside only its record', async () => {
    const schema = [USERS, 'ALTER TABLE users ADD UNIQUE (email) DEFERRABLE INITIALLY DEFERRED'];
    const { hq, shop } = await createPair({}, { schema, database: await open('postgres') });
    await hq.sql(insertUsers('a', 'c'), "INSERT INTO users (uuid, email) VALUES ('b', 'a@example.com')");
    await addSync(hq, shop);

    await expect.poll(hq.status).toMatchObject({ setAside: 1 });
    expect(await shop.users()).toEqual(usersOf('a', 'c'));
  });

  test("changes wait while the target's database is down", async () => {
    const postgres = await startOwnPostgres();
    const { hq, shop } = await createPair({}, { database: await postgresDatabase(postgres.url) });
    await addSync(hq, shop);

    await postgres.stop({ crash: true });
    await hq.sql(insertUsers('a'));
    await expect
      .poll(hq.status)
      .toMatchObject({ backlog: 1, setAside: 0, lastError: expect.stringContaining('database') });
    await postgres.start();

    await caughtUp(hq);
    expect(await (await shop.database.connect())('SELECT uuid FROM users')).toEqual([{ uuid: 'a' }]);
  });
});

test('rows that point at later ones, at each other or at themselves all arrive', async () => {
  const schema = ['CREATE TABLE users (id SERIAL, uuid TEXT UNIQUE, boss INTEGER REFERENCES users)'];
  const { hq, shop } = await createPair({ schema });
  await shop.sql("INSERT INTO users (uuid) VALUES ('own')");
  await hq.sql("INSERT INTO users VALUES (1, 'd', 1), (2, 'c', 1), (3, 'b', 4), (4, 'a', 3)");

  await hq.cli('sync:add', 'users', 'shop');
  expect(
    await shop.lines('SELECT u.uuid, b.uuid AS boss FROM users u JOIN users b ON b.id = u.boss ORDER BY 1'),
  ).toEqual(['a b', 'b a', 'c d', 'd d']);
  expect(await hq.json('sync:reconcile', '--dry-run')).toMatchObject([{ missing: 0, different: 0 }]);
});

test('related rows stay back with a parent that a transformer keeps back, and return with it', async () => {
  const schema = [USERS, 'CREATE TABLE notes (uuid TEXT PRIMARY KEY, owner TEXT REFERENCES users (uuid))'];
  const { hq, shop } = await createPair(
    { schema, sync: "send: [{ table: 'users', transform: (user) => (user.role === 'guest' ? null : user) }, 'notes']" },
    { schema: [USERS, 'CREATE TABLE notes (uuid TEXT PRIMARY KEY, owner TEXT)'], sync: "receive: ['users', 'notes']" },
  );
  const notes = () => shop.lines('SELECT uuid FROM notes ORDER BY uuid');
  await hq.sql(
    insertUsers('a', 'b'),
    "UPDATE users SET role = 'guest' WHERE uuid = 'b'",
    "INSERT INTO notes VALUES ('a1', 'a'), ('b1', 'b')",
  );
  await hq.cli('sync:add', 'users', 'shop', '--related=notes');
  await hq.sql("INSERT INTO notes VALUES ('b2', 'b'), ('a2', 'a')");
  await expect.poll(notes).toEqual(['a1', 'a2']);

  await hq.sql("UPDATE users SET role = iif(uuid = 'a', 'guest', 'staff')");
  await expect.poll(notes).toEqual(['b1', 'b2']);
  expect(await hq.json('sync:reconcile', '--dry-run')).toMatchObject(
    Array(2).fill({ missing: 0, different: 0, extra: 0 }),
  );
});

test('a filtered sync follows a swap of unique values, and sends no state that the filter kept back', async () => {
  const { hq, shop } = await createPair({ schema: [USERS, 'CREATE UNIQUE INDEX one_email ON users (email)'] });
  const relay = await relayBetween(hq, shop);
  await hq.sql(insertUsers('a', 'b'));
  await hq.cli('sync:add', 'users', 'shop', '--filter=role!=draft', '--exclude=role');
  const set = (uuid, email) => `UPDATE users SET email = '${email}', role = NULL WHERE uuid = '${uuid}'`;

  await hq.sql('BEGIN', set('a', 'spare'), set('b', 'a@example.com'), set('a', 'b@example.com'));
  await hq.sql(
    "INSERT INTO users (uuid, email, role) VALUES ('c', 'unfinished', 'draft')",
    set('c', 'final'),
    'COMMIT',
  );
  await expect.poll(shop.users).toEqual(['a b@example.com', 'b a@example.com', 'c final']);
  expect(relay.seen.map(({ body }) => body).join()).not.toContain('unfinished');
});

test('a target that is restored from a backup gets what it has lost', async () => {
  const { hq, shop } = await createPair();
  const { location } = shop.database;
  await addSync(hq, shop, { copy: false });
  await hq.sql(insertUsers('a'));
  await caughtUp(hq);
  await shop.sql(`VACUUM INTO '${location}.old'`);
  await hq.sql(insertUsers('b'));
  await caughtUp(hq);

  await shop.stop('SIGTERM');
  shop.configure(`receive: ['users'], database: '${location}.old'`);
  await shop.sql(`ATTACH '${location}.old' AS restored`);
  await shop.serve();
  await hq.sql(insertUsers('c'));
  await expect.poll(() => shop.lines('SELECT uuid FROM restored.users ORDER BY uuid')).toEqual(['a', 'b', 'c']);
});

test('reconciling does not undo a change that waits to come the other way', async () => {
  const sync = "send: ['users'], receive: ['users']";
  const { hq, shop } = await createPair({ sync }, { sync });
  await hq.sql(insertUsers('a'));
  await hq.cli('sync:add', 'users', 'shop');
  await shop.cli('sync:add', 'users', 'hq');

  await shop.cli('sync:off', 'users-to-hq');
  await shop.sql('DELETE FROM users');
  expect((await hq.run(['sync:reconcile'])).stderr).toContain('must deliver its backlog first');
  expect(await hq.users()).toEqual(usersOf('a'));
  await shop.cli('sync:on', 'users-to-hq');
  await expect.poll(hq.users).toEqual([]);
  expect(await shop.users()).toEqual([]);
});

test('a row ends up with its own parent when two parents swap identifiers in the backlog', async () => {
  const schema = ['CREATE TABLE users (id SERIAL, uuid TEXT UNIQUE, email TEXT, boss INTEGER REFERENCES users)'];
  const { hq, shop } = await createPair({ schema });
  await hq.sql(insertUsers('a', 'b'));
  await addSync(hq, shop);
  await caughtUp(hq);

  const renames = [
    ['a', 'x'],
    ['b', 'a'],
    ['x', 'b'],
  ].map(([from, to]) => `UPDATE users SET uuid = '${to}' WHERE uuid = '${from}'`);
  await hq.sql('BEGIN', "INSERT INTO users (uuid, boss) VALUES ('c', 1)", ...renames, 'COMMIT');
  await caughtUp(hq);

  expect(await shop.lines('SELECT u.uuid, b.email FROM users u JOIN users b ON b.id = u.boss')).toEqual([
    'c a@example.com',
  ]);
});
