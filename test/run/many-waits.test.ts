import fc from 'fast-check';
import { expect, onTestFinished, test, vi } from 'vitest';
import { approval, callback, confirm, currentRun, each, sleep, spin, text } from '../../src/index.ts';
import { attendant, command, createApp, flow } from '../support/app.ts';
import { ADA, asClient, BO, gate, openServer, pause } from './runbook-server.ts';

const YES = { approved: true };
const isNumber = {
  '~standard': {
    validate: (value) => (typeof value === 'number' ? { value } : { issues: [{ message: 'Not a number' }] }),
  },
};

test('two approvals, a sleep and a callback are open together, and end in any order across restarts', async () => {
  let url: string;
  const Ship = flow('ship', {
    async only() {
      const build = await callback({ name: 'ci' });
      url = build.url;
      const all = await Promise.all([
        approval('QA'),
        approval('Ops'),
        sleep({ for: '1h', label: 'Bake' }),
        build.wait(),
      ]);
      return [all[0].approved, all[1].approved, all[3]];
    },
  });
  const acts = {
    QA: (server, run, wait) => server.runs.resolve(run.id, wait.id, YES, asClient(BO)),
    Ops: (server, run, wait) => server.runs.resolve(run.id, wait.id, { approved: false }, asClient(BO)),
    Bake: (server, run, wait) => server.runs.skip(run.id, wait.id, BO),
    ci: (server) => server.post(url, 7),
  };
  const orders = fc.tuple(
    fc.shuffledSubarray(Object.keys(acts), { minLength: 4 }),
    fc.array(fc.boolean(), { minLength: 4, maxLength: 4 }),
  );
  let server = await openServer([Ship]);

  for (const [order, restarts] of fc.sample(orders, { seed: 3, numRuns: 6 })) {
    const id = await server.start('ship');
    const { waits, prompts, prompt } = await server.waiting(id, 4);
    expect([prompts.map(({ label }) => label), prompt.label]).toEqual([['QA', 'Ops'], 'QA']);

    for (const [index, label] of order.entries()) {
      await server.waiting(id, 4 - index);
      if (restarts[index]) server = await server.close().then(() => openServer([Ship]));
      const run = await server.waiting(id, 4 - index);
      expect(waits).toEqual(expect.arrayContaining(run.waits));
      await acts[label](
        server,
        run,
        run.waits.find((wait) => wait.label === label),
      );
    }

    expect(await server.ended(id)).toMatchObject({ result: [true, false, 7], waits: [], prompts: [] });
  }
});

test('the winner of a race is the same on every replay, also when both have ended, and the loser goes with the step', async () => {
  const winners = [];
  const Race = flow('race', {
    async first() {
      winners.push(await Promise.race([confirm('Now?').then(() => 'person'), sleep('1h').then(() => 'timer')]));
      await text('Why?');
    },
    second: () => confirm('Done?'),
  });

  for (const winner of ['timer', 'person']) {
    winners.length = 0;
    let server = await openServer([Race]);
    const id = await server.start('race');
    const run = await server.waiting(id, 2);
    const skip = () => server.runs.skip(id, run.waits.find(({ kind }) => kind === 'timer').id, BO);
    for (const act of winner === 'timer'
      ? [skip, () => server.answer(run, true)]
      : [() => server.answer(run, true), skip])
      await act();
    await server.waiting(id, 1);

    server = await server.close().then(() => openServer([Race]));
    await server.answer(await server.waiting(id, 1), 'Because');

    expect(
      (await server.when(id, ({ currentStep, prompt }) => currentStep === 'second' && prompt)).waits,
    ).toMatchObject([{ label: 'Done?' }]);
    expect([...new Set(winners), winners.length > 1]).toEqual([winner, true]);
    await server.close();
  }
});

test('of two waits that ended while nothing was up, the earlier wins, and a late answer loses to a timer', async () => {
  let url: string;
  const Race = flow('race', {
    async only() {
      const build = await callback({ name: 'ci' });
      url = build.url;
      return Promise.race([sleep(1500).then(() => 'timer'), build.wait(), text('Else?')]);
    },
  });

  for (const [isEarly, winner] of [
    [true, 'message'],
    [false, 'timer'],
  ]) {
    const down = await openServer([Race], { works: false });
    const { runId } = await down.app.execute('race');
    const { until } = (await down.runs.get(runId)).waits.find(({ kind }) => kind === 'timer');
    if (isEarly) await down.post(url, 'message');
    await vi.waitUntil(() => Date.now() > Date.parse(until) + 5, 5000);
    if (!isEarly) await down.post(url, 'message');

    await down.answer(await down.runs.get(runId), 'person').catch(() => {});
    expect((await down.ended(runId)).result).toBe(winner);
  }
});

test('a front end gets one question at a time, and skips one that was answered elsewhere', async () => {
  const server = await openServer([flow('ask', { only: () => Promise.all([text('A'), text('B'), text('C')]) })], {
    works: false,
  });
  const frontEnd = attendant();
  const asked = vi.spyOn(frontEnd, 'ask');
  const outcome = server.app.execute('ask', { frontEnd });
  const first = await frontEnd.next();

  await server.answer(await server.waiting((await server.app.records())[0].id, 3), 'b', { index: 1 });
  expect(asked).toHaveBeenCalledOnce();
  await first.submit('a');
  await (await frontEnd.next()).submit('c');

  expect([(await outcome).result, asked.mock.calls.length]).toEqual([['a', 'b', 'c'], 2]);
});

test('Back takes prompts that were open together back together, and never an approval among them', async () => {
  const server = await openServer([
    flow(
      { signature: 'two', back: true },
      { only: async () => [await Promise.all([text('A'), text('B')]), await text('C')] },
    ),
    flow(
      { signature: 'mixed', back: true },
      { only: async () => [await Promise.all([approval('A'), text('B')]), await text('C')] },
    ),
  ]);

  for (const [name, first] of [
    ['two', 'a'],
    ['mixed', YES],
  ]) {
    const run = await server.waiting(await server.start(name), 2);
    await server.answer(run, 'b', { index: 1 });
    await server.answer(run, first, { by: BO });
    const { prompt } = await server.when(run.id, (each) => each.prompt?.label === 'C');
    const back = server.runs.back(run.id, prompt.id, asClient(ADA));

    if (name === 'mixed') await expect(back).rejects.toThrow('reopen an approval');
    else expect((await back.then(() => server.waiting(run.id, 2))).answers).toEqual([]);
  }
});

test('a sleep holds no slot, does not expire or count against the timeout, and a restart does not put it off', async () => {
  const commands = [
    flow({ signature: 'nap', timeout: 300 }, { only: () => sleep(1200) }),
    flow('quick', { only: () => 'done' }),
  ];
  const options = { concurrency: 1, runs: { expireAfter: 200 } };
  const first = await openServer(commands, options);
  const { id, waits, expiresAt, prompt } = await first.waiting(await first.start('nap'));

  expect([waits[0].kind, expiresAt, prompt]).toEqual(['timer', null, null]);
  expect((await first.ended(await first.start('quick'))).result).toBe('done');
  await first.close();
  const { status, finishedAt, attempts } = await (await openServer(commands, options)).ended(id);

  expect([status, finishedAt >= waits[0].until, attempts]).toEqual(['completed', true, []]);
});

test('a run is running while an effect works beside its sleep, and the timeout holds for that', async () => {
  const working = gate();
  const server = await openServer([
    flow('both', {
      only() {
        return Promise.all([sleep('1h'), this.once('work', () => working)]);
      },
    }),
    flow(
      { signature: 'hang', timeout: 200 },
      {
        only() {
          return Promise.race([sleep('1h'), this.exec('sleep', ['60'])]);
        },
      },
    ),
  ]);
  const id = await server.start('both');

  await server.when(id, ({ status, waits }) => status === 'running' && waits.length === 1);
  working.open();
  await server.waiting(id);
  expect((await server.ended(await server.start('hang'))).error.code).toBe('timed_out');
});

test('a skip is recorded, and a cancel after a restart runs the finally block around a sleep', async () => {
  const cleaned = vi.fn();
  const Nap = flow('nap', {
    only: () =>
      sleep({ for: '1d', label: 'Bake' })
        .then(() => sleep('1d'))
        .finally(cleaned),
  });
  let server = await openServer([Nap]);
  const { id, waits } = await server.waiting(await server.start('nap'));

  server = await server.close().then(() => openServer([Nap]));
  await server.runs.skip(id, waits[0].id, BO);
  await server.when(id, (run) => run.status === 'waiting' && run.waits[0].label === 'Sleep');
  await expect(server.runs.skip(id, waits[0].id, BO)).rejects.toMatchObject({ code: 'wait_closed' });
  server = await server.close().then(() => openServer([Nap]));
  await server.runs.cancel(id, BO);

  for (const text of [await server.log(id), (await server.runs.get(id)).stepOutputs.only])
    expect(text).toContain('Bo skipped the rest of "Bake"');
  expect(cleaned).toHaveBeenCalledOnce();
});

test('code that races a sleep with unrecorded work goes on although its run had left memory', async () => {
  const reply = gate();
  const server = await openServer([flow('race', { only: () => Promise.race([sleep('1d'), reply]) })], {
    runs: { keepInMemory: 1 },
  });
  const { id } = await server.waiting(await server.start('race'));

  await server.start('race');
  await vi.waitUntil(async () => (await server.runs.find(id)).holder === null, 20_000);
  reply.open('replied');

  expect((await server.ended(id)).result).toBe('replied');
});

test('what a branch prints while another waits is recorded once, however often the run is replayed', async () => {
  const Both = flow('both', {
    only() {
      return Promise.all([text('A').then(() => this.line('Got A')), text('B')]);
    },
  });
  let server = await openServer([Both]);
  const run = await server.waiting(await server.start('both'), 2);

  await server.answer(run, 'a');
  await new Promise((resolve) => setTimeout(resolve, 300));
  server = await server.close().then(() => openServer([Both]));
  await server.answer(run, 'b', { index: 1 });
  await server.ended(run.id);

  expect((await server.log(run.id)).match(/Got A/g)).toHaveLength(1);
});

test('a callback keeps its address, masks it, checks a message against its schema after a restart, and counts it once', async () => {
  const urls = new Set<string>();
  const Build = flow('build', {
    async only() {
      const build = await callback({ name: 'ci', schema: isNumber });
      urls.add(build.url);
      this.line(build.url);
      await confirm('Started?');
      return [await build.wait()];
    },
  });
  const config = { web: { url: 'https://ops.example.com/console/' } };
  let server = await openServer([Build], config);
  const run = await server.waiting(await server.start('build'));
  const [url] = urls;

  server = await server.close().then(() => openServer([Build], config));
  await expect(server.post(url, 'text')).rejects.toMatchObject({
    code: 'message_invalid',
    message: expect.stringContaining('Not a number'),
  });
  await expect(server.post(`${url}x`, 1)).rejects.toMatchObject({ code: 'callback_not_found' });
  expect((await Promise.all([server.post(url, 1), server.post(url, 1)])).sort()).toEqual(['repeated', 'stored']);
  server = await server.close().then(() => openServer([Build], config));
  await server.answer(run, true);

  expect([(await server.ended(run.id)).result, await server.post(url, 3), urls.size]).toEqual([[1], 'repeated', 1]);
  expect(await server.log(run.id)).toContain(`https://ops.example.com/console/api/callbacks/${run.id}/********\n`);
});

test('where no worker can check the schema, messages are kept, and the first that fits counts', async () => {
  const Build = flow('build', {
    async only() {
      const build = await callback({ name: 'ci', schema: isNumber });
      await confirm('Started?');
      return [await build.wait()];
    },
  });
  const { app, runs, log } = await openServer([Build], { works: false });
  const { runId } = await app.execute('build');

  for (const value of ['text', 2, 3]) expect(await runs.signal(runId, { name: 'ci' }, value)).toBe('unchecked');
  expect(await runs.signal(runId, { name: 'ci' }, 2)).toBe('repeated');

  expect((await app.resume(runId, { started: true })).result).toEqual([2]);
  expect(await log(runId)).toContain('does not fit the schema: Not a number');
});

test('a timeout can be caught. A retry after it waits again at the same address, and a fresh one replaces that', async () => {
  const urls = [];
  const Build = flow('build {--catch} {--for=}', {
    async only() {
      const build = await callback({ name: 'ci', timeout: Number(this.option('for')) });
      urls.push(build.url);
      return build.wait().catch((error) => (this.option('catch') ? error.code : Promise.reject(error)));
    },
  });
  const server = await openServer([Build]);

  expect((await server.ended(await server.start('build', { catch: true, for: '50' }))).result).toBe('wait_timeout');
  await expect(server.post(urls[0], 1)).rejects.toMatchObject({ code: 'callback_closed' });

  for (const fresh of [false, true]) {
    const { id } = await server.ended(await server.start('build', { for: '1500' }));
    const old = urls.at(-1);
    await server.runs.retryOrQueue(id, asClient(ADA), fresh);
    await server.waiting(id);

    if (fresh) await expect(server.post(old, 'old')).rejects.toMatchObject({ code: 'callback_closed' });
    await server.post(urls.at(-1), 'late');
    expect([(await server.ended(id)).result, urls.at(-1) === old]).toEqual(['late', !fresh]);
  }
});

test('a callback without a timeout expires with its run, and a message has limits', async () => {
  const server = await openServer([flow('build', { only: async () => (await callback({ name: 'ci' })).wait() })], {
    runs: { expireAfter: 1000 },
  });
  const id = await server.start('build');
  const deep = Array.from({ length: 70 }).reduce((inner) => [inner], 1);
  await server.waiting(id);

  await expect(server.runs.signal(id, { name: 'ci' }, 'x'.repeat(70_000))).rejects.toMatchObject({
    code: 'request_too_large',
  });
  await expect(server.runs.signal(id, { name: 'ci' }, deep)).rejects.toThrow('64 levels');
  await expect(server.runs.signal(id, { name: 'cj' }, 1)).rejects.toThrow('It has "ci"');
  expect((await server.ended(id)).error.code).toBe('run_expired');
});

test('a forgotten await still sleeps, and a run without a record sleeps too, but has no id', async () => {
  const app = createApp([
    command('plain', async () => [await sleep(5), currentRun()]),
    flow('hasty', { first: () => void sleep(200), second: () => currentRun() }),
  ]);
  const { result, runId } = await app.execute('hasty');
  const { stepTimes } = await app.record(runId);

  expect((await app.execute('plain')).result).toEqual([undefined, { id: undefined, url: undefined }]);
  expect(result).toEqual({ id: runId, url: `http://127.0.0.1:4100/runs/${runId}` });
  expect(Date.parse(stepTimes.second.startedAt) - Date.parse(stepTimes.first.startedAt)).toBeGreaterThanOrEqual(200);
});

test.each([
  [() => sleep('soon'), '"soon" is not a duration'],
  [() => sleep('400d'), 'more than a year ahead'],
  [() => sleep({ until: '2030-01-01T09:00' }), 'is not a time'],
  [() => sleep({ for: '1s', until: new Date() }), 'either "for" or "until"'],
  [() => sleep(new Date()), '{ until: date }'],
  [() => callback({ label: 'CI' }), 'give a "name"'],
  [() => callback({ name: 'ci' }), 'needs a recorded run'],
  [(io) => io.once('nap', () => sleep('1s')), 'sleep() is inside once()'],
])('a wrong wait names its fix: %#', async (handle, message) => {
  const { exitCode, errorOutput } = await createApp([command('wrong', handle)]).execute('wrong');

  expect([exitCode, errorOutput]).toEqual([1, expect.stringContaining(message)]);
});

test.each([
  ['a sleep', () => sleep(10)],
  ['a once()', (self) => self.once('quick', () => {})],
  ['a prompt', () => text({ label: 'Name', default: 'x' })],
  ['a called command', undefined],
])('unrecorded work after a race won by %s counts as work, so nothing repeats it unasked', async (by, winner) => {
  let [deploys, isDone] = [0, false];
  async function deploy() {
    deploys++;
    while (!isDone) await pause(10);
  }
  const commands = [
    flow('ship', {
      async only() {
        await Promise.race([
          winner ? winner(this) : this.call('deploy'),
          sleep('1h')
            .then(() => 'late')
            .finally(() => {}),
        ]);
        if (winner) await deploy();
      },
    }),
    command('deploy', deploy),
  ];
  const first = await openServer(commands);
  const id = await first.start('ship');
  if (by === 'a prompt') await first.answer(await first.waiting(id, 2), 'Ada');
  await first.when(id, () => deploys);
  await pause(300);

  expect((await first.runs.get(id)).status).toBe('running');
  await first.close();
  isDone = true;
  expect([(await (await openServer(commands)).ended(id)).status, deploys]).toEqual(['interrupted', 1]);
});

test('a run waits again once its code is back at a loser, and whatever work has gone on beside its waits', async () => {
  const server = await openServer([
    flow('back', {
      async only() {
        const bake = sleep('1h');
        await Promise.race([bake, sleep(10)]);
        await pause(100);
        await bake;
      },
    }),
    flow('beside', { only: () => Promise.all([sleep('1h'), sleep(10).then(() => spin('Work', () => pause(100)))]) }),
    flow('undecided', {
      only() {
        return Promise.all([Promise.race([sleep('1h'), sleep('2h')]), this.once('work', () => {})]);
      },
    }),
    flow('left', {
      first() {
        return Promise.race([this.call('beside'), sleep(150)]);
      },
      second: () => Promise.all([sleep('1h'), sleep(10)]),
    }),
  ]);

  for (const name of ['back', 'beside', 'undecided', 'left']) {
    const id = await server.start(name);
    await pause(300);
    expect((await server.waiting(id, name === 'undecided' ? 2 : 1)).waits[0].kind).toBe('timer');
  }
});

test('a child and a message that came in time win against a deadline, although no process was up to see them', async () => {
  const commands = [
    flow('race', {
      async only() {
        const build = await callback({ name: 'ci' });
        const work = Promise.all([
          each([1], { name: 'kids', command: 'kid' }),
          build.wait().then(() => this.once('note', () => {})),
        ]);
        return Promise.race([work.then(() => 'in time'), sleep('1h').then(() => 'late')]);
      },
    }),
    flow('kid', { only: () => confirm('Go?') }),
  ];
  const first = await openServer(commands);
  const { id, waits } = await first.waiting(await first.start('race'), 3);
  const kid = await first.waiting(waits.find(({ kind }) => kind === 'children').id);
  const down = await first.close().then(() => openServer(commands, { works: false }));
  const deadline = Date.parse(waits.find(({ kind }) => kind === 'timer').until);

  await down.answer(kid, true);
  await down.ended(kid.id);
  await down.runs.signal(id, { name: 'ci' }, null);
  vi.useFakeTimers({ toFake: ['Date'], now: deadline + 1000, shouldAdvanceTime: true });
  onTestFinished(() => void vi.useRealTimers());

  expect((await (await openServer(commands)).ended(id)).result).toBe('in time');
});

test('a timeout that the code has caught and acted on stands at a retry', async () => {
  const check = vi.fn().mockRejectedValueOnce(new Error('Down'));
  const app = createApp([
    flow('build', {
      async only() {
        const got = await (await callback({ name: 'ci', timeout: 20 })).wait().catch(() => 'timeout');
        await this.once('act', () => {});
        await check();
        return got;
      },
    }),
  ]);
  const { runId } = await app.execute('build');
  const { errorOutput, result } = await app.retry(runId);

  expect([result, errorOutput]).toEqual(['timeout', '']);
});

test('on a full server, work after a sleep waits for a slot, also beside a prompt and in a batch', async () => {
  const [worked, hog] = [[], gate()];
  const work = (name) => sleep('1h').then(() => void worked.push(name));
  const server = await openServer(
    [
      flow('ask', { only: () => Promise.all([confirm('Go?'), work('ask')]) }),
      flow('batch', { only: () => each(['a', 'b'], { name: 'rows', concurrency: 2 }, work) }),
      flow('hog', { only: () => hog }),
    ],
    { concurrency: 1 },
  );
  const runs = [
    await server.waiting(await server.start('ask'), 2),
    await server.waiting(await server.start('batch'), 2),
  ];
  await server.when(await server.start('hog'), ({ status }) => status === 'running');

  for (const { id, waits } of runs)
    for (const wait of waits.filter(({ kind }) => kind === 'timer')) await server.runs.skip(id, wait.id, BO);
  await pause(200);
  expect(worked).toEqual([]);
  hog.open();
  await vi.waitUntil(() => worked.length === 3, 20_000);
});

test('the loser of a race is not shown as a failure', async () => {
  const app = createApp([
    flow('race', {
      only: () => Promise.race([sleep({ for: 50, label: 'Quick' }), sleep({ for: '1h', label: 'Slow' })]),
    }),
  ]);

  expect((await app.execute('race')).errorOutput).toBe('Quick...\nSlow...\nQuick: done\n');
});

test('a script with only some answers for prompts side by side, or with work beside one, leaves its run waiting', async () => {
  const app = createApp([
    flow('ask', {
      only() {
        return Promise.all([text('A'), text('B'), this.once('work', () => pause(50))]);
      },
    }),
  ]);
  const { runId, exitCode } = await app.execute('ask', { answers: { a: '1' } });

  expect([exitCode, (await app.record(runId)).prompts]).toMatchObject([2, [{ label: 'B' }]]);
  expect((await app.resume(runId, { b: '2' })).result).toEqual(['1', '2', undefined]);
});

test('an answer that is given ahead loses to a deadline that has passed, also one behind other work', async () => {
  const app = createApp([
    flow('ask', {
      async only() {
        const reminder = sleep('1h').then(() => this.once('remind', () => pause(200)));
        return (await Promise.all([reminder, Promise.race([text('Go'), sleep('2h').then(() => 'late')])]))[1];
      },
    }),
  ]);
  const { runId } = await app.execute('ask');
  vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + 3 * 3_600_000, shouldAdvanceTime: true });
  onTestFinished(() => void vi.useRealTimers());

  expect((await app.resume(runId, { go: 'yes' })).result).toBe('late');
});

test('what a race has left behind opens no wait in the next step', async () => {
  const [began, late] = [gate(), gate()];
  const lags = () => (began.open() ?? late).then(() => sleep('1h'));
  const server = await openServer([
    flow('race', {
      first() {
        return Promise.race([each([1], { name: 'rows' }, lags), this.call('lags'), began.then(() => pause(100))]);
      },
      second: () => late.open() ?? gate(),
    }),
    command('lags', lags),
  ]);
  const id = await server.start('race');
  await late.then(() => pause(300));

  expect(await server.runs.get(id)).toMatchObject({ status: 'running', waits: [] });
});

test('a retry waits again after a timeout that the step has reported and thrown on', async () => {
  let timeout = 20;
  const server = await openServer([
    flow('build', {
      async only() {
        const build = await callback({ name: 'ci', timeout });
        return build.wait().catch((error) => this.once('notify', () => {}).then(() => Promise.reject(error)));
      },
    }),
  ]);
  const { id } = await server.ended(await server.start('build'));
  timeout = 60_000;
  await server.runs.retryOrQueue(id, asClient(ADA), false);
  await server.waiting(id);
  await server.runs.signal(id, { name: 'ci' }, 'passed');

  expect((await server.ended(id)).result).toBe('passed');
});
