import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { CommandError, callback, confirm, download, each, sleep, text } from '../../src/index.ts';
import { command, createApp, flow } from '../support/app.ts';
import { ADA, asClient, BO, crash, gate, openServer, pause } from './runbook-server.ts';

const range = (length) => Array.from({ length }, (_, index) => index + 1);
async function* stream(items) {
  yield* items;
}
const statuses = (items) => items.map(({ status }) => status);

test('any batch runs each item once within its concurrency, and a retry runs only those that failed', async () => {
  let plan: { count: number; concurrency: number; isStream: boolean; wrong: number[] };
  let calls: number[];
  let [active, most] = [0, 0];
  const app = createApp([
    flow('import', {
      async only() {
        const items = range(plan.count);
        const report = await each(
          plan.isStream ? stream(items) : items,
          { name: 'rows', concurrency: plan.concurrency, onError: 'collect' },
          async (item) => {
            calls.push(item);
            most = Math.max(most, ++active);
            if (item % 3 === 0) await new Promise(setImmediate);
            active--;
            if (plan.wrong.includes(item)) throw new Error(`No ${item}`);
            return item % 2 === 0 ? item * 10 : undefined;
          },
        );
        if (report.failed > 0) throw new CommandError(report.failures.map(({ key }) => key).join());
        return [report.done, [...report.results]];
      },
    }),
  ]);
  const plans = fc.record({
    count: fc.oneof(fc.nat(12), fc.constant(1300)),
    concurrency: fc.constantFrom(7, 50, 1000),
    isStream: fc.boolean(),
    wrong: fc.uniqueArray(fc.integer({ min: 1, max: 12 }), { maxLength: 3 }),
  });

  for (plan of fc.sample(plans, { seed: 5, numRuns: 14 })) {
    [calls, most] = [[], 0];
    const wrong = range(plan.count).filter((item) => plan.wrong.includes(item));
    let { runId, result } = await app.execute('import');
    expect((await app.record(runId)).failedItems).toBe(wrong.length);

    plan.wrong = [];
    if (wrong.length > 0) ({ result } = await app.retry(runId));
    const results = range(plan.count).flatMap((item) => (item % 2 === 0 ? [[String(item), item * 10]] : []));

    expect([calls, result]).toEqual([
      [...range(plan.count), ...wrong],
      [plan.count, results],
    ]);
    expect(most).toBeLessThanOrEqual(plan.concurrency);
    expect(await app.record(runId)).toMatchObject({
      failedItems: 0,
      batches: [{ state: 'finished', total: plan.count, done: plan.count }],
    });
  }
});

test('a failure stops new items, lets those under way end, and names the item', async () => {
  const slow = gate();
  const started = [];
  const server = await openServer([
    flow('import', {
      only: () =>
        each(range(9), { name: 'rows', concurrency: 2 }, (item) => {
          started.push(item);
          return item === 1 ? slow : Promise.reject(new Error('Down'));
        }),
    }),
  ]);
  const id = await server.start('import');

  expect((await server.when(id, ({ failedItems }) => failedItems === 1)).status).toBe('running');
  slow.open();
  const run = await server.ended(id);

  expect([started, run.error]).toEqual([[1, 2], { code: 'item_failed', message: 'rows: "2" failed: Down' }]);
  expect([run.batches[0].state, statuses(await server.items(run))]).toEqual(['stopped', ['done', 'failed']]);
});

test.each([
  ['a list', (items) => items, []],
  ['a stream', stream, range(700)],
])('a duplicate key in %s is refused before it runs, also on a retry', async (_, source, before) => {
  const calls = [];
  const only = () =>
    each(source([...range(700), 3, 701]), { name: 'rows', concurrency: 50 }, (item) => void calls.push(item));
  const app = createApp([flow('import', { only }), command('plain', only)]);
  const { runId, errorOutput } = await app.execute('import');

  expect(errorOutput).toContain('have the key "3"');
  expect((await app.retry(runId)).errorOutput).toContain('have the key "3"');
  expect(calls.splice(0)).toEqual(before);
  expect([(await app.execute('plain')).exitCode, calls]).toEqual([1, before]);
});

test("an item's retry reuses its once(), keeps its idempotency key, and gives up on a CommandError", async () => {
  const [charges, tries] = [[], []];
  const server = await openServer([
    flow('pay', {
      only() {
        return each(
          ['a', 'b'],
          { name: 'pay', onError: 'collect', retry: { attempts: 3, delay: 1 } },
          async (item, { idempotencyKey, attempt }) => {
            tries.push([item, idempotencyKey]);
            await this.once('charge', () => void charges.push(item));
            if (item === 'b') throw new CommandError('No such account');
            if (attempt < 3) throw new Error('Busy');
          },
        );
      },
    }),
  ]);
  const run = await server.ended(await server.start('pay'));

  expect([run.status, run.failedItems, charges, new Set(tries.map(String)).size]).toEqual([
    'completed',
    1,
    ['a', 'b'],
    2,
  ]);
  expect(await server.items(run)).toMatchObject([
    { key: 'a', status: 'done', attempts: 3, message: null },
    { key: 'b', status: 'failed', attempts: 1, message: 'No such account' },
  ]);
});

test('a rate spaces the starts', async () => {
  const times = [];
  await createApp([
    command('call', () =>
      each(
        range(4),
        { name: 'calls', concurrency: 4, rate: { limit: 2, per: 200 } },
        () => void times.push(Date.now()),
      ),
    ),
  ]).execute('call');

  expect(times[3] - times[0]).toBeGreaterThanOrEqual(290);
});

test('items that sleep and ask survive restarts, and a cancel runs their finally blocks', async () => {
  const [deploys, cleaned] = [[], []];
  const Deploy = flow('deploy', {
    async only() {
      const { results } = await each(['a', 'b', 'c'], { name: 'hosts', concurrency: 2 }, async (host) => {
        await this.once('deploy', () => void deploys.push(host));
        await sleep({ for: '1h', label: `Bake ${host}` }).catch((error) => Promise.reject(cleaned.push(host) && error));
        return text(`Note for ${host}`);
      });
      return [...results];
    },
  });
  let server = await openServer([Deploy]);
  const id = await server.start('deploy');

  for (const label of ['Bake b', 'Note for b', 'Bake c', 'Bake a', 'Note for c', 'Note for a']) {
    await server.when(id, (run) => run.status === 'waiting' && run.waits.some((wait) => wait.label === label));
    await server.runs.shutDown(10_000);
    server = await server.close().then(() => openServer([Deploy]));
    const wait = (
      await server.when(id, (run) => run.status === 'waiting' && run.waits.some((each) => each.label === label))
    ).waits.find((each) => each.label === label);
    await (wait.kind === 'timer'
      ? server.runs.skip(id, wait.id, BO)
      : server.runs.resolve(id, wait.id, label.at(-1), asClient(ADA)));
  }

  expect([(await server.ended(id)).result, deploys]).toEqual([
    [
      ['a', 'a'],
      ['b', 'b'],
      ['c', 'c'],
    ],
    ['a', 'b', 'c'],
  ]);

  const second = await server.waiting(await server.start('deploy'), 2);
  await server.close();
  await (await openServer([Deploy], { works: false })).runs.cancel(second.id, BO);
  expect(cleaned.sort()).toEqual(['a', 'b']);
});

test('a paused batch waits, also through a restart, and goes on when it is resumed', async () => {
  const [second, calls] = [gate(), []];
  const Import = flow('import', {
    only: () => each(stream(range(4)), { name: 'rows' }, (item) => calls.push(item) === 2 && second),
  });
  let server = await openServer([Import]);
  const id = await server.start('import');
  const [batch] = (await server.when(id, () => calls.length === 2)).batches;

  await server.runs.controlBatch(id, batch.id, 'pause', asClient(BO));
  second.open();
  expect(await server.waiting(id)).toMatchObject({
    waits: [{ kind: 'batch' }],
    expiresAt: null,
    batches: [{ state: 'paused', done: 2 }],
  });

  server = await server.close().then(() => openServer([Import]));
  await server.waiting(id);
  expect(calls).toEqual([1, 2]);
  await server.runs.controlBatch(id, batch.id, 'resume', asClient(BO));

  expect([(await server.ended(id)).status, calls]).toEqual(['completed', range(4)]);
  expect(await server.log(id)).toMatch(/Bo paused "rows".*Bo resumed "rows"/s);
});

test.each(['works', 'waits', 'is not held'])('failed items are retried while the run %s', async (when) => {
  const [last, calls] = [gate(), []];
  let isMended = false;
  const Import = flow('import', {
    async only() {
      const { failed } = await each(range(4), { name: 'rows', onError: 'collect' }, async (item) => {
        calls.push(item);
        if (item === 2 && !isMended) throw new Error('Wrong');
        if (item === 3) await last;
      });
      await confirm(`${failed} failed. Go on?`);
    },
    after: () => confirm('Done?'),
  });
  let server = await openServer([Import]);
  const id = await server.start('import');
  const [batch] = (await server.when(id, () => calls.length === 3)).batches;

  if (when !== 'works') await Promise.all([last.open(), server.waiting(id)]);
  if (when === 'is not held') server = await server.close().then(() => openServer([Import]));
  isMended = true;
  await server.runs.controlBatch(id, batch.id, 'retry', asClient(BO));
  last.open();
  const run = await server.when(id, ({ prompt }) => prompt?.label === '0 failed. Go on?');

  expect([calls.toSorted(), run.failedItems, run.prompts.length]).toEqual([[1, 2, 2, 3, 4], 0, 1]);
  await expect(server.runs.controlBatch(id, batch.id, 'retry', asClient(BO))).rejects.toThrow('no failed items');
});

test('a stopping server hands a batch on between two items', async () => {
  const [second, calls] = [gate(), []];
  const Import = flow('import', {
    only: () => each(range(4), { name: 'rows' }, (item) => calls.push(item) === 2 && second),
  });
  const first = await openServer([Import]);
  const id = await first.start('import');
  await first.when(id, () => calls.length === 2);

  const stopped = first.runs.shutDown(10_000);
  setTimeout(second.open, 100);
  await stopped;
  expect([(await first.runs.get(id)).status, calls]).toEqual(['queued', [1, 2]]);

  expect([(await (await openServer([Import])).ended(id)).attempts, calls]).toEqual([[], range(4)]);
});

test('a stop names the items that it cuts off, and a retry runs those again', async () => {
  const calls = [];
  let stuck = gate();
  const Import = flow('import', {
    only: () => each(range(4), { name: 'rows', concurrency: 2 }, (item) => calls.push(item) && item > 1 && stuck),
  });
  const first = await openServer([Import]);
  const id = await first.start('import');
  await first.when(id, () => calls.length === 3);
  await first.close();
  stuck = undefined;
  const { app } = await openServer([Import]);

  expect((await app.record(id)).error.message).toContain('These items of "rows" were under way: "2", "3".');
  expect([(await app.retry(id)).exitCode, calls]).toEqual([0, [1, 2, 3, 2, 3, 4]]);
});

test('a failed item that has left the source is dropped at a retry, and a fresh retry starts a new batch', async () => {
  let rows = ['a', 'bad', 'c'];
  const calls = [];
  const server = await openServer([
    flow('import', {
      async only() {
        await each(
          rows,
          { name: 'rows' },
          (row) => calls.push(row) && row === 'bad' && Promise.reject(new Error('Wrong')),
        );
        if (calls.length < 5) throw new Error('Later');
      },
    }),
  ]);
  const { runId } = await server.app.execute('import');
  rows = ['a', 'c'];

  expect((await server.app.retry(runId)).errorOutput).toContain('no longer has 1 item');
  expect(statuses(await server.items(await server.runs.get(runId)))).toEqual(['done', 'dropped', 'done']);
  await server.app.execute(['runs:retry', runId, '--fresh']);

  expect(calls).toEqual(['a', 'bad', 'c', 'a', 'c']);
  expect(await server.runs.get(runId)).toMatchObject({
    failedItems: 0,
    batches: [{ state: 'replaced' }, { state: 'finished' }],
  });
});

test('a cleanup after a batch that failed rules out a retry that would trust its items', async () => {
  const app = createApp([
    flow('import', {
      only() {
        return each(range(2), { name: 'rows' }, (item) => item === 2 && Promise.reject(new Error('Down'))).finally(() =>
          this.exec('true', [], { cleanup: true }),
        );
      },
    }),
  ]);

  expect((await app.retry((await app.execute('import')).runId)).errorOutput).toContain('A cleanup has run');
});

test('secrets are masked in keys and messages, and items that differ only in one stay apart', async () => {
  const server = await openServer([
    flow('rotate', {
      only() {
        this.conceal(['hunter2-one', 'hunter2-two']);
        return each(['hunter2-one', 'hunter2-two'], { name: 'keys', onError: 'collect' }, (key) =>
          Promise.reject(new Error(`Bad ${key}`)),
        );
      },
    }),
  ]);
  const run = await server.ended(await server.start('rotate'));

  expect(await server.items(run)).toMatchObject([1, 2].map(() => ({ key: '********', message: 'Bad ********' })));
  expect(JSON.stringify(run)).not.toContain('hunter2');
});

test('results that cannot be kept fail only the code that reads them', async () => {
  const only = (read) => async () => read(await each(range(3), { name: 'rows' }, () => 'x'.repeat(6 * 2 ** 20)));
  const app = createApp([
    flow('counts', { only: only(({ done }) => [done]) }),
    flow('reads', { only: only(({ results }) => results) }),
  ]);

  expect((await app.execute('counts')).result).toEqual([3]);
  expect((await app.execute('reads')).errorOutput).toContain('more than 16 MB. Its items did run.');
});

test.each([
  [
    function () {
      return each(range(3), { name: 'n' }, () => void this.count++);
    },
    'has changed the field "count"',
  ],
  [
    function () {
      return each(range(3), { name: 'n' }, () => this.once('add', () => void this.count++));
    },
    'has changed the field "count"',
  ],
  [() => each([{}], { name: 'n' }, () => {}), 'give a "key"'],
  [() => each([{}], { name: 'n', key: (row) => row.email }, () => {}), 'has the key undefined'],
  [() => each(Promise.resolve([]), { name: 'n' }, () => {}), '"await" missing'],
  [() => each([1], { name: 'n', concurrency: 0 }, () => {}), 'from 1 to 1000'],
  [() => each([1], { name: 'n', rate: 0 }, () => {}), 'rate must be'],
  [() => each([1], { name: 'n' }), 'either a function'],
  [() => each([1], { name: 'n' }, () => each([2], { name: 'm' }, () => {})), 'inside an item of another'],
  [() => each([1], { name: 'n' }, () => void confirm('Sure?')), 'went on without the answer'],
])('a wrong batch names its fix: %#', async (only, message) => {
  const { exitCode, errorOutput } = await createApp([flow('wrong', { only }, () => ({ count: 0 }))]).execute('wrong', {
    answers: { sure: true },
  });

  expect([exitCode, errorOutput]).toEqual([1, expect.stringContaining(message)]);
});

test('a step that fails beside its batch stops it', async () => {
  const work = vi.fn(() => new Promise((resolve) => setTimeout(resolve, 20)));
  const app = createApp([
    flow('import', {
      only() {
        return Promise.all([each(range(500), { name: 'rows' }, work), this.exec('false')]);
      },
    }),
  ]);
  const { runId } = await app.execute('import');

  expect(await app.record(runId)).toMatchObject({
    error: { code: 'exec_failed' },
    batches: [{ state: 'stopped', done: work.mock.calls.length }],
  });
  expect(work.mock.calls.length).toBeLessThan(500);
});

const fail = () => Promise.reject(new Error('Down'));

test.each(['the run', 'its failed items'])(
  'a retry of %s reaches a later batch and download, and says that other work is reused',
  async (what) => {
    const [mailed, files] = [[], []];
    let isBroken = true;
    const server = await openServer([
      flow('import', {
        async only() {
          const saved = await each(range(3), { name: 'save', onError: 'collect' }, (row) =>
            row === 2 && isBroken ? fail() : row,
          );
          await each([...saved.results.values()], { name: 'mail' }, (row) => void mailed.push(row));
          await download({
            name: 'failed.txt',
            content: (async function* () {
              yield String(files.push(saved.failed));
            })(),
          });
          await this.once('tell', () => {});
          if (saved.failed > 0) await (what === 'the run' ? fail() : confirm('Go on?'));
        },
      }),
    ]);
    const { id, batches } = await server.when(await server.start('import'), ({ status }) =>
      ['failed', 'waiting'].includes(status),
    );
    isBroken = false;
    await server.runs.controlBatch(id, batches[0].id, 'retry', asClient(BO));

    expect([(await server.ended(id)).status, mailed, files]).toEqual(['completed', [1, 3, 2], [1, 0]]);
    expect(await server.log(id)).toContain('its results may be from before');
  },
);

test('an item that was waiting and has left the source fails, and a failure that has left it still stops the batch', async () => {
  let rows = ['asleep', 'wrong'];
  const commands = ['stop', 'collect'].map((onError) =>
    flow(onError, {
      only: () =>
        each(rows, { name: 'rows', concurrency: 2, onError }, (row) => (row === 'wrong' ? fail() : sleep('1h'))).then(
          () => {},
        ),
    }),
  );
  const first = await openServer(commands);
  const runs = [];
  for (const name of ['stop', 'collect'])
    runs.push(await first.when(await first.start(name), (run) => run.status === 'waiting' && run.failedItems === 1));
  const server = await first.close().then(() => openServer(commands, { works: false }));

  rows = ['asleep'];
  await server.runs.skip(runs[0].id, runs[0].waits[0].id, BO);
  expect((await server.app.resume(runs[0].id)).errorOutput).toContain('"wrong" failed: Down');

  rows = [];
  await server.app.resume(runs[1].id);
  expect((await server.runs.get(runs[1].id)).failedItems).toBe(2);
  expect((await server.items(runs[1]))[0].message).toContain('the source no longer has it');
});

test('no commit stores an item without the counts that go with it', async () => {
  const server = await openServer([
    flow('import', {
      only() {
        return each(range(60), { name: 'rows', concurrency: 8, onError: 'collect' }, async (row) => {
          for (const part of range(row % 4)) await this.once(`part ${part}`, () => {});
          if (row % 3 === 0) await fail();
        });
      },
    }),
  ]);
  const commit = vi.spyOn(server.runs.store.runs, 'commit');
  await server.ended(await server.start('import'));
  const stored = new Map();
  let counts = { done: 0, failed: 0 };

  for (const [, { items = [], fields }] of commit.mock.calls) {
    for (const { number, status } of items) stored.set(number, status);
    counts = fields.batches?.[0] ?? counts;
    expect(
      ['done', 'failed'].map((wanted) => [...stored.values()].filter((status) => status === wanted).length),
    ).toEqual([counts.done, counts.failed]);
  }
  expect(counts).toMatchObject({ done: 40, failed: 20 });
});

test('attempts and a slow rate hold through restarts', async () => {
  const tries = [];
  const Import = flow('import', {
    only() {
      return each(['a'], { name: 'rows', retry: { attempts: 2, delay: 1 } }, async (_, { attempt }) => {
        tries.push(attempt);
        await sleep({ for: '1h', name: `try ${attempt}` }).then(fail);
      });
    },
  });
  const starts = new Set();
  const Slow = flow('slow', {
    only: () =>
      each(range(2), { name: 'rows', rate: { limit: 1, per: '1h' } }, (row) => starts.add(row) && sleep('1h')),
  });
  let server = await openServer([Import, Slow]);
  const [id, slow] = [await server.start('import'), await server.waiting(await server.start('slow'))];

  for (const attempt of [1, 2]) {
    const { waits } = await server.when(
      id,
      (run) => run.status === 'waiting' && run.waits[0].name === `try ${attempt}`,
    );
    server = await server.close().then(() => openServer([Import, Slow]));
    await server.runs.skip(id, waits[0].id, BO);
  }
  expect([(await server.ended(id)).status, Math.max(...tries)]).toEqual(['failed', 2]);

  await server.runs.skip(slow.id, slow.waits[0].id, BO);
  await server.when(slow.id, ({ batches }) => batches[0].done === 1).then(() => pause(200));
  expect([...starts]).toEqual([1]);
});

test('an item that is killed at work after a race is named, and not repeated', async () => {
  let [calls, isDone] = [0, false];
  const Import = flow(
    { signature: 'import', idempotent: true },
    {
      only: () =>
        each([1], { name: 'rows' }, async () => {
          await Promise.race([sleep(10), sleep('1h')]);
          for (calls++; !isDone; ) await pause(10);
        }),
    },
  );
  const first = await openServer([Import]);
  const id = await first.start('import');
  await vi.waitUntil(
    async () => calls && (await first.items(await first.runs.get(id)))[0].status === 'running',
    20_000,
  );
  await crash(first);
  isDone = true;

  expect([(await (await openServer([Import])).ended(id)).error.message, calls]).toEqual([
    expect.stringContaining('under way: "1"'),
    1,
  ]);
});

test('a batch that loses a race is recorded as stopped, with its unfinished items as failed', async () => {
  const started = gate();
  const server = await openServer([
    flow('race', {
      only: () => Promise.race([each(range(3), { name: 'rows' }, () => started.open() ?? gate()), started]),
    }),
  ]);
  const run = await server.ended(await server.start('race'));

  expect(run).toMatchObject({ status: 'completed', failedItems: 1, batches: [{ state: 'stopped' }] });
  expect(await server.items(run)).toMatchObject([{ status: 'failed', message: 'It had not ended when its step did.' }]);
});

test('a retry does not get round a change to the state, and keeps the counts of more batches than the record lists', async () => {
  let isBroken = true;
  const app = createApp([
    flow(
      'sum',
      {
        only() {
          return each(range(3), { name: 'rows', concurrency: 3 }, () => void this.total++);
        },
      },
      () => ({ total: 0 }),
    ),
    flow('many', {
      async only() {
        const reports = [];
        for (const part of range(105))
          reports.push(
            await each(
              range(2),
              { name: `part ${part}`, onError: 'collect' },
              (row) => part === 1 && row === 2 && isBroken && fail(),
            ),
          );
        if (isBroken) await fail();
        return [...new Set(reports.map(({ done, failed }) => `${done}, ${failed}`))];
      },
    }),
  ]);
  const { runId } = await app.execute('many');
  isBroken = false;

  expect((await app.retry((await app.execute('sum')).runId)).errorOutput).toContain(
    'cannot be retried from where it stopped',
  );
  expect([(await app.retry(runId)).result, (await app.record(runId)).failedItems]).toEqual([['2, 0'], 0]);
});

test('a retry reopens the callbacks of more items than a run remembers', async () => {
  const urls = new Set<string>();
  let timeout = 1;
  const server = await openServer([
    flow('builds', {
      async only() {
        const { failed } = await each(
          range(110),
          { name: 'builds', concurrency: 110, onError: 'collect' },
          async () => {
            const build = await callback({ name: 'ci', timeout });
            urls.add(build.url);
            await build.wait();
          },
        );
        if (failed > 0) await fail();
      },
    }),
  ]);
  const { id } = await server.ended(await server.start('builds'));
  timeout = 60_000;
  await server.runs.retryOrQueue(id, asClient(ADA), false);
  await server.waiting(id, 110);

  for (const url of urls) await server.post(url, 1);
  expect([(await server.ended(id)).status, urls.size]).toEqual(['completed', 110]);
});

test('a value that one item conceals is masked in the failure of another that is not stored yet', async () => {
  const server = await openServer([
    flow('keys', {
      only() {
        return each(range(2), { name: 'keys', concurrency: 2, onError: 'collect' }, async (row) => {
          if (row === 1) throw new Error('Bad sk-live-12345678');
          for (const _ of range(30)) await undefined;
          this.conceal('sk-live-12345678');
        });
      },
    }),
  ]);

  expect((await server.items(await server.ended(await server.start('keys'))))[0].message).toBe('Bad ********');
});

test('a stop in the middle of a replay leaves a batch waiting', async () => {
  const [reading, slow] = [gate(), gate()];
  let reads = 0;
  async function* rows() {
    if (++reads === 2) await (reading.open() ?? slow);
    yield 'a';
  }
  const Import = flow('import', { only: () => each(rows(), { name: 'rows' }, () => sleep('1h')).then(() => {}) });
  const first = await openServer([Import]);
  const { id, waits } = await first.waiting(await first.start('import'));
  await first.runs.shutDown(10_000);
  const second = await openServer([Import]);
  await reading.then(second.close);

  const server = await openServer([Import]);
  await server.runs.skip(id, waits[0].id, BO);
  expect(await server.ended(id)).toMatchObject({ status: 'completed', attempts: [] });
});
