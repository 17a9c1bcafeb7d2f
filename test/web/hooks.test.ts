import { expect, test } from 'vitest';
import { createProject } from '../support/project.ts';
import { addUser, clientOf, signedIn, withToken } from './people.ts';

const AUTHENTICATE = `authenticate({ headers }) {
  const id = headers.get('authorization')?.replace('Bearer host-', '');
  if (id === 'broken') throw new Error('The directory is down');
  if (id === 'odd') return { name: 'No id' };
  return id?.length === 3 ? { id, name: id.toUpperCase(), roles: ['ops'] } : null;
}`;

async function serveWith(web, rest = '') {
  const project = createProject({
    'cuecard.config.js': `export default { web: { commands: ['deploy', 'fail'], ${AUTHENTICATE}, ${web} }, ${rest} };`,
    'commands/deploy.js': `import { confirm, defineCommand } from 'cuecard';
      export default defineCommand({ signature: '{target}', aliases: ['ship'], roles: ['ops'], async handle(io) { await confirm('Sure?'); return io.user; } });`,
    'commands/fail.js': `import { defineCommand } from 'cuecard';
      export default defineCommand({ handle(io) { throw new Error('Outer', { cause: new Error('Bad key ' + io.conceal('hunter2-key')) }); } });`,
    'commands/local.js': `import { approval, FlowCommand } from 'cuecard';
      export default class extends FlowCommand({ roles: ['dba'] }) {
        promptFlowSteps() { return ['ask']; }
        async ask() { return approval({ label: 'Go?', roles: ['ops'] }); }
      }`,
  });
  const server = await project.serve();

  return { project, server, ada: withToken(server, 'host-ada') };
}

test("the host's own bearer tokens reach its hook, and a hook that fails lets nobody in", async () => {
  const { server, ada } = await serveWith('');

  expect((await ada.get('/api/session')).body.user).toEqual({ type: 'host', id: 'ada', name: 'ADA', roles: ['ops'] });
  expect((await server.request('GET', '/session')).body.user.roles).toEqual(['admin']);
  expect((await clientOf(server).get('/api/session')).status).toBe(401);
  expect(await withToken(server, 'host-broken').get('/api/session')).toMatchObject({
    status: 500,
    body: { error: { code: 'internal' } },
  });
  expect((await withToken(server, 'host-odd').get('/api/session')).body.error.message).toContain(
    'web.authenticate must return',
  );
});

test('the hook sees the command by its own name with its input, and only true allows', async () => {
  const { ada } = await serveWith(`authorize({ action, command, input, run }) {
    if (action === 'cancel') return 'yes';
    if (action === 'delete') throw new Error('No verdict');
    return command === 'deploy' && input?.target !== 'live' && run?.input.target !== 'hidden';
  }`);
  const start = (command, input) => ada.request('POST', '/api/runs', { command, input });

  expect((await start('ship', { target: 'live' })).body.error.message).toBe(
    'You may not start deploy with this input.',
  );
  expect((await start('fail')).status).toBe(403);
  expect((await ada.get('/api/commands')).body.commands.map(({ name }) => name)).toEqual(['deploy']);

  await start('ship', { target: 'test' });
  await start('ship', { target: 'hidden' });
  const { runs } = (await ada.get('/api/runs')).body;
  expect(runs.map(({ input }) => input.target)).toEqual(['test']);
  expect((await ada.request('POST', `/api/runs/${runs[0].id}/cancel`)).status).toBe(403);
  expect((await ada.request('DELETE', `/api/runs/${runs[0].id}`)).status).toBe(500);
});

test("an override replaces a command's roles, and the refusal names them", async () => {
  const { ada } = await serveWith('', "overrides: { deploy: { roles: ['release', 'sre'] } }");

  expect((await ada.request('POST', '/api/runs', { command: 'ship' })).body.error).toEqual({
    code: 'forbidden',
    message: 'You may not start deploy. It needs the role release or sre.',
  });
});

test("a command keeps its starter's roles across a restart, and the record shows nobody's", async () => {
  const { project, server, ada } = await serveWith('');
  const run = await ada.begin('deploy', { target: 'test' });
  await server.kill();

  const done = await withToken(await project.serve(), 'host-ada').answer(run, true);

  const named = { type: 'host', id: 'ada', name: 'ADA' };
  expect([done.result, done.createdBy, done.answers[0].by]).toEqual([{ ...named, roles: ['ops'] }, named, named]);
});

test('a stack trace has its causes, is masked, and is in no list', async () => {
  const { server, ada } = await serveWith('');
  const { id } = await ada.begin('fail');

  expect((await server.settled(id)).stack).toMatch(/^Error: Outer\n.*fail\.js.*Caused by: Error: Bad key \*{8}\n/s);
  expect((await server.request('GET', '/runs')).body.runs[0]).not.toHaveProperty('stack');
});

test("a terminal's approval is decided once, though its command is not exposed, and not by its starter's namesake", async () => {
  const { project, server, ada } = await serveWith('');
  await project.run(['local']);
  const [run] = await project.runs();
  await addUser(project, run.createdBy.name, 'ops');
  const decide = (client) =>
    client.request('POST', `/api/runs/${run.id}/answers`, { promptId: run.prompt.id, value: { approved: true } });

  expect((await decide(await signedIn(server, run.createdBy.name))).status).toBe(404);
  expect([(await decide(ada)).status, (await decide(ada)).status]).toEqual([200, 409]);
  expect((await server.settled(run.id)).result).toMatchObject({ approved: true, by: { id: 'ada' } });
});

test.each([
  [
    "web: { oidc: { issuer: 'http://id.example.test', clientId: 'a', admit: 'everyone' } }",
    '"issuer" must be the https:// address',
  ],
  ["web: { oidc: { issuer: 'https://id.example.test', clientId: 'a' } }", '"admit" must say who may sign in'],
  [
    "web: { oidc: { issuer: 'https://id.example.test', clientId: 'a', admit: ['ops'] } }",
    '"roles" must name the claim',
  ],
  ["web: { url: 'tools.example.test' }", 'web.url must be an address'],
  ['web: { proxies: -1 }', 'web.proxies must be the number of proxies'],
  ["web: { sessionLength: 'long' }", 'web.sessionLength is "long".'],
  ["overrides: { list: { roles: [''] } }", '"" cannot name a role.'],
  [
    "modules: [{ name: 'a', routes: [{ method: 'GET', path: '/', public: true, roles: ['ops'], handle() {} }] }]",
    'is public',
  ],
])('{ %s } keeps the server from starting', async (config, message) => {
  const project = createProject({ 'cuecard.config.js': `export default { commands: [], ${config} };` });

  expect(await project.run(['web:serve', '--port=0'])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining(message),
  });
});
