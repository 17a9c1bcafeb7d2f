import { describe, expect, test } from 'vitest';
import {
  addSync,
  caughtUp,
  createPair,
  describeWithDatabases,
  expectOk,
  insertUsers,
  KINDS,
  triggersOf,
  USERS,
  usersOf,
} from './platforms.ts';

describeWithDatabases('capture', ({ open }) => {
  describe.each(KINDS)('from and to %s', (kind) => {
    const pair = async (ofSource = {}, ofTarget = {}) =>
      createPair({ database: await open(kind), ...ofSource }, { database: await open(kind), ...ofTarget });

    test('copies, follows raw SQL, sends nothing of a rollback, and leaves no trigger behind', async () => {
      const { hq, shop } = await pair();
      await shop.sql(insertUsers('local'));
      await hq.sql(insertUsers('a', 'b', 'c'));
      const { id } = await addSync(hq, shop);
      await expect.poll(shop.users).toEqual(usersOf('a', 'b', 'c', 'local'));
      const [idOfA] = await shop.lines("SELECT id FROM users WHERE uuid = 'a'");

      await hq.sql('BEGIN', insertUsers('never'), 'ROLLBACK');
      await hq.sql("UPDATE users SET uuid = 'A' WHERE uuid = 'a'", "UPDATE users SET uuid = 'z' WHERE uuid = 'A'");
      await hq.sql("UPDATE users SET email = NULL WHERE uuid = 'b'", "DELETE FROM users WHERE uuid = 'c'");
      await hq.sql(
        "INSERT INTO users (email) VALUES ('d@example.com')",
        "UPDATE users SET uuid = 'd' WHERE uuid IS NULL",
      );
      await expect.poll(shop.users).toEqual(['b null', ...usersOf('d', 'local'), 'z a@example.com']);
      expect(await shop.lines("SELECT id FROM users WHERE uuid = 'z'")).toEqual([idOfA]);
      expect(await hq.json('sync:reconcile', '--dry-run')).toMatchObject([
        { rows: 3, missing: 0, different: 0, extra: 0 },
      ]);

      expect(await triggersOf(hq)).toBeGreaterThan(0);
      await expectOk(hq.api('DELETE', `/syncs/${id}`));
      expect(await triggersOf(hq)).toBe(0);
    });

    test("lets the application's migrations through, and follows them", async () => {
      const { hq, shop } = await pair();
      await hq.sql(insertUsers('a'));
      await addSync(hq, shop);
      await caughtUp(hq);

      await hq.stop('SIGTERM');
      await hq.sql(
        'ALTER TABLE users DROP COLUMN role',
        insertUsers('b'),
        "ALTER TABLE users ADD COLUMN city varchar(20) DEFAULT 'Oslo'",
      );
      await hq.sql(insertUsers('c'));
      await hq.serve();
      await expect
        .poll(hq.status)
        .toMatchObject({ status: 'failing', lastError: expect.stringContaining('no column "city"') });

      await shop.sql('ALTER TABLE users ADD COLUMN city varchar(20)');
      await expect
        .poll(() => shop.lines('SELECT uuid, email, city FROM users ORDER BY uuid'))
        .toEqual(usersOf('a', 'b', 'c').map((line) => `${line} Oslo`));
      await expect.poll(hq.status).toMatchObject({ status: 'current', lastError: null });
    });

    test('notices a table that was made anew, and sends what it missed, but deletes nothing unasked', async () => {
      const { hq, shop } = await pair();
      await hq.sql(insertUsers('a', 'b'));
      await addSync(hq, shop);
      await caughtUp(hq);

      await hq.sql('DROP TABLE users', USERS, insertUsers('b', 'c'));
      await expect.poll(shop.users).toEqual(usersOf('a', 'b', 'c'));
      expect(await hq.json('sync:reconcile')).toMatchObject([{ extra: 1 }]);
      expect(await shop.users()).toEqual(usersOf('b', 'c'));
    });

    test('does not echo between two syncs that point at each other', async () => {
      const sync = "send: ['users'], receive: ['users'], log: 'debug'";
      const { hq, shop } = await pair({ sync }, { sync });
      await addSync(hq, shop, { copy: false });
      await addSync(shop, hq, { copy: false });

      await hq.sql(insertUsers('a'));
      await shop.sql(insertUsers('b'));
      for (const platform of [hq, shop]) await expect.poll(platform.users).toEqual(usersOf('a', 'b'));
      await shop.sql("DELETE FROM users WHERE uuid = 'a'");
      await expect.poll(hq.users).toEqual(usersOf('b'));
      for (const platform of [hq, shop, hq]) await caughtUp(platform);

      const applied = ({ server }) =>
        server.printed.stderr.match(/sync:applied.*/g).map((line) => line.split('outcome=')[1]);
      await expect.poll(() => [applied(hq), applied(shop)]).toEqual([['created', 'deleted'], ['created']]);
    });

    test('sends only assigned records, follows their identifier, and forgets a deleted one', async () => {
      const { hq, shop } = await pair();
      await hq.sql(insertUsers('a', 'b', 'c'));
      await addSync(hq, shop, { assigned: true });
      for (const uuid of ['a', 'b'])
        await expectOk(hq.api('PUT', `/assignments/users/${uuid}`, { platforms: ['shop'] }));
      await expect.poll(shop.users).toEqual(usersOf('a', 'b'));

      await hq.sql(
        "UPDATE users SET uuid = 'z' WHERE uuid = 'a'",
        "DELETE FROM users WHERE uuid = 'b'",
        insertUsers('a', 'b'),
      );
      await caughtUp(hq);
      expect(await shop.users()).toEqual(['z a@example.com']);
      expect((await hq.api('GET', '/assignments/users/z')).body).toEqual({ offered: ['shop'], platforms: ['shop'] });
      expect(await hq.json('sync:reconcile')).toMatchObject([{ rows: 1, missing: 0, extra: 0 }]);

      await hq.cli('sync:assign', 'users', 'z', '--none');
      await expect.poll(shop.users).toEqual([]);
    });

    test('takes any name for a table or a column', async () => {
      const quoted = (name) =>
        kind === 'mariadb' ? `\`${name.replaceAll('`', '``')}\`` : `"${name.replaceAll('"', '""')}"`;
      const [table, column] = ['my "order"; --', "it's `a` ? $1 \\ größe"];
      const schema = [
        `CREATE TABLE ${quoted(table)} (slug varchar(9) PRIMARY KEY, ${quoted(column)} text, __proto__ text)`,
      ];
      const { hq, shop } = await pair(
        { schema, sync: `send: [${JSON.stringify(table)}]` },
        { sync: `receive: [${JSON.stringify(table)}]` },
      );

      await addSync(hq, shop, { table });
      await caughtUp(hq);
      await hq.sql(`INSERT INTO ${quoted(table)} VALUES ('x', '''); DROP --', 'p')`);
      await expect
        .poll(() => shop.lines(`SELECT slug, ${quoted(column)}, __proto__ AS own FROM ${quoted(table)}`))
        .toEqual(["x '); DROP -- p"]);
    });
  });

  test.each(['postgres', 'mariadb'])('sends a change that commits after a later one, on %s', async (kind) => {
    const { hq, shop } = await createPair({ database: await open(kind) });
    await addSync(hq, shop);
    const slow = await hq.database.connect();

    await slow('BEGIN');
    await slow(insertUsers('early'));
    await hq.sql(insertUsers('late'));
    await expect.poll(shop.users).toEqual(usersOf('late'));
    await slow('COMMIT');
    await expect.poll(shop.users).toEqual(usersOf('early', 'late'));
  });

  test("captures the writes of a role that has no rights on sync's tables", async () => {
    const { hq, shop } = await createPair({ database: await open('postgres') });
    await addSync(hq, shop);

    await hq.sql('CREATE ROLE clerk', 'GRANT ALL ON users, users_id_seq TO clerk', 'SET ROLE clerk', insertUsers('a'));
    await expect.poll(shop.users).toEqual(usersOf('a'));
  });

  test('repairs what a TRUNCATE has taken, with the backup job', async () => {
    const { hq, shop } = await createPair({
      database: await open('postgres'),
      sync: "send: ['users'], backup: '*/2 * * * * *'",
    });
    await hq.sql(insertUsers('a', 'b'));
    await addSync(hq, shop);
    await caughtUp(hq);

    await hq.sql('TRUNCATE users', insertUsers('c'));
    await expect.poll(shop.users).toEqual(usersOf('c'));
    expect((await hq.runs())[0]).toMatchObject({ command: 'sync:reconcile', origin: 'schedule' });
  });
});
