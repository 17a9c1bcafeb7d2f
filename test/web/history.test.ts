import { expect, onTestFinished, test, vi } from 'vitest';
import { serveInProcess } from './in-process.ts';
import { FILES } from './support.ts';

const configWith = (runs) => `export default { runs: ${JSON.stringify(runs)}, web: { commands: ['ops:*', 'quiet'] } };`;
const commandOf = (body) =>
  `import { defineCommand } from 'cuecard'; export default defineCommand({ async handle(io) { ${body} } });`;

test('the list, the export and the counts take the same filters, and refuse the same mistakes', async () => {
  const server = await serveInProcess({ ...FILES, 'commands/ops/fail.js': commandOf('return 1;') });
  const get = async (route) => (await server.request('GET', route)).body;
  const first = await server.begin('quiet');
  const { id, startedAt, createdBy } = await server.begin('ops:fail');
  const filter = `user=${createdBy.name}&origin=web&since=${startedAt}`;

  expect((await get(`/runs?${filter}`)).runs).toMatchObject([{ id }]);
  expect((await get(`/history/export?format=csv&${filter}`)).match(/^"\w+"/gm)).toEqual([`"${id}"`]);

  const day = new Date(Date.parse(first.startedAt) + 14 * 3_600_000).toISOString().slice(0, 10);
  const { days } = await get(`/history/days?until=${day}&timeZone=Pacific/Kiritimati&command=quiet`);
  expect([days.length, days.at(-1)]).toEqual([30, { day, runs: 1, failures: 0 }]);
  expect((await get(`/history/days?${filter}`)).days[0]).toMatchObject({ runs: 1, failures: 1 });

  for (const route of ['/runs', '/history/export', '/history/days']) {
    for (const wrong of ['origin=moon', 'since=soon', 'until=2030-01-01&timeZone=Mars', `q=${'x'.repeat(201)}`])
      expect((await get(`${route}?${wrong}`)).error.code).toBe('request_invalid');
  }
  expect((await get('/history/export?format=constructor')).error.message).toContain('Use jsonl or csv');
});

test('an export goes on past its first page, and a bulk delete skips what is open or unknown', async () => {
  const server = await serveInProcess(FILES);
  const waiting = await server.begin('ops:deploy', { target: 'eu' });
  const ids = (await Promise.all(Array.from({ length: 101 }, () => server.begin('quiet')))).map(({ id }) => id);
  const exported = async () => (await server.request('GET', '/history/export?format=csv')).body.match(/(?<=^")\w+/gm);
  const remove = (body) => server.request('POST', '/history/delete', body);

  expect(await exported()).toEqual([waiting.id, ...ids].sort().reverse());
  expect((await remove({ ids: [...ids, waiting.id, '../x'] })).body).toEqual({
    deleted: ids,
    skipped: [waiting.id, '../x'],
  });
  expect(await exported()).toEqual([waiting.id]);
  for (const body of [{}, { ids: [1] }, { ids: Array(201).fill('a') }]) expect((await remove(body)).status).toBe(400);
});

test('a server deletes ended runs after the retention time, and keeps waiting ones', async () => {
  const server = await serveInProcess({ ...FILES, 'cuecard.config.js': configWith({ retention: '1s' }) });
  const waiting = await server.begin('ops:deploy', { target: 'eu' });
  await server.request('POST', '/runs', { command: 'quiet' });

  await expect.poll(async () => (await server.request('GET', '/runs')).body.runs).toMatchObject([{ id: waiting.id }]);
});

test('one huge write is capped with a mark, and its tail comes without the rest', async () => {
  const server = await serveInProcess({
    ...FILES,
    'cuecard.config.js': configWith({ maxOutput: 4 * 1024 * 1024 }),
    'commands/quiet.js': commandOf("io.write('x'.repeat(20_000_000));"),
  });
  const { id } = await server.begin('quiet');
  const get = async (route) => (await server.request('GET', `/runs/${id}${route}`)).body;

  expect((await get('/log')).length).toBeLessThan(4.3e6);
  expect(JSON.stringify(await get('/events?tail=true')).length).toBeLessThan(1.2e6);
  expect((await get('/log/lines?limit=1')).lines[0].spans.at(-1)).toMatchObject({
    text: expect.stringContaining('reached its limit of 4 MB'),
    tone: 'warning',
  });
  expect(await get('/log/matches?q=X&from=2')).toMatchObject({ matches: { length: 1000, 0: 2 }, next: 1002 });
});

test('a silent stream sends heartbeats', async () => {
  const server = await serveInProcess(FILES);
  const { id, lastEvent } = await server.begin('ops:deploy', { target: 'eu' });
  const headers = { authorization: `Bearer ${server.token}`, accept: 'text/event-stream' };
  const { body } = await fetch(`${server.url}/api/runs/${id}/events?after=${lastEvent}`, { headers });

  let received = '';
  onTestFinished(() => vi.useRealTimers());
  for await (const text of body.pipeThrough(new TextDecoderStream())) {
    received += text;
    if (received.split('\n\n').length > 2) break;
    vi.setSystemTime(Date.now() + 5000);
  }

  expect(received).toBe(': waiting\n\n: waiting\n\n');
});
