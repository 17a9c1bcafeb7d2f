import { randomBytes } from 'node:crypto';
import fs from 'node:fs';
import { Webhook } from 'standardwebhooks';
import { expect, test } from 'vitest';
import {
  addSync,
  caughtUp,
  createPair,
  createPlatform,
  expectOk,
  insertUsers,
  link,
  USERS,
  usersOf,
} from './platforms.ts';
import { relayBetween } from './relay.ts';

/** Signs with the `standardwebhooks` package, and posts. */
async function send(target, secret, data, { skew = 0, from = data.from, body = JSON.stringify(data) } = {}) {
  const [id, at] = [`msg_${randomBytes(8).toString('hex')}`, new Date(Date.now() + skew)];
  const headers = {
    'cuecard-platform': from,
    'webhook-id': id,
    'webhook-timestamp': String(Math.floor(at.getTime() / 1000)),
    'webhook-signature': new Webhook(secret).sign(id, at, JSON.stringify(data)),
  };
  const response = await fetch(`${target.url}/sync`, { method: 'POST', headers, body });

  return { status: response.status, body: await response.json() };
}

/** A pair that has delivered one insert, and the batch that carried it. */
async function pairWithBatch(ofTarget) {
  const pair = await createPair({}, ofTarget);
  const relay = await relayBetween(pair.hq, pair.shop);
  await addSync(pair.hq, pair.shop, { copy: false, exclude: ['role'] });
  await pair.hq.sql(insertUsers('a'));
  await caughtUp(pair.hq);
  expect(await pair.shop.lines('SELECT uuid FROM users')).toEqual(['a']);

  return { ...pair, relay, batch: relay.seen.at(-1) };
}

test('the standardwebhooks package verifies what is sent, and its signatures are taken with either clock ahead', async () => {
  const { shop, secret, batch } = await pairWithBatch();
  const ping = { protocol: 1, type: 'ping', from: 'hq', to: 'shop' };

  expect(new Webhook(secret).verify(batch.body, batch.headers)).toMatchObject({ type: 'batch', from: 'hq' });
  for (const [skew, status] of [
    [60_000, 200],
    [-60_000, 200],
    [360_000, 401],
    [-360_000, 401],
  ])
    expect((await send(shop, secret, ping, { skew })).status).toBe(status);
});

test('a forged, replayed, reflected, malformed or oversized request is refused, and writes nothing', async () => {
  const { hq, shop, secret, relay, batch } = await pairWithBatch();
  await hq.sql('DELETE FROM users');
  await expect.poll(shop.users).toEqual([]);
  const next = { ...batch.data, sequence: 100, changes: batch.data.changes.map(({ version, ...change }) => change) };

  const statuses = {
    unsigned: (await fetch(`${shop.url}/sync`, { method: 'POST', body: JSON.stringify(next) })).status,
    wrongSecret: (await send(shop, `whsec_${randomBytes(32).toString('base64')}`, next)).status,
    altered: (await send(shop, secret, batch.data, { body: JSON.stringify(next) })).status,
    unregistered: (await send(shop, secret, { ...next, from: 'depot' })).status,
    posing: (await send(shop, secret, { ...next, from: 'shop' }, { from: 'hq' })).status,
    reflected: (await send(hq, secret, next, { from: 'shop' })).status,
    replayed: (await relay.pass(batch)).status,
    replayedQuestion: (await relay.pass(relay.seen[0])).status,
    malformed: (await send(shop, secret, { ...next, changes: [{ stream: 0, new: { row: [] } }] })).status,
    tooMany: (await send(shop, secret, { ...next, changes: Array(1001).fill(next.changes[0]) })).status,
    plan: (await send(shop, secret, { ...next, type: 'plan', issuedAt: 1, platforms: [], syncs: [] })).status,
    oversized: (await send(shop, secret, next, { body: 'x'.repeat(17 * 1024 * 1024) })).status,
  };

  expect(statuses).toEqual({
    unsigned: 401,
    wrongSecret: 401,
    altered: 401,
    unregistered: 401,
    posing: 403,
    reflected: 403,
    replayed: 409,
    replayedQuestion: 409,
    malformed: 400,
    tooMany: 400,
    plan: 403,
    oversized: 413,
  });
  expect(await shop.users()).toEqual([]);

  // The same batch is taken once nothing is wrong with it. That also puts the target ahead, as a restore of the source would.
  expect((await send(shop, secret, next)).body.outcomes).toEqual(['created']);
  await hq.sql(insertUsers('b'));
  await expect.poll(shop.users).toEqual(usersOf('a', 'b'));
});

test('a late update does not revive a deleted row, even in a new batch', async () => {
  const { hq, shop, secret, batch } = await pairWithBatch();
  await hq.sql('DELETE FROM users');
  await expect.poll(shop.users).toEqual([]);

  expect((await send(shop, secret, { ...batch.data, sequence: 100 })).body.outcomes).toEqual(['repeated']);
  expect(await shop.users()).toEqual([]);
});

test('a right signature writes only the tables and columns that the target lists for that platform', async () => {
  const { shop, secret, batch } = await pairWithBatch({
    schema: [USERS, USERS.replace('users', 'admins'), USERS.replace('users', 'staff')],
    sync: "receive: [{ table: 'users', columns: ['uuid', 'email'] }, { table: 'staff', platforms: ['depot'] }]",
  });
  const [outline] = batch.data.streams;
  const change = { stream: 0, new: { ...batch.data.changes[0].new, record: 'f'.repeat(24), row: { uuid: 'x' } } };
  let sequence = 100;
  const refusalOf = async (stream, row = {}) => {
    const changes = [{ ...change, new: { ...change.new, row: { uuid: 'x', ...row } } }];
    const { body } = await send(shop, secret, {
      ...batch.data,
      sequence: sequence++,
      streams: [{ ...outline, ...stream }],
      changes,
    });

    return body.refusals[0];
  };

  for (const table of ['admins', 'staff', 'cuecard_sync_state', 'USERS'])
    expect(await refusalOf({ table })).toContain('does not take');
  expect(await refusalOf({}, { role: 'admin' })).toContain('does not allow "role"');
  expect(await refusalOf({ key: ['id'] })).toContain('does not allow "id"');
  expect(
    await refusalOf({ references: [{ column: 'email', table: 'admins', identifier: 'uuid', isCircular: false }] }),
  ).toContain('To translate');
  expect(await shop.lines('SELECT uuid FROM users UNION SELECT uuid FROM admins UNION SELECT uuid FROM staff')).toEqual(
    ['a'],
  );
});

test("a change waits through redirects, errors and a stranger's 200, and each try is signed afresh", async () => {
  const { hq, shop, relay } = await pairWithBatch();
  const replies = [
    { status: 307, headers: { location: `${shop.url}/sync` } },
    { status: 200, body: '{}' },
    { status: 500 },
  ];
  const before = relay.seen.length;
  const usersMeanwhile = [];
  relay.handle = async (message) => {
    usersMeanwhile.push((await shop.users()).length);
    return replies.shift() ?? relay.pass(message);
  };

  await hq.sql(insertUsers('b'));
  await expect.poll(shop.users).toEqual(usersOf('a', 'b'));

  expect(usersMeanwhile).toEqual([1, 1, 1, 1]);
  expect(new Set(relay.seen.slice(before).map(({ headers }) => headers['webhook-signature'])).size).toBe(4);
  expect(hq.server.printed.stderr).toMatch(/redirects are not followed[\s\S]*has no sync at[\s\S]*status 500/);
});

test('a record that is too large is set aside, and large ones that fit go alone', async () => {
  const { hq, shop } = await createPair();
  await addSync(hq, shop);
  const ofSize = (uuid, size) => `INSERT INTO users (uuid, role) VALUES ('${uuid}', hex(zeroblob(${size / 2})))`;

  await hq.sql(ofSize('a', 9e6), ofSize('huge', 17e6), ofSize('b', 9e6), insertUsers('c'));
  await expect
    .poll(() => shop.lines('SELECT uuid, length(role) FROM users ORDER BY uuid'))
    .toEqual(['a 9000000', 'b 9000000', 'c null']);
  expect(await hq.json('sync:errors')).toMatchObject([
    { identifier: 'uuid=huge', problem: expect.stringContaining('limit is 15 MB') },
  ]);
});

test('a secret is shown once, stored encrypted, and rotated without a failed delivery', async () => {
  const hq = await (await createPlatform('hq', { sync: "send: ['users']" })).serve();
  const shop = await (await createPlatform('shop', { sync: "receive: ['users']" })).serve();
  const first = (await hq.cli('sync:platforms:add', 'shop', shop.url)).stdout.trim();
  await shop.cli('sync:platforms:add', 'hq', hq.url, `--secret=${first}`);
  await addSync(hq, shop);
  const ping = async (secret) =>
    (await send(shop, secret, { protocol: 1, type: 'ping', from: 'hq', to: 'shop' })).status;

  const { secret: second } = await hq.json('sync:platforms:rotate', 'shop');
  await hq.sql(insertUsers('a'));
  await expect.poll(shop.users).toEqual(usersOf('a'));
  expect(await hq.json('sync:platforms:list')).toMatchObject([{ link: 'rotating', address: '127.0.0.1' }]);

  await shop.cli('sync:platforms:rotate', 'hq', `--secret=${second}`);
  await hq.sql(insertUsers('b'));
  await expect.poll(shop.users).toEqual(usersOf('a', 'b'));
  expect([await ping(first), await ping(second)]).toEqual([401, 200]);
  expect(await hq.json('sync:platforms:list')).toMatchObject([{ link: 'linked' }]);
  expect(hq.server.printed.stderr).not.toContain('sync:failed');

  const stored = [hq, shop].flatMap(({ database }) =>
    ['', '-wal'].map((ending) => fs.readFileSync(database.location + ending, 'latin1')),
  );
  for (const secret of [first, second]) expect(stored.join()).not.toContain(secret.slice(6));

  await shop.cli('sync:platforms:rotate', 'hq', '--now');
  expect(await ping(second)).toBe(401);
});

test("a mounted console takes deliveries at its own path, behind a host's body parsers", async () => {
  const host = `
    import express from '${import.meta.resolve('express')}';
    import { Application } from 'cuecard';
    import { syncOf } from 'cuecard/sync';
    import { createWebHandler } from 'cuecard/web';
    import config from './cuecard.config.js';

    const application = new Application(config);
    const { listener } = await createWebHandler(application, { basePath: '/tools' });
    const problem = await (await syncOf(application)).record('users', 'a').catch((error) => error.message);
    express().use(express.json(), express.urlencoded(), express.text()).use('/tools', listener)
      .listen(Number(process.argv[2]), '127.0.0.1', () => console.log(problem));`;
  const hq = await (await createPlatform('hq', { sync: "send: ['users']" })).serve();
  const shop = await createPlatform('shop', {
    sync: "receive: ['users'], path: '/hooks/records'",
    files: { 'host.js': host },
  });
  const { printed } = shop.launch(process.execPath, ['host.js', new URL(shop.url).port]);
  await expect.poll(() => printed.stdout + printed.stderr).toContain('"users" is not in sync.send');

  const { secret } = await hq.json('sync:platforms:add', 'shop', `${shop.url}/tools/`, '--path=/hooks/records');
  await shop.cli('sync:platforms:add', 'hq', hq.url, `--secret=${secret}`);
  await hq.sql(insertUsers('a'));
  expect((await addSync(hq, shop)).warnings).toEqual([]);
  await expect.poll(shop.users).toEqual(usersOf('a'));
});

test('changes wait while a sync is off, a platform is paused, or either end has switched its part off', async () => {
  const { hq, shop } = await createPair();
  const { id } = await addSync(hq, shop);
  const sent = [];

  async function holds(stop, status, start) {
    await stop();
    await hq.sql(insertUsers(`u${sent.length}`));
    expect((await hq.run(['sync:retry'])).stderr).toMatch(status);
    expect([await shop.users(), (await hq.status()).backlog]).toEqual([usersOf(...sent), 1]);

    sent.push(`u${sent.length}`);
    await start();
    await expect.poll(shop.users).toEqual(usersOf(...sent));
  }
  const patch = (platform, route, body) => () => expectOk(platform.api('PATCH', route, body));
  const restart = (platform, code) => async () => {
    await platform.stop('SIGTERM');
    platform.configure(code);
    await platform.serve();
  };

  await holds(
    () => hq.cli('sync:off', id),
    /switched off/,
    () => hq.cli('sync:on', id),
  );
  await holds(
    () => hq.cli('sync:platforms:pause', 'shop'),
    /shop is paused/,
    () => hq.cli('sync:platforms:resume', 'shop'),
  );
  await holds(
    patch(shop, '/platforms/hq', { paused: true }),
    /hq is paused here/,
    patch(shop, '/platforms/hq', { paused: false }),
  );
  await holds(restart(hq, "send: ['users'], sending: false"), /sending is false/, restart(hq, "send: ['users']"));
  await holds(
    restart(shop, "receive: ['users'], receiving: false"),
    /Receiving is switched off/,
    restart(shop, "receive: ['users']"),
  );
});

test('several processes of a source deliver each change once, in order', async () => {
  const journal = [
    'CREATE TABLE journal (email TEXT)',
    'CREATE TRIGGER keep AFTER UPDATE ON users BEGIN INSERT INTO journal VALUES (NEW.email); END',
  ];
  const hq = await (await createPlatform('hq', { sync: "send: ['users']" })).serve();
  const shop = await (
    await createPlatform('shop', { sync: "receive: ['users']", schema: [USERS, ...journal] })
  ).serve();
  await Promise.all([hq.work(), hq.work(), link(hq, shop)]);
  await addSync(hq, shop, { copy: false });

  const emails = Array.from({ length: 300 }, (_, index) => `e${index}`);
  await hq.sql(insertUsers('a'));
  for (const email of emails) await Promise.all([hq.sql(`UPDATE users SET email = '${email}'`), hq.status()]);

  await caughtUp(hq);
  expect(await shop.lines('SELECT email FROM journal ORDER BY rowid')).toEqual(emails);
});
