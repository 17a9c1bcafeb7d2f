import path from 'node:path';
import { expect, test, vi } from 'vitest';
import { openSqlite } from '../../scripts/sqlite.js';
import { Metrics } from '../../src/web/monitoring/metrics.ts';
import { createProject } from '../support/project.ts';
import { addUser, clientOf, PASSWORD, signedIn } from './people.ts';

const filesWith = (log) => ({
  'cuecard.config.js': `export default {
    headers: { authorization: 'hidden-header' },
    web: { commands: ['*'], log: ${log} },
    modules: [{ name: 'mail', routes: [
      { method: 'GET', path: '/:key', public: true, handle() { throw new Error('No\\n\\u2028 hidden-header'); } },
    ] }],
  };`,
  'commands/ask.js': `
    import { defineCommand, password } from 'cuecard';

    export default defineCommand({ async handle() { throw new Error(await password('Key')); } });`,
  'commands/slow.js': `
    import { defineCommand } from 'cuecard';

    export default defineCommand({ handle: () => new Promise((resolve) => setTimeout(resolve, 20_000)) });`,
});

test('the JSON log tells of requests, runs, sign-ins and errors, and holds no secret', async () => {
  const project = createProject(filesWith("'json'"));
  await addUser(project, 'ada');
  const server = await project.serve();
  const stranger = clientOf(server);

  await stranger.get('/api/health');
  await stranger.get('/sign-in?code=hidden-code');
  await stranger.get('/api/modules/mail/hidden-key');
  await stranger.get('/hidden-path');
  for (const name of ['ada', 'hidden-name'])
    await stranger.request('POST', '/api/session', { name, password: 'hidden' });
  const ada = await signedIn(server, 'ada');
  const { id: runId } = await ada.answer(await ada.begin('ask'), 'hidden-answer');
  await ada.request('POST', `/api/runs/${runId}/retry`);
  await server.kill('SIGTERM');

  const { stderr } = await server.finished;
  const entries = stderr
    .trimEnd()
    .split('\n')
    .map((line) => JSON.parse(line));
  const named = (event) => entries.filter((entry) => entry.event === event);
  const user = { type: 'user', id: expect.any(String), name: 'ada' };

  for (const secret of ['hidden', PASSWORD, ada.headers.cookie.split('=')[1], '\u2028', '/api/health'])
    expect(stderr).not.toContain(secret);
  expect([entries[0].event, entries.at(-1).event]).toEqual(['server:started', 'server:stopped']);
  expect(named('request').find(({ route }) => route === '/api/runs/:id/answers')).toEqual({
    time: expect.stringMatching(/^\d{4}-.*Z$/),
    level: 'info',
    event: 'request',
    method: 'POST',
    route: '/api/runs/:id/answers',
    status: 200,
    duration: expect.any(Number),
    address: '127.0.0.1',
    user,
    runId,
  });
  expect(named('sign-in:failed').map(({ method, reason, account }) => [method, reason, account])).toEqual([
    ['link', 'expired', undefined],
    ['password', 'wrong', 'ada'],
    ['password', 'wrong', undefined],
  ]);
  expect(named('sign-in:succeeded')).toMatchObject([{ method: 'password', user }]);
  expect(named('run:started')).toMatchObject([{ runId, command: 'ask', user, retry: false }, { retry: true }]);
  expect(named('run:ended')[0]).toMatchObject({ runId, level: 'warn', status: 'failed', exitCode: 1 });
  expect(named('error')).toMatchObject([{ message: 'No\n\u2028 ********', stack: expect.stringContaining('handle') }]);
});

test("a host's logger prints outside the run, and its failure is told once and harms nothing", async () => {
  const logger = "async ({ event }) => { console.log('heard', event); throw new Error('Out of paper'); }";
  const server = await createProject(filesWith(logger)).serve();
  const run = await server.answer(await server.begin('ask'), 'key');

  expect(run).toMatchObject({ stepOutputs: { handle: '' }, error: { message: '********' } });
  await expect.poll(() => server.printed.stdout).toContain('heard run:ended\n');
  expect(server.printed.stderr).toBe('web.log failed, and may go on failing unreported: Out of paper\n');
});

test('metrics count runs and requests, under labels that no request chooses', async () => {
  const server = await createProject(filesWith('undefined')).serve();
  await server.answer(await server.begin('ask'), 'key');
  await server.begin('ask');
  for (const method of ['GET', 'PURGE']) await server.request(method, `/made-up-${method}`);

  const { body } = await server.request('GET', '/metrics');
  expect(body.split('\n')).toEqual(
    expect.arrayContaining([
      'cuecard_runs{status="waiting"} 1',
      'cuecard_runs_started_total{command="ask"} 2',
      'cuecard_runs_ended_total{command="ask",status="failed"} 1',
      'cuecard_run_duration_seconds_bucket{command="ask",le="+Inf"} 1',
      'cuecard_http_requests_total{method="POST",route="/api/runs",status="201"} 2',
      'cuecard_http_requests_total{method="other",route="other",status="404"} 2',
    ]),
  );
  expect(body).toMatch(/^((# (HELP|TYPE) \w+ .+|\w+(\{(\w+="[^"]*",?)+\})? [\d.e-]+)\n)+$/);
});

test('commands past the 200th share a label, and a name cannot break a line', async () => {
  const metrics = new Metrics();
  for (let index = 0; index < 205; index++) metrics.count({ event: 'run:started', command: `a"\\\n${index}` });

  const text = await metrics.text({ countWithStatus: async () => 0, countAtPrompt: async () => 0 });
  expect(text).toContain('{command="a\\"\\\\\\n199"} 1\ncuecard_runs_started_total{command="(other)"} 5\n');
});

test('health fails while the store does, and from the moment that the server is stopping', async () => {
  const project = createProject(filesWith('undefined'));
  const server = await project.serve();
  const expectHealth = (status, body) =>
    vi.waitFor(async () => expect(await clientOf(server).get('/api/health')).toMatchObject({ status, body }), 20_000);
  const alter = (sql) => {
    const database = openSqlite(path.join(project.dir, '.cuecard/runs.db'));
    database.exec(sql);
    database.close();
  };

  await expectHealth(200, { status: 'ok' });
  alter('ALTER TABLE runs RENAME TO gone');
  await expectHealth(503, { error: { code: 'store_failed', message: 'The database cannot be used.' } });
  alter('ALTER TABLE gone RENAME TO runs');
  await expectHealth(200, { status: 'ok' });

  await server.request('POST', '/runs', { command: 'slow' });
  server.child.kill('SIGTERM');
  await expectHealth(503, { error: { code: 'stopping' } });
});
