import { expect, test } from 'vitest';
import { createProject } from '../support/project.ts';
import { addToken, addUser, clientOf, PASSWORD, signedIn, withToken } from '../web/people.ts';

function projectWith(web = '', env = {}) {
  const files = {
    'cuecard.config.js': `export default { web: { commands: ['*'], ${web} } };`,
    'commands/ask.js':
      "import { defineCommand, text } from 'cuecard'; export default defineCommand({ roles: ['ops'], handle: () => text('Name') });",
  };

  return createProject(files, env);
}

const statusOf = async (client, path = '/api/session') => (await client.get(path)).status;
const tryPassword = (server, name, password, headers) =>
  clientOf(server, headers).request('POST', '/api/session', { name, password });

test('accounts and tokens are added, listed and removed, and only their hashes are kept', async () => {
  const project = projectWith();
  await addUser(project, 'Ada', 'ops', 'lead');
  const token = await addToken(project, 'ci', '--user=ada', '--role=ops', '--expires=30d');
  const list = async (what) => JSON.parse((await project.run([`web:${what}:list`, '--json'])).stdout);

  expect(await list('users')).toEqual([
    { id: expect.any(String), name: 'ada', roles: ['ops', 'lead'], createdAt: expect.any(String) },
  ]);
  expect(await list('tokens')).toMatchObject([
    { name: 'ci', user: 'ada', roles: ['ops'], expiresAt: expect.any(String) },
  ]);
  expect((await project.run(['web:tokens:list'])).stdout).toMatch(/ci.*ada.*ops/);
  const stored = project.read('.cuecard/runs.db') + project.read('.cuecard/runs.db-wal');
  expect([stored.includes('scrypt$'), stored.includes(PASSWORD), stored.includes(token)]).toEqual([true, false, false]);

  expect((await project.run(['web:tokens:revoke', token])).stdout).toBe('Revoked the token ci.\n');
  await project.run(['web:users:remove', 'ADA']);
  expect([await list('users'), await list('tokens')]).toEqual([[], []]);
});

test('wrong input to those commands is refused in words', async () => {
  const project = projectWith();
  await addUser(project, 'ada', 'ops');
  await addToken(project, 'ci');
  const cases = [
    [['web:users:add', 'ADA'], 'There is an account "ada" already.'],
    [['web:users:add', 'a b'], '"a b" cannot be a name.'],
    [['web:users:add', 'bob', '--answer', 'password=short'], 'A password needs 12 to 1024 characters.'],
    [['web:users:add', 'bob', '--role='], '"" cannot name a role.'],
    [['web:users:remove', 'adda'], 'Did you mean ada?'],
    [['web:tokens:add', 'ci'], 'There is a token "ci" already.'],
    [['web:tokens:add', 'up', '--user=ada', '--role=admin'], 'ada does not have the role "admin"'],
    [['web:tokens:add', 'up', '--expires=soon'], '--expires is "soon". Use text such as'],
    [['web:tokens:revoke', 'cy'], 'There is no such token. Did you mean ci?'],
  ];

  for (const [args, message] of cases)
    expect(await project.run(args)).toMatchObject({ code: 2, stderr: expect.stringContaining(message) });
});

test.each([
  ['its roles change', ['web:users:roles', 'ada', 'other'], 404],
  ['its password changes', ['web:users:password', 'ada'], 401],
  ['it is removed', ['web:users:remove', 'ada'], 401],
])("an account's sessions, tokens and open streams lose a run when %s", async (_, args, status) => {
  const project = projectWith();
  await addUser(project, 'ada', 'ops');
  const server = await project.serve();
  const clients = [await signedIn(server, 'ada'), withToken(server, await addToken(project, 'ci', '--user=ada'))];
  const { id } = await clients[0].begin('ask');
  const streams = await Promise.all(
    clients.map(({ headers }) =>
      fetch(`${server.url}/api/runs/${id}/events`, { headers: { ...headers, accept: 'text/event-stream' } }),
    ),
  );
  expect(streams.map((stream) => stream.status)).toEqual([200, 200]);

  await project.run(args, 'a different password\n');

  for (const stream of streams) expect(await stream.text()).not.toContain('event: end');
  for (const client of clients) expect(await statusOf(client, `/api/runs/${id}`)).toBe(status);
  expect((await server.settled(id)).status).toBe('waiting');
});

test("a later account of the same name has none of the earlier one's sessions or runs", async () => {
  const project = projectWith();
  await addUser(project, 'ada', 'ops');
  const server = await project.serve();
  const earlier = await signedIn(server, 'ada');
  await earlier.begin('ask');

  await project.run(['web:users:remove', 'ada']);
  await addUser(project, 'ada', 'ops');

  expect(await statusOf(earlier)).toBe(401);
  expect((await (await signedIn(server, ' Ada ')).get('/api/runs')).body.runs).toEqual([]);
});

test('sessions and tokens expire, and a revoked token stops at once', async () => {
  const project = projectWith("sessionLength: '1s'");
  await addUser(project, 'ada');
  const server = await project.serve();
  const [brief, revoked] = [await addToken(project, 'brief', '--expires=1s'), await addToken(project, 'ci')];
  const session = await signedIn(server, 'ada');
  expect(await statusOf(withToken(server, revoked))).toBe(200);

  await project.run(['web:tokens:revoke', 'ci']);

  expect(await statusOf(withToken(server, revoked))).toBe(401);
  await expect.poll(() => statusOf(session)).toBe(401);
  await expect.poll(() => statusOf(withToken(server, brief))).toBe(401);
});

test('wrong passwords are limited by name across servers and addresses, whether or not the account exists', async () => {
  const project = projectWith('proxies: 1');
  await addUser(project, 'ada');
  const servers = [await project.serve(), await project.serve()];
  const repliesFor = async (name) => {
    const tries = Array.from({ length: 12 }, (_, index) =>
      tryPassword(servers[index % 2], name, 'wrong', { 'x-forwarded-for': `192.0.2.${index}` }),
    );

    return (await Promise.all(tries)).map(({ status, body }) => `${status} ${body.error.message}`).sort();
  };

  const replies = await repliesFor('ada');
  expect(replies.map((reply) => Number.parseInt(reply, 10))).toEqual([...Array(10).fill(401), 429, 429]);
  expect(await repliesFor('nobody')).toEqual(replies);
  expect((await tryPassword(servers[0], 'ada', PASSWORD)).status).toBe(429);

  await project.run(['web:users:password', 'ada'], 'a different password\n');
  expect((await tryPassword(servers[0], 'ada', 'a different password')).status).toBe(200);
});

test.each([
  ['', (index) => `192.0.2.${index}`, '192.0.2.99', 429],
  ['proxies: 1', (index) => `192.0.2.${index}, 198.51.100.1:${4000 + index}`, '198.51.100.2', 200],
  ['proxies: 1', (index) => `2001:db8::${index}`, '2001:db8:0:1::1', 200],
])('wrong tries are limited by address, with {%s}', async (web, forwardedFor, other, otherStatus) => {
  const project = projectWith(web);
  await addUser(project, 'ada');
  const token = await addToken(project, 'ci');
  const server = await project.serve();
  const from = (index) => ({ 'x-forwarded-for': forwardedFor(index) });

  await Promise.all(
    Array.from({ length: 10 }, (_, index) => tryPassword(server, `name${index}`, 'wrong', from(index))),
  );

  expect((await tryPassword(server, 'ada', PASSWORD, from(10))).status).toBe(429);
  expect((await tryPassword(server, 'ada', PASSWORD, { 'x-forwarded-for': other })).status).toBe(otherStatus);
  expect(await statusOf(clientOf(server, { ...from(11), authorization: `Bearer ${token}` }))).toBe(200);
});

test.each([
  ['an account', ''],
  ['the hook', 'authenticate() {}'],
  ['a provider', "oidc: { issuer: 'http://127.0.0.1', clientId: 'never-used', admit: 'everyone' }"],
])('no link is printed where there is %s', async (_, web) => {
  const project = projectWith(web, { CUECARD_TOKEN: '' });
  if (!web) await addUser(project, 'ada');
  const server = project.start(['web:serve', '--port=0']);

  await expect.poll(() => server.printed.stdout).toMatch(/^Serving acme at \S+\n$/);
});
