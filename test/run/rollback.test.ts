import { expect, test, vi } from 'vitest';
import { callback, confirm, each, sleep } from '../../src/index.ts';
import { createApp, flow } from '../support/app.ts';
import { ADA, asClient, BO, crash, gate, openServer, runbook } from './runbook-server.ts';

const fail = () => Promise.reject(new Error('Not healthy'));

test('a failure undoes the partly done step too, with its state, and the record shows each undo', async () => {
  const undone = [];
  const onFailed = vi.fn();
  const app = createApp(
    [
      runbook(
        {},
        {
          stepA() {
            this.made = ['a'];
          },
          async stepB() {
            this.made.push(await this.once('b', () => 'b'));
            await fail();
          },
          stepC: () => {},
          undoStepA() {
            undone.push(this.made.pop());
          },
          undoStepB() {
            this.line(`Undid ${undone.push(this.made.pop())}`);
          },
          undoStepC: () => void undone.push('c'),
        },
      ),
    ],
    { listeners: { 'command:failed': onFailed } },
  );
  const { runId, exitCode, errorOutput } = await app.execute('release');
  const run = await app.record(runId);

  expect([undone, exitCode, errorOutput, onFailed.mock.calls.length]).toEqual([
    ['b', 'a'],
    1,
    expect.stringContaining('Not healthy'),
    1,
  ]);
  expect(run).toMatchObject({
    status: 'failed',
    rollback: 'done',
    failedAtStep: 'stepB',
    currentStep: 'stepB',
    undoSteps: ['undoStepB', 'undoStepA'],
  });
  expect([run.stepOutputs.undoStepB, run.attempts.length, run.stepTimes.stepB.finishedAt]).toEqual([
    'Undid 1\n',
    1,
    null,
  ]);
});

test('a retry repeats undone steps with new keys and the state of their start, and never work that stands', async () => {
  const [done, keys] = [[], new Set()];
  const check = vi.fn().mockImplementationOnce(fail);
  const app = createApp([
    runbook(
      {},
      {
        stepAsk: () => void done.push('ask'),
        async stepDeploy() {
          this.hosts.push(
            await this.once('deploy', ({ idempotencyKey }) => keys.add(idempotencyKey) && done.push('deploy') && 'a'),
          );
        },
        async stepCharge() {
          this.receipt = await this.once('charge', () => done.push('charge') && 'r1');
        },
        stepBake: () => sleep(1).then(() => void done.push('bake')),
        async stepCheck() {
          await this.once('mail', () => void done.push('mail'));
          await check();
          return [this.hosts, this.receipt];
        },
        undoStepDeploy: () => void done.push('undo'),
      },
      () => ({ hosts: [], receipt: '' }),
    ),
  ]);
  const { runId, errorOutput } = await app.execute('release');

  expect(errorOutput).toContain('no undo method for stepCheck');
  expect((await app.retry(runId)).errorOutput).toContain('cannot be retried from where it stopped');
  expect(await app.execute(['runs:retry', runId, '--reuse'])).toMatchObject({
    result: [['a'], 'r1'],
    errorOutput: expect.stringContaining('skips stepCharge:'),
  });
  expect([done, keys.size]).toEqual([['ask', 'deploy', 'charge', 'bake', 'mail', 'undo', 'deploy', 'bake'], 2]);

  const { rollback, undoSteps, stepTimes, steps } = await app.record(runId);
  expect([rollback, undoSteps, Object.keys(stepTimes).sort()]).toEqual([null, [], steps.toSorted()]);
});

test('a failed undo is loud, blocks a retry, a deletion and the lock, and goes on from there when tried again', async () => {
  const undone = [];
  const restore = vi.fn().mockRejectedValueOnce(new Error('No route'));
  const server = await openServer([
    runbook(
      { isolated: { until: 'end' } },
      {
        stepA: () => {},
        stepB: () => {},
        stepC: fail,
        async undoStepA() {
          await this.once('tell', () => void undone.push('told'));
          await restore();
        },
        undoStepB: () => void undone.push('b'),
      },
    ),
  ]);
  const run = await server.ended(await server.start('release'));

  expect(run).toMatchObject({
    status: 'failed',
    rollback: 'failed',
    error: { message: 'Not healthy' },
    rollbackError: { message: 'undoStepA failed: No route' },
  });
  await expect(server.runs.retryOrQueue(run.id, asClient(ADA), false)).rejects.toThrow('rollback of the run');
  await expect(server.runs.delete(run.id)).rejects.toThrow('rollback of the run');
  await expect(server.start('release')).rejects.toThrow(`locked by the run ${run.id}, whose rollback has failed`);

  await server.runs.rollBack(run.id, BO);
  expect([(await server.ended(run.id)).rollback, undone, restore.mock.calls.length]).toEqual([
    'done',
    ['b', 'told'],
    2,
  ]);
  await server.start('release');
});

test('a dismissed rollback frees the lock, and one that had failed leaves no retry', async () => {
  const server = await openServer([runbook({ isolated: { until: 'end' } }, { stepA: fail, undoStepA: fail })]);
  const { id } = await server.ended(await server.start('release'));
  await server.runs.dismissRollback(id, BO);

  expect(await server.log(id)).toContain('Bo dismissed the rollback');
  await expect(server.runs.retryOrQueue(id, asClient(ADA), false)).rejects.toMatchObject({ code: 'run_expired' });
  await server.start('release');
});

test.each(['cancel', 'cancel after a restart', 'expiry'])(
  '%s rolls back, and an undo method can wait through a restart',
  async (how) => {
    const undone = [];
    const Release = runbook(
      {},
      {
        async stepA() {
          this.id = await this.once('make', () => 'a1');
          await confirm('Go on?');
        },
        async undoStepA() {
          await this.once('drain', () => void undone.push('drained'));
          await sleep('1h');
          undone.push(this.id);
        },
      },
    );
    const config = how === 'expiry' ? { runs: { expireAfter: 300 } } : {};
    let server = await openServer([Release], config);
    const { id } = await server.waiting(await server.start('release'));

    if (how !== 'cancel') server = await server.close().then(() => openServer([Release], config));
    if (how !== 'expiry') await server.runs.cancel(id, BO);
    const run = await server.when(id, ({ waits, status }) => status === 'waiting' && waits[0].kind === 'timer');
    expect(run).toMatchObject({
      rollback: 'running',
      finishedAt: null,
      currentStep: 'undoStepA',
      cancelledAtStep: 'stepA',
    });

    server = await server.close().then(() => openServer([Release], config));
    await server.runs.skip(id, run.waits[0].id, BO);
    expect([await server.ended(id), undone]).toMatchObject([
      { status: 'cancelled', rollback: 'done', expiresAt: null },
      ['drained', 'a1'],
    ]);
  },
);

test("'ask' and an interruption wait for a person", async () => {
  const undo = vi.fn();
  const commands = [
    runbook({ signature: 'asks', rollback: 'ask' }, { stepA: fail, undoStepA: undo }),
    runbook({ isolated: { until: 'end' } }, { stepA: () => gate(), undoStepA: undo }),
  ];
  const first = await openServer(commands);
  const ids = [(await first.ended(await first.start('asks'))).id, await first.start('release')];
  const server = await first.close().then(() => openServer(commands));

  expect(await Promise.all(ids.map(server.ended))).toMatchObject([
    { status: 'failed', rollback: 'available' },
    { status: 'interrupted', rollback: 'available' },
  ]);
  await expect(server.start('release')).rejects.toThrow(`locked by the run ${ids[1]}, which is interrupted`);
  expect(undo).not.toHaveBeenCalled();

  for (const id of ids) await server.runs.rollBack(id, BO);
  expect(await Promise.all(ids.map(server.ended))).toMatchObject(
    ids.map(() => ({ status: 'failed', rollback: 'done' })),
  );
  await expect(server.runs.rollBack(ids[0], BO)).rejects.toThrow('It has been rolled back');
});

test.each(['held', 'held elsewhere', 'left by a restart'])(
  'further cancels leave a rollback going, and only a stop fails it: %s',
  async (where) => {
    const Release = runbook({}, { stepA: () => confirm('Go?'), undoStepA: () => confirm('Undo?') });
    const first = await openServer([Release]);
    const { id } = await first.waiting(await first.start('release'));
    const isUndoing = ({ prompt }) => prompt?.label === 'Undo?';
    await expect(first.runs.stopRollback(id, BO)).rejects.toThrow('is not rolling back');

    // The second cancel has read the run before the first one, and reaches its holder during the rollback.
    const other = await openServer([Release], { works: false });
    const [read, undoing] = [gate(), gate()];
    const { messages } = other.runs.store;
    const post = messages.post.bind(messages);
    messages.post = (message) => {
      read.open();
      return undoing.then(() => post(message));
    };
    const late = other.runs.cancel(id, ADA);
    await read;
    await first.runs.cancel(id, BO);
    await first.when(id, isUndoing);
    undoing.open();
    await late;

    if (where === 'left by a restart') await first.close();
    const server = where === 'held' ? first : other;
    await expect(server.runs.cancel(id, ADA)).rejects.toThrow('is rolling back, so it cannot be cancelled');
    expect(await server.runs.get(id)).toMatchObject({ rollback: 'running', prompt: { label: 'Undo?' } });

    await server.runs.stopRollback(id, ADA);
    expect(await server.runs.get(id)).toMatchObject({
      status: 'cancelled',
      rollback: 'failed',
      cancelledBy: { name: 'Bo' },
      rollbackError: { message: 'Ada stopped it.' },
    });
  },
);

test('a rollback starts after the automatic retries, a once() that ignores the cancel, and the children', async () => {
  const [order, slow] = [[], gate()];
  const server = await openServer([
    runbook(
      { signature: 'retries', idempotent: true, retry: { attempts: 2, delay: 1 } },
      { stepA: () => order.push('try') && fail(), undoStepA: () => void order.push('undo') },
    ),
    runbook(
      { signature: 'slow' },
      {
        stepA() {
          return this.once('slow', () => slow.then(() => order.push('done')));
        },
        undoStepA: () => void order.push('undo'),
      },
    ),
    runbook(
      { signature: 'parent' },
      { stepA: () => each([1], { name: 'kids', command: 'child' }), undoStepA: () => void order.push('parent') },
    ),
    runbook(
      { signature: 'child' },
      { stepA: () => sleep('1d'), undoStepA: () => sleep(300).then(() => void order.push('child')) },
    ),
  ]);

  await server.ended(await server.start('retries'));
  expect(order.splice(0)).toEqual(['try', 'try', 'undo']);

  const id = await server.start('slow');
  setTimeout(slow.open, 1600);
  await server.runs.cancel(id, BO).then(() => server.ended(id));
  expect(order.splice(0)).toEqual(['done', 'undo']);

  const parent = await server.waiting(await server.start('parent'));
  await server.waiting(parent.waits[0].id);
  await server.runs.cancel(parent.id, BO).then(() => server.ended(parent.id));
  expect(order).toEqual(['child', 'parent']);
});

test("a rollback replaces an undone step's callback and batch", async () => {
  const [urls, items] = [[], []];
  const check = vi.fn().mockImplementationOnce(fail);
  const server = await openServer([
    runbook(
      {},
      {
        async stepA() {
          urls.push((await callback({ name: 'ci' })).url);
          await each([1, 2], { name: 'rows' }, (item) => void items.push(item));
          await check();
          await confirm('Fine?');
        },
        undoStepA: () => {},
      },
    ),
  ]);
  const { id } = await server.ended(await server.start('release'));
  await server.runs.retryOrQueue(id, asClient(ADA), false);
  const { batches } = await server.waiting(id);

  await expect(server.post(urls[0], 1)).rejects.toMatchObject({ code: 'callback_closed' });
  expect([await server.post(urls[1], 1), items, batches.map(({ state }) => state)]).toEqual([
    'stored',
    [1, 2, 1, 2],
    ['replaced', 'finished'],
  ]);
});

test('a lock until the end, and that of a run which sleeps, outlive a restart. A plain failure frees it, and a retry needs it', async () => {
  const commands = [
    flow(
      { signature: 'release {env}', isolated: { until: 'end', key: ({ env }) => env } },
      { only: async () => (await confirm('Go?')) || fail() },
    ),
    flow({ signature: 'bake', isolated: true }, { only: () => sleep('1d') }),
  ];
  const first = await openServer(commands);
  const release = await first.waiting(await first.start('release', { env: 'live' }));
  const bake = await first.waiting(await first.start('bake'));
  const server = await first.close().then(() => openServer(commands));

  await expect(server.start('release', { env: 'live' })).rejects.toThrow(`as the run ${release.id}`);
  await expect(server.start('bake')).rejects.toThrow(`as the run ${bake.id}`);
  await server.start('release', { env: 'test' });

  await server.answer(release, false).then(() => server.ended(release.id));
  const second = await server.start('release', { env: 'live' });
  await expect(server.runs.retryOrQueue(release.id, asClient(ADA), false)).rejects.toThrow(`as the run ${second}`);
  await server.runs.cancel(bake.id, BO);
  await server.start('bake');
});

test.each([
  [{ rollback: 'always' }, "rollback is true or 'ask'"],
  [{ isolated: { until: 'ever' } }, "{ until: 'end', key? }"],
])('a wrong definition names its fix: %j', async (definition, message) => {
  expect((await createApp([runbook(definition, { stepA: () => {} })]).execute('release')).errorOutput).toContain(
    message,
  );
});

test('after a rollback, a plain step stands, and one that has both worked and waited needs a choice', async () => {
  const done = [];
  const check = vi.fn().mockImplementationOnce(fail);
  const app = createApp([
    runbook(
      {},
      {
        stepDeploy: () => void done.push('deploy'),
        stepCharge() {
          this.charges += done.push('charge') && 1;
        },
        async stepBuild() {
          this.builds += await this.once('build', () => done.push('build') && 1);
          await sleep(1);
        },
        async stepCheck() {
          await check();
          return [this.charges, this.builds];
        },
        undoStepDeploy: () => void done.push('undo'),
      },
      () => ({ charges: 0, builds: 0 }),
    ),
  ]);
  const { runId, errorOutput } = await app.execute('release');

  expect(errorOutput).toMatch(/The work of stepBuild stands.*no undo method for stepBuild.*--fresh/s);
  expect((await app.retry(runId)).exitCode).toBe(1);
  expect(await app.execute(['runs:retry', runId, '--fresh'])).toMatchObject({
    result: [1, 1],
    errorOutput: expect.stringContaining('skips stepCharge:'),
  });
  expect(done).toEqual(['deploy', 'charge', 'build', 'undo', 'deploy', 'build']);
});

test('the callback of a step that is reused after a rollback is open again', async () => {
  const start = vi.fn().mockImplementationOnce(fail);
  const server = await openServer([
    runbook(
      {},
      {
        stepDeploy() {},
        async stepBuild() {
          const build = await callback({ name: 'ci' });
          await this.once('start', () => start(build.url));
          return build.wait();
        },
        undoStepDeploy() {},
      },
    ),
  ]);
  const { id } = await server.ended(await server.start('release'));
  start.mockImplementation((url) => server.post(url, 'passed'));
  await server.runs.trustResults(id, BO);
  await server.runs.retryOrQueue(id, asClient(ADA), false);

  expect((await server.ended(id)).result).toBe('passed');
});

test('nothing is undone after a dismissal, or twice when a queued retry is cancelled', async () => {
  const [undo, hog] = [vi.fn(), gate()];
  const commands = [
    runbook({ signature: 'hangs' }, { stepA: () => gate(), undoStepA: undo }),
    runbook({}, { stepA: fail, undoStepA: undo }),
    flow('hog', { only: () => hog }),
  ];
  const first = await openServer(commands);
  const interrupted = await first.start('hangs');
  const server = await first.close().then(() => openServer(commands, { concurrency: 1 }));

  await server.runs.dismissRollback(interrupted, BO);
  await server.runs.store.runs.commit(await server.runs.find(interrupted), {
    fields: { expiresAt: new Date(0).toISOString() },
  });
  expect(await server.ended(interrupted)).toMatchObject({ status: 'cancelled', rollback: null });

  const { id } = await server.ended(await server.start('release'));
  await server.start('hog');
  await server.runs.retryOrQueue(id, asClient(ADA), false);
  await server.runs.cancel(id, BO);
  hog.open();
  expect([(await server.ended(id)).status, undo.mock.calls.length]).toEqual(['cancelled', 1]);
});

test("an undo method after a crash in a second attempt gets that attempt's state", async () => {
  const [seen, made] = [[], gate()];
  const check = vi.fn().mockImplementationOnce(fail);
  const Release = runbook(
    { idempotent: true, retry: { attempts: 3, delay: 1 } },
    {
      async stepA() {
        await check();
        await this.once('make', () => {
          this.made = 'vm-1';
        });
        await (made.open() ?? gate());
      },
      undoStepA() {
        seen.push(this.made);
      },
    },
  );
  const first = await openServer([Release]);
  const id = await first.start('release');
  await made.then(() => crash(first));

  await (await openServer([Release], { works: false })).app.execute(['runs:cancel', id]);
  expect(seen).toEqual(['vm-1']);
});

test("a parent leaves the only slot to its child's rollback, and its own fails if that does", async () => {
  const server = await openServer(
    [
      runbook({ signature: 'parent' }, { stepA: () => each([1], { name: 'kids', command: 'child' }), undoStepA() {} }),
      runbook({ signature: 'child' }, { stepA: () => sleep('1d'), undoStepA: () => sleep(200).then(fail) }),
    ],
    { concurrency: 1 },
  );
  const parent = await server.waiting(await server.start('parent'));
  const child = await server.waiting(parent.waits[0].id);
  await server.runs.cancel(parent.id, BO);

  expect(await server.ended(parent.id)).toMatchObject({
    rollback: 'failed',
    rollbackError: { message: expect.stringContaining(child.id) },
  });
  await server.runs.dismissRollback(child.id, BO);
  await server.runs.rollBack(parent.id, BO);
  expect((await server.ended(parent.id)).rollback).toBe('done');
});

test('process.exit(0) in an undo method is no finished rollback', async () => {
  const app = createApp([runbook({}, { stepA() {}, stepB: fail, undoStepA() {}, undoStepB: () => process.exit(0) })]);

  expect((await app.record((await app.execute('release')).runId)).rollbackError.message).toBe(
    'undoStepB ended the process.',
  );
});

test("a called command's lock until the end is held while its run is interrupted", async () => {
  const began = gate();
  const commands = [
    flow('outer', {
      only() {
        return this.call('release');
      },
    }),
    flow(
      { signature: 'release', isolated: { until: 'end' } },
      {
        only() {
          return began.open() ?? this.exec('sleep', ['60']);
        },
      },
    ),
  ];
  const first = await openServer(commands);
  const id = await first.start('outer');
  await began.then(first.close);

  await expect((await openServer(commands)).start('release')).rejects.toThrow(`the run ${id}, which is interrupted`);
});

test('a step that shares a field with an undone one needs a choice, at a second rollback too', async () => {
  const check = vi.fn().mockImplementationOnce(fail).mockImplementationOnce(fail);
  const app = createApp([
    runbook(
      {},
      {
        stepServer() {
          this.total += 100;
        },
        stepName() {
          this.total += 5;
        },
        async stepCheck() {
          await check();
          return [this.total];
        },
        undoStepServer() {},
      },
      () => ({ total: 0 }),
    ),
  ]);
  const { runId } = await app.execute('release');

  expect((await app.retry(runId)).errorOutput).toContain('no undo method for stepName');
  expect((await app.execute(['runs:retry', runId, '--fresh'])).errorOutput).toContain('no undo method for stepName');
  expect((await app.execute(['runs:retry', runId, '--fresh'])).result).toEqual([105]);
});

test('a step that one retry has reused is not forgotten by the next rollback', async () => {
  const check = vi.fn().mockImplementationOnce(fail).mockImplementationOnce(fail);
  const app = createApp([
    runbook(
      {},
      {
        stepDeploy() {},
        async stepTest() {
          this.tests += await this.once('test', () => 1).finally(() => sleep(1));
        },
        async stepCheck() {
          await check();
          return [this.tests];
        },
        undoStepDeploy() {},
      },
      () => ({ tests: 0 }),
    ),
  ]);
  const { runId } = await app.execute('release');

  expect((await app.execute(['runs:retry', runId, '--reuse'])).errorOutput).toContain('no undo method for stepTest');
  expect(await app.execute(['runs:retry', runId, '--fresh'])).toMatchObject({
    result: [1],
    errorOutput: expect.stringContaining('Sleep'),
  });
});
