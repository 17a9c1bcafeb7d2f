import { once as eventOf } from 'node:events';
import fs from 'node:fs';
import net from 'node:net';
import { PassThrough, Readable, Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import fc from 'fast-check';
import { describe, expect, onTestFinished, test } from 'vitest';
import { confirm, task, text } from '../../src/index.ts';
import { command, createApp, flow } from '../support/app.ts';

function gate() {
  let open = null;
  const opened = new Promise((resolve) => (open = resolve));

  return Object.assign(opened, { open });
}

/** Runs two once() side by side. The first does its part, waits for the end of the second, and fails the first time. */
async function retryPair(state, first, second) {
  const performed = [];
  const [changed, ended] = [gate(), gate()];
  const steps = {
    async work() {
      await Promise.all([
        this.once('second', async () => {
          performed.push('second');
          await changed;
          await second(this);
        }).then(ended.open),
        this.once('first', async () => {
          const isFirstTry = !performed.includes('first');
          performed.push('first');
          await sleep(1);
          await first(this);
          changed.open();
          if (isFirstTry) await ended.then(() => Promise.reject(new Error('Down')));
        }),
      ]);
      await text('Go');

      return { ...this };
    },
  };
  const app = createApp([flow('pair', steps, state)]);
  const failed = await app.execute('pair');
  const retried = await app.retry(failed.runId);
  const resumed = await app.resume(failed.runId, { go: '' });

  return { app, failed, retried, performed, result: resumed.result };
}

describe('a retry of one once() beside another that has succeeded', () => {
  const list = () => ({ list: [] });

  test('does not replay the changes of the one that failed', async () => {
    const { result, performed } = await retryPair(
      list,
      (state) => state.list.push('a'),
      () => {},
    );

    expect([result, performed]).toEqual([{ list: ['a'] }, ['second', 'first', 'first']]);
  });

  test.each([
    ['push to a list', list, (state) => state.list.push('a'), (state) => state.list.push('b'), { list: ['a', 'b'] }],
    [
      'fill a list by index',
      list,
      (state) => (state.list[0] = 'a'),
      (state) => (state.list[1] = 'b'),
      { list: ['a', 'b'] },
    ],
    [
      'copy a list',
      list,
      (state) => (state.list = [...state.list, 'a']),
      (state) => (state.list = [...state.list, 'b']),
      { list: ['a', 'b'] },
    ],
    [
      'add to a total',
      () => ({ total: 1 }),
      (state) => (state.total += 5),
      (state) => (state.total += 7),
      { total: 13 },
    ],
  ])('counts each change once where both %s', async (_, state, first, second, expected) => {
    expect((await retryPair(state, first, second)).result).toEqual(expected);
  });

  test('stops where the change that it reuses was made to another value', async () => {
    const amounts = [5, 6];
    const { retried, app, failed } = await retryPair(
      () => ({ total: 0 }),
      (state) => (state.total += amounts.shift()),
      (state) => (state.total += 7),
    );

    expect(retried).toMatchObject({
      exitCode: 1,
      errorOutput: expect.stringContaining(`runs:retry ${failed.runId} --fresh`),
    });
    expect((await app.record(failed.runId)).status).toBe('interrupted');
  });

  test('stops where both set the same value, which only the first try of the failed one did', async () => {
    let tries = 0;
    const mark = (state) => Object.assign(state, { isDirty: true }) && undefined;
    const { retried } = await retryPair(
      () => ({ isDirty: false }),
      (state) => tries++ === 0 && mark(state),
      mark,
    );

    expect(retried).toMatchObject({
      exitCode: 1,
      errorOutput: expect.stringContaining('cannot be told from the rest'),
    });
  });

  test('is refused where a change came through a connection that they share', async () => {
    const server = net.createServer((socket) => socket.pipe(socket)).listen(0, '127.0.0.1');
    await eventOf(server, 'listening');
    const socket = net.connect(server.address().port, '127.0.0.1');
    onTestFinished(() => void server.close(socket.destroy().unref.bind(socket)));
    const viaSocket = (state) =>
      new Promise((resolve) => socket.once('data', () => resolve(state.list.push('a'))).write('x'));

    const { app, failed, retried, performed } = await retryPair(list, viaSocket, () => {});

    expect(failed.errorOutput).toContain(`runs:retry ${failed.runId} --fresh`);
    expect(retried.errorOutput).toContain('cannot be retried from where it stopped');
    expect(performed).toEqual(['second', 'first']);
    expect((await app.execute(`runs:retry ${failed.runId} --fresh --answer go=`)).result).toEqual({ list: ['a'] });
  });
});

test('a retry adds what had failed in a loop to what had succeeded', async () => {
  let down = 'b';
  const steps = {
    async send() {
      const failures = [];
      for (const name of ['a', 'b', 'c'])
        await this.once(name, () => (name === down ? Promise.reject(new Error('Down')) : this.sent.push(name))).catch(
          () => failures.push(name),
        );
      if (failures.length > 0) throw new Error('Some failed');

      return this.sent;
    },
  };
  const app = createApp([flow('send', steps, () => ({ sent: [] }))]);
  const { runId } = await app.execute('send');
  down = '';

  expect((await app.retry(runId)).result).toEqual(['a', 'b', 'c']);
});

test('branches that change a state inside and outside once(), nested or not, are replayed as they ran', async () => {
  const action = fc.record({
    place: fc.constantFrom('outside', 'inside', 'nested'),
    turns: fc.nat(3),
    change: fc.nat(3),
  });
  let branches = null;
  let seen = null;
  const steps = {
    async work() {
      const changeOf = (name, change, own) =>
        [
          () => this.list.push(name),
          () => (this.total = (this.total * 3 + name.length) % 1009),
          () => this.rows.push(own),
          () => own.count++,
        ][change];
      await Promise.all(
        branches.map(async (actions, branch) => {
          for (const [index, { place, turns, change }] of actions.entries()) {
            const name = `${branch}.${'i'.repeat(index)}`;
            const make = changeOf(name, change, change === 3 ? this.rows.at(-1) : { count: 0 });
            const work = async () => {
              for (let turn = 0; turn < turns; turn++) await nextTurn(make());
              if (turns % 2) make();
            };
            if (place === 'outside') make();
            else
              await this.once(name, place === 'inside' ? work : () => Promise.all([this.once('inner', work), work()]));
          }
        }),
      );
      seen = structuredClone({ ...this });
      await text('Go');
    },
  };
  const app = createApp([flow('mix', steps, () => ({ list: [], total: 1, rows: [{ count: 0 }] }))]);

  await fc.assert(
    fc.asyncProperty(fc.array(fc.array(action, { maxLength: 4 }), { minLength: 2, maxLength: 4 }), async (given) => {
      branches = given;
      const { runId } = await app.execute('mix');
      const first = seen;
      seen = undefined;

      expect((await app.resume(runId, { go: '' })).errorOutput).toBe('');
      expect(seen).toEqual(first);
    }),
    { seed: 17, numRuns: 40 },
  );
});

test('what the step itself changes while a once() is under way is not replayed twice', async () => {
  const steps = {
    async work() {
      const pushed = gate();
      await Promise.all([this.once('wait', () => pushed), sleep(20).then(() => pushed.open(this.list.push('own')))]);
      await text('Go');

      return this.list;
    },
  };
  const app = createApp([flow('own', steps, () => ({ list: [] }))]);

  expect((await app.resume((await app.execute('own')).runId, { go: '' })).result).toEqual(['own']);
});

describe('when one of two tasks fails', () => {
  async function endsOf(app, runId) {
    const { handleOf } = await import('../../src/main/application.ts');
    const events = await (await (await handleOf(app).runtime()).runs()).events.page(runId, 0);

    return Object.fromEntries(
      events.flatMap(({ output }) => (output?.kind === 'activity' ? [[output.label, output.state]] : [])),
    );
  }

  test('the other gets to end, shows its own outcome, and is not run again by a retry', async () => {
    const isDown = true;
    const steps = {
      work() {
        return Promise.all([
          task('Bad', () => this.exec('test', [isDown ? '' : 'up'])),
          task('Good', async () => {
            await this.exec('sleep', ['0.1']);
            await this.exec('echo', ['Shipped']);
          }),
        ]);
      },
    };
    const app = createApp([flow('both', steps)]);
    const failed = await app.execute('both');

    expect(failed).toMatchObject({ exitCode: 1, output: expect.stringContaining('Shipped') });
    expect(await endsOf(app, failed.runId)).toEqual({ Bad: 'failed', Good: 'done' });
  });

  test('the errors of others that fail are printed', async () => {
    const fail = (io, name, delay) =>
      io.once(name, () => sleep(delay).then(() => Promise.reject(new Error(`No ${name}`))));
    const both = command('both', (io) => Promise.all([fail(io, 'a', 1), task('B', () => fail(io, 'b', 40))]));

    expect((await createApp([both]).execute('both')).errorOutput.match(/No \w/g)).toEqual(['No b', 'No a']);
  });

  test('the other asks nothing more', async () => {
    const both = command('both', () =>
      Promise.all([
        task('Bad', () => sleep(20).then(() => Promise.reject(new Error('Down')))),
        task('Asks', () => confirm('Sure?')),
      ]),
    );
    const frontEnd = { emit() {}, ask: (question) => question.closed };

    expect((await createApp([both]).execute('both', { frontEnd, output: 'capture' })).errorOutput).toContain('Down');
  });

  test('a program in the background is ended with the run, and its branch starts nothing more', async () => {
    const ended = gate();
    const steps = {
      async work() {
        const started = gate();
        this.exec('sh', ['-c', 'echo up; sleep 60'], { onOutput: started.open }).catch(ended.open);
        await started;
        await this.exec('false');
      },
    };

    expect((await createApp([flow('serve', steps)]).execute('serve')).exitCode).toBe(1);
    expect((await ended).code).toBe('exec_failed');
  });
});

test('a pool of workers that add to a total goes through two retries and a restart, also if it shrinks', async () => {
  const down = new Set([3, 7]);
  let workers = 6;
  const steps = {
    async work() {
      this.queue = [...Array(12).keys()];
      const worker = async () => {
        while (this.queue.length > 0) {
          const item = this.queue.shift();
          await this.once(`item ${item}`, async () => {
            for (let turn = item % 4; turn < 8; turn += 0.5) await nextTurn();
            if (down.has(item)) throw new Error('Down');
            this.done.push(item);
            this.total += item;
          });
        }
      };
      await Promise.all(Array.from({ length: workers }, worker));
      await text('Go');

      return [this.done.length, this.total];
    },
  };
  const app = createApp([flow('pool', steps, () => ({ done: [], total: 0 }))]);
  const { runId } = await app.execute('pool');
  workers = 3;
  for (const item of [3, 7]) await app.retry(down.delete(item) && runId);

  expect((await app.resume(runId, { go: '' })).result).toEqual([12, 66]);
});

test('a retry keeps the last value that a loop has set, and stops at a count that it cannot work out', async () => {
  async function retried(change) {
    let down = 'b';
    const steps = {
      async send() {
        const failures = [];
        for (const name of ['a', 'b', 'c']) {
          const send = () => (name === down ? Promise.reject(new Error('Down')) : change(this, name));
          await this.once(name, send).catch(() => failures.push(name));
        }
        if (failures.length > 0) throw new Error('Some failed');

        return { ...this };
      },
    };
    const app = createApp([flow('send', steps, () => ({ last: '', count: 0 }))]);
    const { runId } = await app.execute('send');
    down = '';

    return app.retry(runId);
  }

  expect((await retried((state, last) => void Object.assign(state, { last }))).result.last).toBe('c');
  expect((await retried((state) => state.count++)).errorOutput).toContain('Return the value from once()');
});

describe('changes that arrive in the async context of the step', () => {
  async function restarted(work) {
    const steps = {
      async work() {
        await work(this);
        await text('Go');

        return this.list;
      },
    };
    const app = createApp([flow('read', steps, () => ({ list: [] }))]);

    return (await app.resume((await app.execute('read')).runId, { go: '' })).result;
  }

  test('are replayed where its stream served a once()', async () => {
    const work = (io) => {
      const source = Readable.from(['a', 'b']).pipe(new PassThrough({ objectMode: true }));
      const write = (row, _, done) => setImmediate(done, null, io.list.push(row));

      return io.once('read', () => pipeline(source, new Writable({ objectMode: true, write })));
    };

    expect(await restarted(work)).toEqual(['a', 'b']);
  });

  test('are not replayed where its callback makes them again', async () => {
    const work = (io) => {
      const pushed = gate();
      fs.stat('.', () => setTimeout(() => pushed.open(io.list.push('own')), 20));

      return Promise.all([io.once('wait', () => pushed), pushed]);
    };

    expect(await restarted(work)).toEqual(['own']);
  });

  test('do not cost a comparison each, however often they take turns with a once()', async () => {
    let reads = 0;
    const rows = Array.from({ length: 20_000 }, (_, id) => ({ id }));
    Object.defineProperty(rows[0], 'counted', { enumerable: true, get: () => reads++ && 1 });
    const spin = async () => {
      for (let turn = 0; turn < 2000; turn++) await nextTurn();
    };
    const steps = {
      async work() {
        await Promise.all([this.once('spin', spin), spin()]);
      },
    };

    expect((await createApp([flow('spin', steps, () => ({ rows }))]).execute('spin')).exitCode).toBe(0);
    expect(reads).toBeLessThan(200);
  });
});

test('an idempotent step whose process stopped in one once() counts the change of another beside it once', async () => {
  const [changed, ended] = [gate(), gate()];
  let isFirstTry = true;
  const steps = {
    async work() {
      await Promise.all([
        this.once('cut off', async () => {
          this.total += 5;
          changed.open();
          if (isFirstTry) await eventOf(this.signal, 'abort').then(() => this.signal.throwIfAborted());
        }),
        this.once('done', () => changed.then(() => Object.assign(this, { total: this.total + 7 }).total)).then(
          ended.open,
        ),
      ]);
      await text('Go');

      return [this.total];
    },
  };
  const start = () => createApp([flow({ signature: 'add', idempotent: true }, steps, () => ({ total: 0 }))]);
  const first = start();
  const running = first.execute('add');
  await ended;
  await first.close();
  const { runId } = await running;
  isFirstTry = false;
  const second = start();

  await second.resume(runId);
  expect((await second.record(runId)).status).toBe('waiting');
  expect((await second.resume(runId, { go: '' })).result).toEqual([12]);
});
