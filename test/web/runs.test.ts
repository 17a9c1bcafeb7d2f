import { expect, test } from 'vitest';
import { createProject } from '../support/project.ts';
import { serveInProcess } from './in-process.ts';
import { FILES, send } from './support.ts';

const serve = () => serveInProcess(FILES);

test('a run takes its input by name, and each answer leaves it past that prompt', async () => {
  const server = await serve();
  const run = await server.begin('ops:deploy', { target: 'eu', count: '3' });
  expect(run).toMatchObject({
    status: 'waiting',
    origin: 'web',
    input: { target: 'eu', count: 3 },
    prompt: { name: 'level', kind: 'select' },
  });

  const { body } = await server.submit(run, '0');
  expect(body.prompt?.id).not.toBe(run.prompt.id);

  expect(await server.answer(await server.settled(run.id), '')).toMatchObject({
    status: 'completed',
    context: { level: '0', note: '' },
    stepOutputs: { ask: 'To eu\n', finish: 'Inside\n' },
    result: { count: 3, by: 'Administrator' },
  });
});

test('wrong input is refused field by field, and starts nothing', async () => {
  const server = await serve();

  const { status, body } = await server.request('POST', '/runs', { command: 'ops:deploy', input: { count: 1.5 } });

  expect(status).toBe(422);
  expect(body.error.fields).toEqual({ target: 'This is required.', count: '--count: "1.5" is not a whole number.' });
  expect((await server.request('GET', '/runs')).body).toEqual({ runs: [], next: null });
});

test('of answers that race, one wins, also on a server that has to replay the run', async () => {
  const project = createProject(FILES);
  const before = await project.serve();
  const run = await before.begin('ops:deploy', { target: 'eu' });
  await before.kill();
  const servers = await Promise.all([project.serve(), project.serve()]);
  expect((await servers[0].submit(run, { value: '1' })).status).toBe(422);

  const responses = await Promise.all([...servers, ...servers].map((server) => server.submit(run, '1')));

  expect(responses.map(({ status }) => status).sort()).toEqual([200, 409, 409, 409]);
  expect((await servers[1].settled(run.id)).answers).toHaveLength(1);
});

test('an idempotency key starts one run, and is not for another command', async () => {
  const server = await serve();
  const start = (command) => server.request('POST', '/runs', { command }, { 'idempotency-key': 'click' });

  const responses = await Promise.all([start('quiet'), start('quiet'), start('quiet')]);

  expect(new Set(responses.map(({ status, body }) => `${status} ${body.id}`)).size).toBe(1);
  expect((await server.request('GET', '/runs')).body.runs).toHaveLength(1);
  expect((await start('ops:chatty')).status).toBe(409);
});

test('runs are listed newest first, by page and by filter', async () => {
  const server = await serve();
  const runs = [
    await server.begin('quiet'),
    await server.begin('ops:deploy', { target: 'Lisbon' }),
    await server.begin('quiet'),
  ];
  const list = async (query) => (await server.request('GET', `/runs?${query}`)).body;
  const positions = async (query) => (await list(query)).runs.map(({ id }) => runs.findIndex((run) => run.id === id));

  expect(await positions('limit=2')).toEqual([2, 1]);
  expect(await list(`limit=2&cursor=${(await list('limit=2')).next}`)).toMatchObject({
    runs: [{ id: runs[0].id }],
    next: null,
  });
  expect([await positions('status=waiting'), await positions('command=quiet'), await positions('q=lisbon')]).toEqual([
    [1],
    [2, 0],
    [1],
  ]);
  expect(await positions('status=&command=&q=&cursor=')).toEqual([2, 1, 0]);
  expect((await list('status=done')).error.message).toContain('"done" is not a status');
});

test('cancel, retry and delete each take only a run in the right state', async () => {
  const server = await serve();
  const run = await server.begin('ops:deploy', { target: 'eu' });
  const act = async (method, action) => (await server.request(method, `/runs/${run.id}${action}`)).status;

  expect([await act('POST', '/retry'), await act('DELETE', ''), await act('POST', '/cancel')]).toEqual([409, 409, 200]);
  expect(await server.settled(run.id)).toMatchObject({ status: 'cancelled', cancelledAtStep: 'ask', exitCode: 130 });
  expect([(await server.submit(run, '1')).status, await act('POST', '/cancel'), await act('POST', '/retry')]).toEqual([
    409, 409, 409,
  ]);
  expect([await act('DELETE', ''), await act('GET', ''), await act('GET', '/log')]).toEqual([204, 404, 404]);
});

test('events are numbered without gaps, in pages and as a stream that resumes', async () => {
  const server = await serve();
  const { id, lastEvent } = await server.begin('ops:chatty');
  const numbers = Array.from({ length: lastEvent }, (_, index) => index + 1);

  const pages = [{ next: 0, more: true, events: [] }];
  while (pages.at(-1).more)
    pages.push((await server.request('GET', `/runs/${id}/events?after=${pages.at(-1).next}`)).body);
  expect(pages.length).toBeGreaterThan(2);
  expect(pages.flatMap(({ events }) => events.map(({ number }) => number))).toEqual(numbers);

  const headers = {
    authorization: `Bearer ${server.token}`,
    accept: 'text/event-stream',
    'last-event-id': '700',
  };
  const streamed = await send(server, 'GET', `/api/runs/${id}/events?after=3`, headers);
  expect(Array.from(streamed.text.matchAll(/^id: (\d+)$/gm), ([, number]) => Number(number))).toEqual(
    numbers.slice(700),
  );
  expect(streamed.text).toMatch(/event: end\ndata: {"status":"completed"}\n\n$/);

  expect((await server.request('GET', `/runs/${id}/log`)).body).toBe(
    numbers
      .slice(0, 600)
      .map((number) => `out ${number - 1}\nerr\n`)
      .join(''),
  );
});

test('a choice that is not on offer is refused, and the prompt stays open', async () => {
  const server = await serve();
  const run = await server.begin('ops:deploy', { target: 'eu' });

  expect((await server.submit(run, '2')).status).toBe(422);
  expect((await server.settled(run.id)).prompt.id).toBe(run.prompt.id);
});
