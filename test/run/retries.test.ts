// Steps that are tried again unasked, and the key that lets an outside service tell a repeat.
import { expect, test } from 'vitest';
import { CommandError, confirm, text } from '../../src/index.ts';
import { createApp, flow } from '../support/app.ts';
import { describeOnBoth } from '../support/databases.ts';
import { effectsOf, flowFile } from '../support/flow-file.ts';
import { createProject } from '../support/project.ts';

const failing = (times, tries, error = () => new Error('No line')) =>
  function step() {
    tries.push(Date.now());
    if (tries.length <= times) throw error();
  };

test('a step is tried again after waits that double, and is not asked again', async () => {
  const tries = [];
  const dial = failing(3, tries);
  const definition = { signature: 'dial', idempotent: true, retry: { attempts: 4, delay: 40 } };
  const app = createApp([flow(definition, { dial: async () => [await text('Number'), dial()][0] })]);

  const { exitCode, errorOutput } = await app.execute('dial', { answers: { number: '12' } });

  expect([exitCode, errorOutput.match(/Attempt \d of 4 failed: No line/g).length]).toEqual([0, 3]);
  for (const [index, least] of [40, 80, 160].entries())
    expect(tries[index + 1] - tries[index]).toBeGreaterThanOrEqual(least - 2);
  expect(await app.records()).toMatchObject([{ status: 'completed', answers: [{ value: '12' }] }]);
});

test('after its last attempt the run fails, and a retry by a person has all attempts again', async () => {
  const tries = [];
  const app = createApp([
    flow({ signature: 'dial', idempotent: true, retry: { attempts: 2, delay: 1 } }, { dial: failing(3, tries) }),
  ]);

  await app.execute('dial');
  const [run] = await app.records();
  expect([run.status, run.error.message, tries.length]).toEqual(['failed', 'No line', 2]);
  expect([(await app.retry(run.id)).exitCode, tries.length]).toEqual([0, 4]);
});

test('each step has attempts of its own', async () => {
  const definition = { signature: 'dial', idempotent: true, retry: { attempts: 2, delay: 1 } };
  const app = createApp([flow(definition, { one: failing(1, []), two: failing(1, []) })]);

  expect((await app.execute('dial')).exitCode).toBe(0);
});

test.each([
  ['a step that is not idempotent', ['other'], () => new Error('No line')],
  ["the author's own verdict", true, () => new CommandError('No such number')],
])('%s is not tried again', async (_, idempotent, error) => {
  const tries = [];
  const app = createApp([
    flow({ signature: 'dial', idempotent, retry: 3 }, { dial: failing(1, tries, error), other() {} }),
  ]);

  expect([(await app.execute('dial')).exitCode, tries.length]).toEqual([1, 1]);
});

test.each([
  [{ retry: 3 }, 'idempotent'],
  [{ idempotent: true, retry: 0 }, 'attempts'],
  [{ idempotent: true, retry: { attempts: 3, delay: 'soon' } }, 'delay'],
  [{ idempotent: true, retry: { atempts: 3 } }, 'attempts'],
])('%j is refused', async (definition, message) => {
  const app = createApp([flow({ signature: 'dial', ...definition }, { dial() {} })]);

  expect((await app.execute('dial')).errorOutput).toContain(message);
});

test("once()'s key is its own in each run and each turn of a loop, and stays through a retry, but not a fresh one", async () => {
  const keys = [];
  async function pay() {
    for (const turn of [1, 2]) {
      await this.once('charge', ({ idempotencyKey }) => {
        keys.push(idempotencyKey);
        if (turn === 2) throw new Error('No reply');
      });
    }
    await confirm('Done?');
  }
  const app = createApp([flow('pay', { pay })]);

  await app.execute('pay');
  const [{ id }] = await app.records();
  await app.retry(id);
  await app.execute(['runs:retry', id, '--fresh']);
  await app.execute('pay');

  expect(keys.map((key) => keys.indexOf(key))).toEqual([0, 1, 1, 3, 4, 5, 6]);
});

describeOnBoth('retries on a server', ({ env }) => {
  const FILES = {
    hold: '',
    'commands/dial.js': flowFile(
      { signature: 'dial', idempotent: true, retry: { attempts: 100, delay: 300, maxDelay: 300 } },
      "dial() { effect(process.pid); if (fs.existsSync('hold')) throw new Error('No line'); }",
    ),
    'commands/later.js': flowFile(
      { idempotent: true, retry: { attempts: 2, delay: '1h' } },
      "dial() { effect('try'); if (fs.existsSync('hold')) throw new Error('No line'); }",
    ),
    'commands/pay.js': flowFile(
      { idempotent: true },
      "async pay() { await this.once('charge', async ({ idempotencyKey }) => { effect(idempotencyKey); await held(); }); }",
    ),
  };

  test('the wait is spent in the queue, so any worker makes the next attempt', async () => {
    const project = createProject(FILES, env());
    const [server, first] = await Promise.all([project.serve(0, ['--no-work']), project.work()]);
    const { id } = await server.post('dial');
    await expect.poll(() => effectsOf(project).length).toBeGreaterThan(1);
    await first.kill();
    project.remove('hold');

    const second = await project.work();
    expect((await server.settled(id)).status).toBe('completed');
    expect(effectsOf(project).at(-1)).toBe(String(second.child.pid));
  });

  test('a run that waits for its next attempt takes no slot, and a person can bring that forward', async () => {
    const project = createProject(FILES, env());
    const server = await project.serve(0, ['--concurrency=1']);
    const runs = [await server.post('later'), await server.post('later')];
    const dueIn = async ({ id }) => Date.parse((await server.record(id)).dueAt) - Date.now();
    for (const run of runs) await expect.poll(() => dueIn(run)).toBeGreaterThan(3_000_000);
    project.remove('hold');

    expect((await server.request('POST', `/runs/${runs[0].id}/retry`)).status).toBe(200);
    expect((await server.settled(runs[0].id)).status).toBe('completed');
    expect([(await server.record(runs[1].id)).status, effectsOf(project).length]).toEqual(['queued', 3]);
  });

  test('a once() that a crash has cut off is repeated with the same key', async () => {
    const project = createProject(FILES, env());
    const server = await project.serve();
    await server.post('pay');
    await expect.poll(() => effectsOf(project)).toHaveLength(1);
    await server.kill();
    await project.work();

    const [key] = effectsOf(project);
    await expect.poll(() => effectsOf(project)).toEqual([key, key]);
  });
});
