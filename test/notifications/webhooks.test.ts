import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import http from 'node:http';
import path from 'node:path';
import { Webhook } from 'standardwebhooks';
import { expect, onTestFinished, test } from 'vitest';
import { openSqlite } from '../../scripts/sqlite.js';
import { WEBHOOK_TYPES } from '../../src/app/config/webhook-config.ts';
import { testCommand } from '../../src/main/entry-points/testing.ts';
import { command, createApp } from '../support/app.ts';
import { createProject } from '../support/project.ts';
import { as, createRunbooks, reaches } from '../web/runbooks.ts';

const newSecret = () => `whsec_${randomBytes(32).toString('base64')}`;
const SECRET = newSecret();

/** A receiver on loopback. `respond` may be replaced. */
async function listen() {
  const receiver = { requests: [], respond: (response) => response.end() };
  const server = http.createServer(async (request, response) => {
    const body = Buffer.concat(await request.toArray()).toString();
    receiver.requests.push({ path: request.url, headers: request.headers, body });
    receiver.respond(response);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => {
    server.close();
    server.closeAllConnections();
  });

  const events = (secret = SECRET) =>
    receiver.requests.map(({ body, headers }) => new Webhook(secret).verify(body, headers));
  const types = () => events().map(({ type }) => type);
  return Object.assign(receiver, { url: `http://127.0.0.1:${server.address().port}/hook`, events, types });
}

function projectWith(...webhooks) {
  const config = {
    web: { commands: ['*'], url: 'https://tools.example.test/console/' },
    webhooks: webhooks.map((each) => ({ secret: SECRET, ...each })),
  };

  return createProject({
    'cuecard.config.js': `export default ${JSON.stringify(config)};`,
    'commands/rotate.js': `
      import { confirm, FlowCommand, password } from 'cuecard';

      export default class extends FlowCommand({}) {
        promptFlowSteps() { return ['ask']; }
        async ask() {
          const key = await password('Key');
          if (!(await confirm({ name: 'use', label: 'Use ' + key + '?' }))) throw new Error('Refused ' + key);
        }
      }`,
    'commands/quick.js':
      "import { defineCommand } from 'cuecard'; export default defineCommand({ history: true, handle() {} });",
    'commands/stuck.js': `import { defineCommand } from 'cuecard';
      export default defineCommand({ history: true, handle: (io) => new Promise(() => { io.line('working'); setInterval(() => {}, 1000); }) });`,
  });
}

function outboxOf(project) {
  const database = openSqlite(path.join(project.dir, '.cuecard/runs.db'));
  onTestFinished(() => database.close());

  return { rows: () => database.prepare('SELECT * FROM outbox').all(), run: (sql) => database.exec(sql) };
}

test('each wait and each end is told once, signed and masked, also across a restart', async () => {
  const receiver = await listen();
  const project = projectWith({ url: receiver.url });
  const first = await project.serve();
  const waiting = await first.answer(await first.begin('rotate'), 'hunter2-key');
  await first.kill('SIGTERM');

  const second = await project.serve();
  await second.answer(waiting, false);
  await second.request('POST', `/runs/${(await second.begin('rotate')).id}/cancel`);
  await second.begin('quick');

  await expect
    .poll(receiver.types)
    .toEqual(['waiting', 'waiting', 'failed', 'waiting', 'cancelled', 'completed'].map((status) => `run.${status}`));
  const [, asked, failed] = receiver.events();
  expect(asked.data).toMatchObject({
    id: waiting.id,
    command: 'rotate',
    url: `https://tools.example.test/console/runs/${waiting.id}`,
  });
  expect(asked.data.prompt).toEqual({ id: waiting.prompt.id, name: 'use', kind: 'confirm', label: 'Use ********?' });
  expect(asked.data.createdBy).toEqual({ type: 'token', id: 'admin', name: 'Administrator' });
  expect(failed.data).toMatchObject({ exitCode: 1, error: { code: 'command_failed', message: 'Refused ********' } });
  expect(JSON.stringify(receiver.requests)).not.toContain('hunter2');
  expect(() => receiver.events(newSecret())).toThrow('No matching signature');
});

test('a terminal sends them itself, to each receiver its own events, under each of its secrets', async () => {
  const [all, ends] = [await listen(), await listen()];
  const next = newSecret();
  const project = projectWith({ url: all.url, secret: [next, SECRET] }, { url: ends.url, events: ['run.completed'] });

  await project.run(['rotate']);
  await project.run(['quick']);

  expect([all.types(), ends.types()]).toEqual([['run.waiting', 'run.completed'], ['run.completed']]);
  expect(all.events(next).map(({ data }) => data.origin)).toEqual(['terminal', 'terminal']);
  expect(outboxOf(project).rows()).toEqual([]);
});

test('a run whose process died is told of by whoever finds that out', async () => {
  const receiver = await listen();
  const project = projectWith({ url: receiver.url });
  const stuck = project.start(['stuck']);
  await expect.poll(() => stuck.printed.stdout).toBe('working\n');
  await stuck.kill();

  await project.runs();

  expect(receiver.types()).toEqual(['run.interrupted']);
});

test('a receiver that never answers fails no run, and gets the message from the next process, signed afresh', async () => {
  const receiver = await listen();
  const project = projectWith({ url: receiver.url });
  receiver.respond = () => {};
  expect(await project.run(['quick'])).toEqual({ code: 0, stdout: '', stderr: '' });

  receiver.respond = (response) => response.end();
  await project.serve();

  await expect.poll(receiver.types, { timeout: 20_000 }).toEqual(['run.completed', 'run.completed']);
  const [first, second] = receiver.requests;
  expect([second.body, second.headers['webhook-id']]).toEqual([first.body, first.headers['webhook-id']]);
  expect(second.headers['webhook-signature']).not.toBe(first.headers['webhook-signature']);
  await expect.poll(outboxOf(project).rows).toEqual([]);
});

test('a redirect is a failure and is not followed, and the tenth failure is the last', async () => {
  const receiver = await listen();
  const project = projectWith({ url: `${receiver.url}?key=private` });
  receiver.respond = (response) => response.writeHead(307, { location: '/elsewhere' }).end();
  const server = await project.serve();
  await server.begin('quick');
  await expect.poll(() => server.printed.stderr).toContain('it answered with status 307. It will be sent again.');

  const outbox = outboxOf(project);
  outbox.run(`UPDATE outbox SET attempts = 9, due_at = '${new Date().toISOString()}'`);

  await expect.poll(() => server.printed.stderr).toContain('It is given up after 10 attempts.');
  expect(outbox.rows()).toEqual([]);
  expect(new Set(receiver.requests.map((request) => request.path))).toEqual(new Set(['/hook?key=private']));
  expect(server.printed.stderr).not.toContain('private');
});

test('a command under test tells nobody', async () => {
  const receiver = await listen();
  const commands = [command({ signature: 'quick', history: true }, (io) => io.line('ran'))];

  await testCommand({ commands, webhooks: [{ url: receiver.url, secret: SECRET }] }, 'quick')
    .expectsOutput('ran')
    .run();

  expect(receiver.requests).toEqual([]);
});

test.each([
  [{ secret: undefined }, '"secret" must be whsec_ and then 24 to 64 bytes'],
  [{ secret: 'whsec_c2hvcnQ=' }, 'openssl rand'],
  [{ url: 'ftp://127.0.0.1/' }, '"url" must be an http:// or https:// address'],
  [{ events: ['run.done'] }, '"run.done" is not an event. Use run.waiting'],
  [{ event: [] }, 'Did you mean events?'],
])('the webhook %j is refused in words, before anything runs', async (wrong, message) => {
  const { url } = await listen();
  const app = createApp([command({ signature: 'quick', history: true }, (io) => io.line('ran'))], {
    webhooks: [{ url, secret: SECRET, ...wrong }],
  });

  expect(await app.execute('quick')).toMatchObject({
    exitCode: 1,
    output: '',
    errorOutput: expect.stringContaining(message),
  });
});

test('a runbook tells of each prompt and each failure once, and of the rest only to those who ask', async () => {
  const [usual, eager] = [await listen(), await listen()];
  const webhooks = [
    { url: usual.url, secret: SECRET },
    { url: eager.url, secret: SECRET, events: WEBHOOK_TYPES },
  ];
  const project = createRunbooks({ files: { stuck: '' }, rest: `webhooks: ${JSON.stringify(webhooks)}` });
  const first = await project.serve();
  const names = ['sign', 'bake', 'build', 'load', 'auto', 'release', 'fleet'];
  const [sign, bake, build, load, auto, release, fleet] = await Promise.all(names.map((name) => first.begin(name)));
  await expect.poll(() => usual.events().filter(({ data }) => data.parentId === fleet.id)).toHaveLength(2);
  await reaches(first, fleet, { status: 'waiting' });
  await first.kill('SIGTERM');

  project.remove('stuck');
  const server = await project.serve();
  await as(server, 'lee', 'legal').answer(sign, { approved: true });
  for (const { id } of [auto, release]) await server.request('POST', `/runs/${id}/rollback?wait=20`);
  await expect.poll(outboxOf(project).rows).toEqual([]);

  const about = (receiver, { id }) => receiver.events().filter(({ data }) => data.id === id);
  const typesOf = (receiver) =>
    [sign, bake, build, load, auto, release, fleet].map((run) =>
      about(receiver, run)
        .map(({ type }) => type.replace('run.', ''))
        .sort()
        .join(),
    );

  expect(typesOf(usual)).toEqual(['waiting,waiting', '', '', 'completed', 'failed', 'failed', '']);
  expect(typesOf(eager)).toEqual([
    'waiting,waiting',
    'sleeping',
    'awaiting_callback',
    'completed',
    'failed,rollback_done,rollback_failed,rollback_started,rollback_started',
    'failed,rollback_done,rollback_started',
    'awaiting_children',
  ]);
  expect(
    about(usual, sign)
      .map(({ data }) => data.prompt.roles)
      .sort(),
  ).toEqual([['finance'], ['legal']]);
  expect(about(usual, load)[0].data).toMatchObject({ failedItems: 2, waits: [], parentId: null, rollback: null });
  expect(about(usual, auto)[0].data).toMatchObject({ status: 'failed', rollback: 'failed' });
  expect(about(eager, bake)[0].data.waits).toMatchObject([{ kind: 'timer', label: 'Bake' }]);
  expect(JSON.stringify(eager.requests)).not.toContain(project.read('url').split('/').at(-1));
});
