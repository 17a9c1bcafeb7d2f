import { expect, test, vi } from 'vitest';
import { confirm, each, password, sleep, startRun } from '../../src/index.ts';
import { attendant, command, createApp, flow } from '../support/app.ts';
import { ADA, asClient, BO, gate, openServer, pause } from './runbook-server.ts';

const fanOut = (hosts, options = {}) =>
  each(hosts, { name: 'deploy', command: 'host', input: (name) => ({ name }), concurrency: 5, ...options });
const childrenOf = async (server, parentId) => (await server.runs.list({ parentId, limit: 50 })).reverse();

test('children go through the queue with one slot, inherit the starter and the secrets, and give their results', async () => {
  const server = await openServer(
    [
      flow('release', { only: async () => [...(await fanOut(['a', 'b', await password('Token')])).results.values()] }),
      command('host {name}', (io) => `on ${io.argument('name')}`),
    ],
    { concurrency: 1 },
  );
  const id = await server.start('release');
  await server.answer(await server.waiting(id), 'hunter2-token');
  const run = await server.ended(id);
  const children = await childrenOf(server, id);

  expect(run.result).toEqual(['on a', 'on b', 'on ********']);
  expect(children).toMatchObject(
    ['a', 'b', '********'].map((name) => ({
      parentId: id,
      createdBy: { name: 'Ada' },
      origin: 'web',
      input: { name },
    })),
  );
  expect((await server.items(run)).map(({ runId }) => runId)).toEqual(children.map((child) => child.id));
});

test('a parent that has left memory is woken by its child, and no restart starts a child twice', async () => {
  const commands = [
    flow('release', { only: async () => [(await fanOut(['a', 'b'])).done] }),
    flow('host {name}', { only: () => confirm('Go?').then(() => {}) }),
  ];
  const config = { runs: { keepInMemory: 1 } };
  let server = await openServer(commands, config);
  const id = await server.start('release');

  for (const left of [2, 1]) {
    const { waits } = await server.waiting(id, left);
    const child = await server.waiting(waits[0].id);
    await server.start('host', { name: 'crowd' });
    await vi.waitUntil(async () => !(await server.runs.find(id)).holder, 20_000);
    server = await server.close().then(() => openServer(commands, config));
    await server.answer(child, true);
  }

  expect([(await server.ended(id)).result, (await childrenOf(server, id)).length]).toEqual([[2], 2]);
});

test('without a worker, children run in the terminal and ask there, one question at a time', async () => {
  const app = createApp([
    flow('release', { only: async () => [...(await fanOut(['a', 'b'])).results] }),
    flow('host {name}', {
      only() {
        return confirm(`Deploy ${this.argument('name')}?`);
      },
    }),
  ]);
  const frontEnd = attendant();
  const outcome = app.execute('release', { frontEnd });

  for (let count = 0; count < 2; count++)
    await frontEnd.next().then((question) => question.submit(question.prompt.label.includes(' a')));

  expect((await outcome).result).toEqual([
    ['a', true],
    ['b', false],
  ]);
});

test('a script whose child lacks an answer leaves, and goes on once that has one', async () => {
  const app = createApp([
    flow('release', { only: async () => [(await fanOut(['a'])).done] }),
    flow('host {name}', { only: () => confirm('Go?') }),
  ]);
  const { runId, exitCode, errorOutput } = await app.execute('release');
  const [{ id }] = (await app.record(runId)).waits;

  expect([exitCode, errorOutput]).toEqual([2, expect.stringContaining(`runs:resume ${id}`)]);
  await app.resume(id, { go: true });
  expect((await app.resume(runId)).result).toEqual([1]);
});

test('a retry of the parent retries the child that failed, which keeps its finished work and cannot be deleted meanwhile', async () => {
  const done = [];
  let isDown = true;
  const server = await openServer([
    flow('release', { only: () => fanOut(['a', 'b']).then(() => {}) }),
    flow('host {name}', {
      copy() {
        done.push(this.argument('name'));
      },
      start() {
        if (isDown && this.argument('name') === 'b') throw new Error('Down');
      },
    }),
  ]);
  const { id, error } = await server.ended(await server.start('release'));
  const children = await childrenOf(server, id);

  expect(error.message).toBe(`deploy: "b" failed: Down (run ${children[1].id})`);
  await expect(server.runs.delete(children[0].id)).rejects.toThrow(`belongs to the run ${id}`);
  isDown = false;
  await server.runs.retryOrQueue(id, asClient(ADA), false);

  expect([(await server.ended(id)).status, done.sort(), (await childrenOf(server, id)).length]).toEqual([
    'completed',
    ['a', 'b'],
    2,
  ]);
  await server.runs.delete(children[0].id);
});

test.each([false, true])(
  'a cancel reaches children and grandchildren, but not startRun (after a restart: %s)',
  async (restarts) => {
    const commands = [
      flow('release', { only: () => startRun('nap').then(() => fanOut(['a', 'b'])) }),
      flow('host {name}', { only: () => each([1], { name: 'naps', command: 'nap' }) }),
      flow('nap', { only: () => sleep('1d') }),
    ];
    let server = await openServer(commands);
    const id = await server.start('release');
    await vi.waitUntil(async () => (await server.runs.list({ status: 'waiting', limit: 9 })).length === 6, 20_000);

    if (restarts) server = await server.close().then(() => openServer(commands, { works: false }));
    await server.runs.cancel(id, BO);
    const all = (await server.runs.list({ limit: 9 })).reverse();

    expect(all.map(({ status }) => status)).toEqual(['cancelled', 'waiting', ...Array(4).fill('cancelled')]);
    expect(all.at(-1).cancelledBy.name).toBe('Bo');
  },
);

test('an interrupted child keeps its parent waiting until a person retries it', async () => {
  const work = vi.fn().mockReturnValueOnce(new Promise(() => {}));
  const commands = [flow('release', { only: () => fanOut(['a']).then(() => {}) }), flow('host {name}', { only: work })];
  const first = await openServer(commands);
  const { id, waits } = await first.waiting(await first.start('release'));
  await vi.waitUntil(() => work.mock.calls.length > 0, 20_000);
  const server = await first.close().then(() => openServer(commands));

  await vi.waitUntil(async () => (await server.log(id)).includes(`runs:retry ${waits[0].id}`), 20_000);
  expect([(await server.runs.get(id)).status, work.mock.calls.length]).toEqual(['waiting', 1]);
  await server.runs.retryOrQueue(waits[0].id, asClient(ADA), false);

  expect((await server.ended(id)).status).toBe('completed');
});

test('startRun() and app.start() start once, however often the step is replayed, and keep a delay', async () => {
  const started = new Set();
  const app = createApp([
    flow('plan', {
      async only() {
        for (const run of [
          await startRun('report', { region: 'north' }, { delay: '1h' }),
          await app.start('report', { region: 'south' }),
        ])
          started.add(run.id);
        await confirm('Fine?');
      },
    }),
    command('report {region}'),
  ]);
  const { runId, errorOutput } = await app.execute('plan');
  await app.resume(runId, { fine: true });
  const [north] = await Promise.all([...started].map(app.record));

  expect([started.size, errorOutput]).toEqual([2, expect.stringContaining('no server or worker is up')]);
  expect(north).toMatchObject({ status: 'queued', parentId: runId, input: { region: 'north' } });
  expect(Date.parse(north.dueAt) - Date.parse(north.startedAt)).toBeGreaterThanOrEqual(3_600_000);
});

test('app.start() gives one run for a key and a user, and refuses wrong input at once', async () => {
  const server = await openServer([command('report {region}')]);
  const start = (user) => server.app.start('report', { region: 'north' }, { user, idempotencyKey: 'monday' });
  const runs = await Promise.all([start(ADA), start(ADA), start(BO)]);

  expect(runs.map(({ id }) => id === runs[0].id)).toEqual([true, true, false]);
  expect(await server.ended(runs[2].id)).toMatchObject({
    result: { region: 'north' },
    createdBy: { name: 'Bo' },
    parentId: null,
  });
  await expect(server.app.start('report', { regoin: 'x' })).rejects.toThrow('Did you mean');
});

test('runs nest 32 deep', async () => {
  const server = await openServer([flow('again', { only: () => startRun('again') })]);
  await server.start('again');
  const [last] = await vi.waitUntil(
    () => server.runs.list({ status: 'failed', limit: 1 }).then((rows) => rows.length > 0 && rows),
    30_000,
  );

  expect([last.depth, last.error.code]).toEqual([32, 'call_too_deep']);
});

const Nap = flow('host {name}', { only: () => sleep('1d') });
const statusesOf = async (server, id) => (await childrenOf(server, id)).map(({ status }) => status);

test('no child starts after a cancel, or outlives a race that its batch has lost', async () => {
  const [asked, slow, deadline] = [gate(), gate(), gate()];
  const server = await openServer([
    flow('slow', { only: () => fanOut(['a'], { input: (name) => asked.open() ?? slow.then(() => ({ name })) }) }),
    flow('race', { only: () => Promise.race([fanOut(['a']), deadline]) }),
    Nap,
  ]);
  const id = await server.start('slow');
  await asked.then(() => server.runs.cancel(id, BO));
  slow.open();

  const race = await server.waiting(await server.start('race'));
  deadline.open();
  await server.ended(race.id);
  expect([await statusesOf(server, id), await statusesOf(server, race.id)]).toEqual([[], ['cancelled']]);
});

test('a step that fails beside its children lets them end first', async () => {
  const failing = gate();
  const server = await openServer([
    flow('release', {
      only() {
        return Promise.all([
          fanOut(['a']),
          this.once('check', () => failing.then(() => Promise.reject(new Error('Down')))),
        ]);
      },
    }),
    Nap,
  ]);
  const { id, waits } = await server.when(await server.start('release'), (run) => run.waits.length);
  const child = await server.waiting(waits[0].id);

  failing.open();
  await pause(300);
  await server.runs.skip(child.id, child.waits[0].id, BO);
  expect(await server.ended(id)).toMatchObject({ error: { message: 'Down' }, batches: [{ done: 1, failed: 0 }] });
});

test('a fresh retry cancels the earlier children before it starts new ones', async () => {
  let stuck = gate();
  const commands = [
    flow('release', {
      only() {
        return Promise.all([fanOut(['a']), this.once('work', () => stuck)]);
      },
    }),
    Nap,
  ];
  const first = await openServer(commands);
  const { id, waits } = await first.when(await first.start('release'), (run) => run.waits.length);
  await first.waiting(waits[0].id);
  const server = await first.close().then(() => openServer(commands));
  stuck = undefined;

  await server.runs.retryOrQueue(id, asClient(ADA), true);
  await server.waiting((await server.waiting(id)).waits[0].id);
  expect(await statusesOf(server, id)).toEqual(['cancelled', 'waiting']);
});

test('a child that has left the source is still awaited', async () => {
  let hosts = ['a'];
  const commands = [flow('release', { only: async () => [(await fanOut(hosts)).done] }), Nap];
  const first = await openServer(commands);
  const { id, waits } = await first.waiting(await first.start('release'));
  const child = await first.waiting(waits[0].id);
  hosts = [];
  const server = await first.close().then(() => openServer(commands));

  await server.runs.skip(child.id, child.waits[0].id, BO);
  expect((await server.ended(id)).result).toEqual([1]);
});

test("startRun() keeps the short password of a command without a record secret, and never takes another input's result", async () => {
  let left = ['a', 'b'];
  const server = await openServer([
    command('kick', async () => (await startRun('mail', { to: await password('PIN') })).id),
    flow('fan', {
      async only() {
        for (const to of left) await startRun('mail', { to });
        if (left.includes('a')) throw new Error('Down');
      },
    }),
    command('mail {to}'),
  ]);
  const { result } = await server.app.execute('kick', { answers: { pin: '4711x' } });
  expect(JSON.stringify(await server.ended(result))).not.toContain('4711x');

  const { runId } = await server.app.execute('fan');
  left = ['c'];
  expect((await server.app.retry(runId)).errorOutput).toContain('is not what ran at this point before');
});

test('Back is refused while children are under way', async () => {
  const Release = flow(
    { signature: 'release', back: true },
    { ask: () => confirm('Start?'), deploy: () => Promise.all([fanOut(['a']), confirm('Fine?')]) },
  );
  Object.assign(Release.prototype, { undoDeploy() {} });
  const server = await openServer([Release, Nap]);
  const id = await server.start('release');
  await server.answer(await server.waiting(id), true);
  const { prompt } = await server.waiting(id, 2);

  await vi.waitFor(
    () => expect(server.runs.back(id, prompt.id, asClient(ADA))).rejects.toThrow('child runs are still under way'),
    20_000,
  );
});
