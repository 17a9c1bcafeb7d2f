// What listeners are told, and what they can inject.
import { expect, onTestFinished, test, vi } from 'vitest';
import { approval, inject, provide, text } from '../../src/index.ts';
import { handleOf } from '../../src/main/application.ts';
import { attendant, command, createApp, flow } from '../support/app.ts';

const EVENTS = ['command:starting', 'step:starting', 'step:finished', 'command:failed', 'command:finished'];
const CLIENT = { user: { type: 'user', id: 'bo', name: 'Bo' }, origin: 'web' };

function listen(app, names, read) {
  const seen = [];
  for (const name of names) app.on(name, (event) => void seen.push(read(event, name)));

  return seen;
}

function perRun() {
  const built = [];
  class Basket {
    isDisposed = false;
    number = built.push(this);
  }
  const dispose = (basket) => Object.assign(basket, { isDisposed: true });

  return { Basket, built, providers: [provide(Basket, { lifetime: 'run', dispose })] };
}

test("every event has the run's id, and none has one for a run without a record", async () => {
  const app = createApp([flow('ship', { pack: () => 3 }), command('plain')]);
  const seen = listen(app, EVENTS, ({ runId }) => runId);
  const { runId } = await app.execute('ship');
  await app.execute('plain');

  expect(seen).toEqual([runId, runId, runId, runId, undefined, undefined]);
});

test('so it is for a run that a server queues, however long its listener takes', async () => {
  const app = createApp([command('plain')]);
  const now = Date.now;
  onTestFinished(() => vi.restoreAllMocks());
  const seen = listen(app, ['command:starting'], ({ runId }) => {
    vi.spyOn(Date, 'now').mockImplementation(() => now() + 60_000);
    return runId;
  });
  const runtime = await handleOf(app).runtime();
  const runs = await runtime.runs();
  const input = { values: {}, given: {}, explicit: {}, raw: [] };
  const launch = { command: await runtime.findCommand('plain'), input, client: CLIENT };
  runs.limitWork(0);
  const id = await runs.startOnce(launch, null, (runId) => runtime.approve(launch, runId));

  expect(seen).toEqual([id]);
  expect(await runs.list({ since: (await runs.get(id)).startedAt, limit: 1 })).toMatchObject([{ id }]);
});

test("a listener gets the run's services while the run has them, and else some of its own", async () => {
  const { Basket, built, providers } = perRun();
  const steps = {
    pack() {
      inject(Basket);
      return this.call('child');
    },
  };
  const app = createApp([flow('ship', steps), command('child')], { providers });
  const seen = listen(app, EVENTS, (event, name) => `${name} ${event.command} ${inject(Basket).number}`);
  await app.execute('ship');

  expect(seen).toEqual([
    'command:starting ship 1',
    'step:starting ship 2',
    'command:starting child 2',
    'command:finished child 2',
    'step:finished ship 2',
    'command:finished ship 3',
  ]);
  expect(built.map(({ isDisposed }) => isDisposed)).toEqual([true, true, true]);
});

test("an input's prompt can inject a run's service too", async () => {
  const { Basket, built, providers } = perRun();
  const name = { prompt: () => text(`Name ${inject(Basket).number}`) };
  const app = createApp([command({ signature: 'greet {name}', arguments: { name } })], { providers });
  const frontEnd = { ...attendant(), interactive: true, ask: (question) => question.submit('Ada') };

  expect((await app.execute('greet', { frontEnd })).result).toEqual({ name: 'Ada' });
  expect(built[0].isDisposed).toBe(true);
});

test('a retry does not get a called command past its veto', async () => {
  let drops = 0;
  const steps = {
    clean() {
      return this.call('drop');
    },
  };
  const app = createApp([flow('tidy', steps), command('drop', () => void drops++)]);
  app.on('command:starting', ({ command: name, veto }) => name === 'drop' && veto('Not now.'));
  const { runId } = await app.execute('tidy');

  expect([(await app.retry(runId)).exitCode, drops]).toEqual([1, 0]);
});

test('a run that ends while no process holds it has finished too, once', async () => {
  const app = createApp([flow('ship {site}', { ask: () => approval('Ship') })]);
  const { runId } = await app.execute('ship north');
  const seen = listen(app, ['command:finished'], (event) => event);
  await app.execute(['runs:cancel', runId]);

  expect(seen.filter((event) => event.command === 'ship')).toMatchObject([
    { runId, status: 'cancelled', input: { site: 'north' }, origin: 'terminal' },
  ]);
});

test('a listener cannot prompt', async () => {
  const app = createApp([command('plain')]);
  app.on('command:starting', () => text('Why?'));

  expect(await app.execute('plain', { answers: { why: 'Because' } })).toMatchObject({ exitCode: 1 });
});

test('a run does not end before its listener for a signal has', async () => {
  const frontEnd = attendant();
  const runtime = await handleOf(createApp([command('ask', () => text('Go'))], { listeners: { signal } })).runtime();
  const seen = [];
  async function signal() {
    for (let turn = 0; turn < 20; turn++) await new Promise(setImmediate);
    seen.push('signal');
  }
  const input = { values: {}, given: {}, explicit: {}, raw: [] };
  const execution = await runtime.launch({
    command: await runtime.findCommand('ask'),
    input,
    client: { ...CLIENT, frontEnd },
  });
  await frontEnd.next();
  execution.announceSignal('SIGTERM');
  execution.fail(new Error('Stopped'));
  await execution.outcome;

  expect(seen).toEqual(['signal']);
});
