import { expect, test } from 'vitest';
import { answers, createProject } from '../support/project.ts';
import { addToken, clientOf, withToken } from '../web/people.ts';
import {
  addSync,
  createPair,
  createPlatform,
  expectOk,
  insertUsers,
  sqliteDatabase,
  triggersOf,
  USERS,
  usersOf,
} from './platforms.ts';
import { relayBetween } from './relay.ts';

const BOTH = "send: ['users'], receive: ['users']";

async function createFleet(...names) {
  const hq = await (await createPlatform('hq', { sync: `${BOTH}, primary: true` })).serve();
  const fleet = { hq, tokens: {} };

  for (const name of names) {
    fleet[name] = await (await createPlatform(name, { sync: BOTH })).serve();
    fleet.tokens[name] = (await hq.cli('sync:platforms:invite', name, fleet[name].url)).stdout.trim();
    await fleet[name].cli('sync:join', fleet.tokens[name]);
  }

  return fleet;
}

test('a primary links two members, and each learns only its own secrets and syncs', async () => {
  const { hq, shop, depot, lab, tokens } = await createFleet('shop', 'depot', 'lab');
  const relay = await relayBetween(hq, lab);
  const links = async (platform) =>
    (await platform.api('GET', '/platforms')).body.platforms.map(({ name, link }) => `${name} ${link}`);
  expect(await shop.run(['sync:join', tokens.shop])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('has been used'),
  });
  expect((await lab.run(['sync:join', tokens.shop])).stderr).toContain('is for a platform called shop');

  await shop.sql(insertUsers('a'));
  await hq.cli('sync:add', 'users', 'depot', '--source=shop');
  await expect.poll(depot.users).toEqual(usersOf('a'));
  expect(await links(shop)).toEqual(['depot linked', 'hq linked', 'lab none']);
  expect(relay.seen.at(-1).data).toMatchObject({
    syncs: [],
    platforms: [
      { name: 'depot', secret: null },
      { name: 'shop', secret: null },
    ],
  });

  await expect.poll(shop.status).toMatchObject({ status: 'current', managed: true });
  await hq.cli('sync:distribute');
  expect(await hq.status()).toMatchObject({ id: 'shop-users-to-depot', status: 'current', backlog: 0 });
  expect((await shop.run(['sync:off', 'shop-users-to-depot'])).stderr).toContain('Change it there');

  const { secret } = await hq.json('sync:platforms:rotate', 'depot');
  await depot.cli('sync:platforms:rotate', 'hq', `--secret=${secret}`);
  await shop.sql(insertUsers('b'));
  await expect.poll(depot.users).toEqual(usersOf('a', 'b'));
  await expect.poll(() => links(shop)).toEqual(['depot linked', 'hq linked', 'lab none']);

  expect((await hq.run(['sync:platforms:remove', 'depot'])).stderr).toContain('is part of shop-users-to-depot');
  await hq.cli('sync:remove', 'shop-users-to-depot');
  await hq.cli('sync:platforms:remove', 'depot');
  expect([await links(shop), await triggersOf(shop)]).toEqual([['hq linked', 'lab none'], 0]);
});

test("a primary cannot make a member send what is not in the member's own list, and tells one that was down later", async () => {
  const { hq, shop } = await createFleet('shop');
  await shop.sql(USERS.replace('users', 'secrets'));
  const terms = { source: 'shop', table: 'secrets', targetTable: 'users' };
  expect((await hq.api('POST', '/syncs', { target: 'hq', ...terms })).body.error.message).toContain('not in sync.send');

  await shop.stop();
  expect((await addSync(hq, hq, terms)).warnings.join()).toMatch(/not been compared.*later distribution/);
  await shop.serve();
  await hq.stop('SIGTERM');
  hq.configure(`${BOTH}, primary: true, distribute: '* * * * * *'`);
  await hq.serve();

  await expect
    .poll(hq.status)
    .toMatchObject({ status: 'failing', lastError: expect.stringContaining('not in sync.send') });
  expect(await triggersOf(shop)).toBe(0);
});

test('a sync that cannot work is refused with the cause and the fix, and nothing is stored', async () => {
  const schema = [
    USERS,
    'CREATE TABLE logs (id SERIAL, name TEXT, email TEXT UNIQUE)',
    'CREATE TABLE teams (id SERIAL, slug TEXT UNIQUE)',
    'CREATE TABLE posts (id SERIAL, slug TEXT UNIQUE, team_id INTEGER REFERENCES teams)',
  ];
  const { hq } = await createPair(
    { schema, sync: "send: ['users', 'logs', 'posts', 'ghosts']" },
    {
      schema: [
        'CREATE TABLE users (uuid TEXT UNIQUE, email TEXT, born TEXT NOT NULL)',
        'CREATE TABLE loose (uuid TEXT)',
      ],
      sync: "receive: ['users', 'loose', 'absent']",
    },
  );

  for (const [terms, words] of [
    [{ table: 'teams' }, '"teams" is not in sync.send'],
    [{ table: 'ghosts' }, 'has no table "ghosts"'],
    [{ target: 'shoq' }, 'Did you mean shop?'],
    [{ target: 'hq' }, 'needs another target table'],
    [{ source: 'shop', target: 'hq' }, 'Only a primary'],
    [{ table: 'logs' }, 'name one with --identifier: id or email'],
    [{ table: 'posts' }, 'Add teams to sync.send'],
    [{ identifier: ['email'] }, 'no unique index on "email"'],
    [{ exclude: ['uuid'] }, 'cannot be excluded'],
    [{ exclude: ['emial'] }, 'Did you mean email?'],
    [{ map: { role: 'email' } }, 'Two columns'],
    [{ map: { role: 1 } }, '"map" takes only text'],
    [{ filter: ['1=1; DROP TABLE users'] }, 'has no column "1"'],
    [{ filter: ['id=abc'] }, 'holds numbers'],
    [{ related: ['logs'] }, 'no foreign key to users'],
    [{ transformer: 'constructor' }, 'sync.transformers'],
    [{ ifExists: 'merge' }, 'update, skip or error'],
    [{ enabeld: true }, 'Did you mean enabled?'],
    [{ targetTable: 'admins' }, 'shop does not take "admins"'],
    [{ targetTable: 'absent' }, 'Create it there first'],
    [{ targetTable: 'loose' }, 'Add a unique index'],
    [{}, 'has no column "role"'],
    [{ exclude: ['role'] }, 'needs a value for "born"'],
  ]) {
    const { status, body } = await hq.api('POST', '/syncs', { table: 'users', target: 'shop', ...terms });
    expect([status, body.error?.message]).toEqual([422, expect.stringContaining(words)]);
  }

  expect([await hq.status(), await triggersOf(hq)]).toEqual([undefined, 0]);
  await addSync(hq, { name: 'shop' }, { map: { role: 'born' } });
  expect((await hq.api('POST', '/syncs', { table: 'users', target: 'shop' })).status).toBe(409);
});

test('a table that is taken out of the send list is no longer captured or sent', async () => {
  const { hq, shop } = await createPair();
  await addSync(hq, shop);
  await hq.stop('SIGTERM');
  await hq.sql(insertUsers('a'));
  hq.configure('send: []');

  expect((await hq.run(['sync:retry'])).stderr).toContain('not in sync.send');
  expect([await triggersOf(hq), await shop.users()]).toEqual([0, []]);
});

test('the API is paged, validated, for administrators, and never returns a secret', async () => {
  const { hq, shop, secret } = await createPair({
    sync: "send: ['users'], api: { syncs: ['list', 'show', 'create'] }",
  });
  for (const name of ['depot', 'lab'])
    await expectOk(hq.api('POST', '/platforms', { name, url: 'http://127.0.0.1:1', paused: true }));
  await addSync(hq, shop);

  const first = (await hq.api('GET', '/platforms?limit=2')).body;
  const second = (await hq.api('GET', `/platforms?limit=2&cursor=${first.next}`)).body;
  expect([first, second].map(({ platforms, next }) => [platforms.map(({ name }) => name), next])).toEqual([
    [['depot', 'lab'], 'lab'],
    [['shop'], null],
  ]);
  expect(JSON.stringify([second, await hq.api('PATCH', '/platforms/shop', { secret })])).not.toMatch(/whsec|sealed/);

  for (const [method, route, body, status] of [
    ['GET', '/platforms?limit=0', undefined, 400],
    ['GET', '/platforms/nobody', undefined, 404],
    ['POST', '/platforms', { name: 'lab', url: shop.url }, 409],
    ['POST', '/platforms', { name: 'No name', url: shop.url }, 422],
    ['POST', '/platforms', { name: 'new' }, 422],
    ['POST', '/platforms', { name: 'new', url: 'http://192.0.2.1' }, 422],
    ['POST', '/platforms', { name: 'new', url: 'http://me:pw@127.0.0.1' }, 422],
    ['POST', '/platforms', { name: 'new', url: shop.url, secret: 'short' }, 422],
    ['POST', '/platforms', [], 422],
    ['PUT', '/assignments/users/a', { platforms: ['shop'] }, 422],
    ['DELETE', '/platforms/shop', undefined, 409],
    ['DELETE', '/platforms/depot', undefined, 204],
    ['DELETE', '/syncs/users-to-shop', undefined, 404],
  ])
    expect([route, body, (await hq.api(method, route, body)).status]).toEqual([route, body, status]);

  const token = (await shop.cli('sync:platforms:token', 'hq')).stdout.trim();
  const senders = {
    nobody: clientOf(hq.server),
    clerk: withToken(hq.server, await addToken(hq, 'clerk', '--role=clerk')),
    platform: withToken(hq.server, token),
    posing: withToken(hq.server, token.replace('.shop.', '.lab.')),
  };
  const requests = [
    ['GET', '/api/modules/sync/syncs/users-to-shop'],
    ['GET', '/api/modules/sync/platforms/lab'],
    ['PATCH', '/api/modules/sync/platforms/shop', { paused: true }],
    ['GET', '/api/pages/sync/platforms'],
    ['POST', '/api/runs', { command: 'sync:status' }],
  ];
  const statuses = {};
  for (const [name, { request }] of Object.entries(senders))
    statuses[name] = (await Promise.all(requests.map((each) => request(...each))))
      .map(({ status }) => status)
      .join(' ');

  expect(statuses).toEqual({
    nobody: '401 401 401 401 401',
    clerk: '403 403 403 403 403',
    platform: '200 404 401 401 401',
    posing: '401 401 401 401 401',
  });
  expect((await senders.platform.get('/api/modules/sync/platforms')).body.platforms).toMatchObject([{ name: 'shop' }]);
});

test('the wizard writes the config and makes the first link and sync', async () => {
  const shop = await (await createPlatform('shop', { sync: "receive: ['users']" })).serve();
  const { secret } = await shop.json('sync:platforms:add', 'hq', 'http://127.0.0.1:1');
  const database = sqliteDatabase();
  await database.query(USERS.replace('SERIAL', 'INTEGER PRIMARY KEY'));
  await database.query(insertUsers('a'));
  const hq = createProject();
  const given = {
    platform: 'hq',
    kind: 'file',
    send: 'users',
    link: 'secret',
    name: 'shop',
    url: shop.url,
    secret,
    table: 'users',
  };

  expect((await hq.run(['sync:install', '-n', ...answers({ ...given, database: 'typo.db' })])).stderr).toContain(
    'which is not there',
  );
  expect(await hq.run(['sync:install', '-n', ...answers({ ...given, database: database.location })])).toMatchObject({
    code: 0,
  });
  expect(await shop.users()).toEqual(usersOf('a'));
  expect((await hq.run(['sync:status'])).stdout).toMatch(/users-to-shop.*Up to date/);
});

test.each([
  ["platform: 'HQ'", '"platform" must name this installation'],
  ["recieve: ['a']", 'Did you mean receive?'],
  ["path: '/api/runs'", 'outside /api'],
  ["send: ['cuecard_sync_state']", 'own tables'],
  ["receive: ['a', { table: 'a', columns: ['b'] }]", 'listed twice'],
  ["api: { syncs: ['read'] }", '"read" is not list'],
  ['database: undefined', 'sync.database is empty'],
  ["database: 'oracle://me:hunter2@127.0.0.1/x'", 'not oracle://.'],
])('the config %s is refused in words', async (code, words) => {
  const project = createProject({
    'cuecard.config.js': `export default { sync: { platform: 'hq', database: 'a.db', ${code} } };`,
  });

  expect(await project.run(['sync:status'])).toMatchObject({ code: 1, stderr: expect.stringContaining(words) });
});
