// Commands with `history: 'memory'`, inside one process.
import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, test, vi } from 'vitest';
import { approval, callback, confirm, currentRun, each, password, sleep, startRun, text } from '../../src/index.ts';
import { testCommand } from '../../src/main/entry-points/testing.ts';
import { attendant, command, createApp, flow } from '../support/app.ts';
import { scratchFolder } from '../support/project.ts';

const inMemory = (definition, steps, state?) =>
  flow({ signature: 'create', history: 'memory', back: true, ...definition }, steps, state);

/** All that an application has put where its database, key and state would go. */
const written = (app) => fs.readdirSync(path.dirname(app.database));

function attend(app, line, options = {}) {
  const frontEnd = attendant();
  const finished = app.execute(line, { frontEnd, output: 'capture', ...options });
  const answer = async (...values) => {
    for (const value of values) expect(await (await frontEnd.next()).submit(value)).toEqual({ accepted: true });
  };

  return { finished, answer, next: frontEnd.next, back: async () => (await frontEnd.next()).back() };
}

describe('a flow that is kept in memory', () => {
  test('goes back through an undo method, and leaves no file and no id', async () => {
    const log = [];
    const events = [];
    const Create = inMemory(
      {},
      {
        async stepName() {
          console.log('Welcome');
          this.name = await text('Name');
          await this.once('make', () => log.push(`make ${this.name}`));
        },
        async stepSure() {
          return [this.name, await confirm('Sure'), currentRun()];
        },
      },
    );
    Create.prototype.undoStepName = function () {
      log.push(`remove ${this.name}`);
    };
    const app = createApp([Create]);
    app.on('command:finished', ({ runId, status }) => void events.push({ runId, status }));
    const user = attend(app, 'create');

    await user.answer('one');
    await user.back();
    const again = await user.next();
    expect(again.prompt.default).toBe('one');
    expect(again.showLink).toBeUndefined();
    await again.submit('two');
    await user.answer(true);

    const finished = await user.finished;
    expect(finished.result).toStrictEqual(['two', true, { id: undefined, url: undefined }]);
    expect(finished).not.toHaveProperty('runId');
    expect(log).toEqual(['make one', 'remove one', 'make two']);
    expect(events).toEqual([{ runId: undefined, status: 'completed' }]);
    expect(written(app)).toEqual([]);
  });

  test('offers Back only with back: true', async () => {
    const Create = inMemory({ back: false }, { stepAsk: async () => [await text('A'), await text('B')] });
    const user = attend(createApp([Create]), 'create');

    await user.answer('a');
    const second = await user.next();
    expect(second.back).toBeUndefined();
    await second.submit('b');
    expect((await user.finished).result).toEqual(['a', 'b']);
  });

  test('fails for a missing answer, with its finally blocks run and no advice to resume', async () => {
    const tidied = vi.fn();
    const app = createApp([inMemory({}, { stepAsk: () => text('Name').finally(tidied) })]);

    const { exitCode, errorOutput } = await app.execute('create');
    expect(errorOutput).toBe('"Name" has no answer. Give one with --answer name=<value>.\n');
    expect(exitCode).toBe(2);
    expect(tidied).toHaveBeenCalledOnce();
    expect(JSON.parse((await app.execute('create --json')).errorOutput)).not.toHaveProperty('runId');
  });

  test('gives no advice to retry after a failure', async () => {
    const app = createApp([inMemory({}, { stepFail: () => Promise.reject(new Error('No disk')) })]);

    const { exitCode, errorOutput } = await app.execute('create');
    expect([exitCode, errorOutput.split('\n')[0]]).toEqual([1, 'No disk']);
    expect(errorOutput).not.toMatch(/runs:|retry/i);
  });

  test('retries a step without repeating its answers, its once() or its finished items', async () => {
    const log = [];
    const Create = inMemory(
      { idempotent: true, retry: { attempts: 3, delay: 1 } },
      {
        async stepAll() {
          const name = await text('Name');
          await this.once('first', () => log.push('first'));
          const { results } = await each([1, 2, 3], { name: 'files', concurrency: 1 }, (item) => {
            log.push(item);
            if (item === 2 && !log.includes('failed')) throw new Error(`Busy ${log.push('failed')}`);
            return item * 2;
          });

          return [name, [...results.values()]];
        },
      },
    );
    const app = createApp([Create]);

    const { result, errorOutput } = await app.execute('create --answer name=Ada');
    expect(result).toEqual(['Ada', [2, 4, 6]]);
    expect(log).toEqual(['first', 1, 2, 'failed', 2, 3]);
    expect(errorOutput).toContain('Attempt 1 of 3 failed');
    expect(written(app)).toEqual([]);
  });

  test('gives each run its own idempotency keys, and keeps them through a retry', async () => {
    const keys = [];
    const work = ({ idempotencyKey }) => {
      if (keys.push(idempotencyKey) === 1) throw new Error('Busy');
    };
    const app = createApp([
      command({ signature: 'pay', history: 'memory', idempotent: true, retry: { attempts: 2, delay: 1 } }, (io) =>
        io.once('charge', work),
      ),
    ]);

    await app.execute('pay');
    await app.execute('pay');
    expect(keys.map((key) => keys.indexOf(key))).toEqual([0, 0, 2]);
  });

  test('returns to the folder that it was in', async () => {
    const folder = scratchFolder();
    const Create = inMemory(
      {},
      {
        async stepEnter() {
          this.before = process.cwd();
          await text('Name');
          process.chdir(folder);
        },
        async stepAsk() {
          await text('More');
          return [this.before, process.cwd()];
        },
      },
    );
    const start = process.cwd();
    const user = attend(createApp([Create]), 'create');

    await user.answer('a');
    await user.back();
    await user.answer('a', 'b');
    expect((await user.finished).result).toEqual([start, folder]);
    expect(process.cwd()).toBe(start);
  });

  test('says how to keep a step on one way, if a replay takes another', async () => {
    let round = 0;
    const Create = inMemory(
      {},
      {
        async stepAsk() {
          await text('A');
          await this.once(`work ${round++}`, () => {});
          await text('B');
          await text('C');
        },
      },
    );
    const user = attend(createApp([Create]), 'create');

    await user.answer('a', 'b');
    await user.back();
    const { exitCode, errorOutput } = await user.finished;
    expect(exitCode).toBe(1);
    expect(errorOutput).toContain('A step must take the same way each time');
    expect(errorOutput).not.toMatch(/retry|deploy/);
  });

  test('does not list the runs: commands', async () => {
    const Create = inMemory({ idempotent: true, retry: 2 }, { stepNothing() {} });

    expect((await createApp([Create]).execute('list')).output).not.toContain('runs:');
    expect((await createApp([Create, flow('other', { step() {} })]).execute('list')).output).toContain('runs:resume');
  });
});

describe('a rollback in memory', () => {
  function scaffolder(last, undo = () => {}, history: unknown = 'memory') {
    const log = [];
    const Create = inMemory({ rollback: true, history }, { stepFolder: () => void log.push('make'), stepLast: last });
    Create.prototype.undoStepFolder = () => {
      log.push('remove');
      undo();
    };

    return { log, Create, app: createApp([Create]) };
  }

  test('follows a failure', async () => {
    const { app, log } = scaffolder(() => Promise.reject(new Error('No network')));

    const finished = await app.execute('create');
    expect(finished.errorOutput).toMatch(/^Rolling back stepFolder\. The cause: No network\nNo network\n/);
    expect(finished.errorOutput).not.toContain('runs:');
    expect(finished).not.toHaveProperty('runId');
    expect([finished.exitCode, log, written(app)]).toEqual([1, ['make', 'remove'], []]);
  });

  test.each(['memory', true])('follows a cancel by the signal of execute() (history: %s)', async (history) => {
    const { app, log } = scaffolder(() => text('Name'), undefined, history);
    const stop = new AbortController();
    const user = attend(app, 'create', { signal: stop.signal });

    await user.next();
    stop.abort();
    expect([(await user.finished).exitCode, log]).toEqual([130, ['make', 'remove']]);
  });

  test('says that it has failed, and names no command to go on with', async () => {
    const { app } = scaffolder(
      () => 3,
      () => {
        throw new Error('In use');
      },
    );

    const { exitCode, errorOutput } = await app.execute('create');
    expect(exitCode).toBe(3);
    expect(errorOutput).toContain('only partly undone: undoStepFolder failed: In use');
    expect(errorOutput).not.toContain('runs:');
  });

  test('can be expected by a test', async () => {
    const { Create, log } = scaffolder(() => 3);

    await testCommand(Create).expectsExitCode(3).expectsRollback('done').run();
    expect(log).toEqual(['make', 'remove']);
  });
});

describe('what needs a database', () => {
  test.each([
    [{ isolated: true }, "isolated needs the database, which history: 'memory' does without. Remove one of the two."],
    [{ isolated: { until: 'end' } }, 'isolated needs the database'],
    [{ rollback: 'ask' }, "rollback: 'ask' needs the database"],
    [{ history: 'disk' }, `history is true, false or 'memory', and not "disk".`],
  ])('%j is refused before the first step', async (definition, problem) => {
    const step = vi.fn();

    const { exitCode, errorOutput } = await createApp([]).execute(inMemory(definition, { step }));
    expect(errorOutput).toContain(problem);
    expect(exitCode).not.toBe(0);
    expect(step).not.toHaveBeenCalled();
  });

  test.each([
    ['The approval "Ship"', () => approval({ label: 'Ship', roles: ['ops'] })],
    ['The callback "ci"', () => callback({ name: 'ci' })],
    ['each("hosts") with a command', () => each(['a'], { name: 'hosts', command: 'other', input: () => ({}) })],
  ])('%s is refused with the fix, also in a test', async (what, step) => {
    const Create = inMemory({}, { step });
    const app = createApp([Create, command('other')]);
    const { errorOutput, exitCode } = await app.execute('create');

    expect(errorOutput).toContain(`${what} needs a recorded run.`);
    expect(errorOutput).toContain("Give create history: true in place of 'memory'.");
    expect(written(app)).toEqual([]);
    await testCommand(Create).expectsExitCode(exitCode).expectsOutputToContain('needs a recorded run').run();
  });

  test('startRun() queues a recorded run without a parent, which masks its secrets', async () => {
    const Create = inMemory({}, { stepStart: async () => startRun('other', { word: await password('Key') }) });
    const app = createApp([Create, command('other {word}')]);

    const { result } = await app.execute('create --answer key=hunter2-secret');
    expect(await app.records()).toMatchObject([{ id: result.id, status: 'queued', parentId: null }]);
    expect(JSON.stringify(await app.record(result.id))).not.toContain('hunter2-secret');
  });

  test('a run that is queued for a server is recorded, and can be resumed', async () => {
    const app = createApp([inMemory({ concurrency: 1 }, { step: () => currentRun().id })]);
    const { id } = await app.start('create');

    await app.resume(id);
    expect(await app.record(id)).toMatchObject({ status: 'completed', result: id });
  });
});

describe('calls', () => {
  const ask = { stepAsk: async () => [await text('A'), await text('B'), currentRun().id] };
  const calling = async (io) => (await io.call('inner')).result;
  const Inner = inMemory({ signature: 'inner' }, ask);

  test.each([
    ['a plain command', command('outer', calling)],
    ['another flow in memory', command({ signature: 'outer', history: 'memory', back: true }, calling)],
  ])('called by %s, it goes back and writes nothing', async (_name, Outer) => {
    const app = createApp([Outer, Inner]);
    const user = attend(app, 'outer');

    await user.answer('one');
    await user.back();
    await user.answer('two', 'b');
    expect((await user.finished).result).toEqual(['two', 'b', undefined]);
    expect(written(app)).toEqual([]);
  });

  test('called by a recorded run, it is a part of that, and is resumed with it', async () => {
    const app = createApp([command({ signature: 'outer', history: true }, calling), Inner]);
    const { runId } = await app.execute('outer --answer a=one');

    await app.resume(runId, { b: 'two' });
    expect(await app.records()).toMatchObject([{ command: 'outer', result: ['one', 'two', runId] }]);
  });

  test('a recorded flow that it calls is a run of its own, which a replay does not start again', async () => {
    const Outer = command({ signature: 'outer', history: 'memory', back: true }, async (io) => [
      await calling(io),
      await text('C'),
      await text('D'),
    ]);
    const app = createApp([Outer, flow('inner', ask)]);
    const user = attend(app, 'outer');

    await user.answer('a', 'b', 'c');
    await user.back();
    await user.answer('again', 'd');
    const { result } = await user.finished;
    const records = await app.records();
    expect(records).toMatchObject([{ command: 'inner', status: 'completed' }]);
    expect(result).toEqual([['a', 'b', records[0].id], 'again', 'd']);
  });
});

describe('the test kit', () => {
  const steps = {
    async stepAsk() {
      this.line('Hello');
      this.names = [await text('First'), await text('Second')];
    },
    async stepWork() {
      await sleep('2h');
      await each(this.names, { name: 'names' }, (name) => this.line(name));
      this.last = await text('Last');
    },
  };
  const play = (Flow, restarts = false) => {
    const base = testCommand(Flow)
      .withLines(['x', '<', 'a', 'b'])
      .expectsSleep('2h')
      .withLines(['z'])
      .expectsBatch('names', { done: 2 });

    return (restarts ? base.withRestarts() : base).run();
  };

  test('gives the state, the outputs and the sleeps of a recorded flow, and no record', async () => {
    const { context, stepOutputs, output, record, sleeps } = await play(inMemory({}, steps));
    const recorded = await play(inMemory({ history: true }, steps));

    expect(context).toEqual({ names: ['a', 'b'], last: 'z' });
    expect(stepOutputs.stepAsk).toBe('Hello\n');
    expect([Object.keys(stepOutputs), output]).toEqual([Object.keys(recorded.stepOutputs), recorded.output]);
    expect([record, sleeps.length]).toEqual([undefined, 1]);
  });

  test('records it for withRestarts(), as a server would', async () => {
    expect((await play(inMemory({}, steps), true)).record).toMatchObject({ status: 'completed' });
  });

  test('follows a plain command past a flow that it has called', async () => {
    const Outer = command('outer', async (io) => {
      await io.call('create');
      await sleep('1h');
    });
    const app = createApp([Outer, inMemory({}, { stepAsk: () => text('Name') })]);

    const { sleeps } = await testCommand(app, 'outer').expectsQuestion('Name', 'Ada').run();
    expect(sleeps).toHaveLength(1);
  });
});
