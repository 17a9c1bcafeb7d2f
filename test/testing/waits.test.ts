// Sleeps, callbacks, approvals, batches, children and rollback under the test kit.
import { setTimeout } from 'node:timers/promises';
import { describe, expect, test } from 'vitest';
import { approval, CommandError, callback, confirm, each, sleep, startRun } from '../../src/index.ts';
import { testCommand } from '../../src/main/entry-points/testing.ts';
import { command, flow } from '../support/app.ts';

const HOUR = 3_600_000;
const recorded = (handle, definition = {}) => command({ signature: 'job', history: true, ...definition }, handle);
const waitFor = async (name, options = {}) => (await callback({ name, ...options })).wait();

describe.each([
  ['in one process', (prepared) => prepared],
  ['with restarts', (prepared) => prepared.withRestarts()],
])('%s', (_, mode) => {
  const prepare = (...given) => mode(testCommand(...given));

  test.each([true, false])('sleeps pass by themselves, and are listed (recorded: %s)', async (history) => {
    const job = recorded(
      async () => {
        await sleep({ for: '1d', name: 'bake', label: 'Bake' });
        await sleep('2h');
      },
      { history },
    );

    expect((await prepare(job).run()).sleeps).toMatchObject([
      { name: 'bake', label: 'Bake', duration: 24 * HOUR },
      { duration: 2 * HOUR },
    ]);
    await prepare(job).expectsSleep({ for: '1d', label: 'Bake' }).expectsSleep('2h').run();
    await expect(prepare(job).expectsSleep('3h').run()).rejects.toThrow(
      /a sleep of 3h, but the command ended.*1d later/s,
    );
  });

  test('sleeps side by side end in the order of their times', async () => {
    const job = recorded(() => Promise.race([sleep('2h').then(() => 'slow'), sleep('1h').then(() => 'quick')]));

    expect((await prepare(job).run()).result).toBe('quick');
  });

  test('a sleep until a date is expected by that', async () => {
    const until = new Date(Date.now() + 48 * HOUR);
    const job = recorded(() => sleep({ until }));

    await prepare(job).expectsSleep({ until }).run();
    await expect(prepare(job).expectsSleep({ until: '2020-01-01' }).run()).rejects.toThrow('a sleep until 2020');
  });

  test.each([true, false])('work that races a sleep wins (recorded: %s)', async (history) => {
    const race = (io) => Promise.race([sleep('1s').then(() => 'late'), io.once('work', () => setTimeout(100, 'done'))]);

    expect((await prepare(recorded(race, { history })).run()).result).toBe('done');
  });

  test('the order of the cues decides a race between a question and a sleep', async () => {
    const job = recorded(() => Promise.race([confirm('Stop?'), sleep('1h').then(() => 'late')]));

    expect((await prepare(job).expectsConfirmation('Stop?', true).run()).result).toBe(true);
    expect((await prepare(job).expectsSleep('1h').run()).result).toBe('late');
  });

  test('a callback gets its message, or times out', async () => {
    const job = recorded(() => waitFor('ci', { timeout: '2h' }).catch((error) => error.code));

    expect((await prepare(job).expectsCallback('ci', { ok: 1 }).run()).result).toEqual({ ok: 1 });
    expect((await prepare(job).expectsCallbackTimeout('ci').run()).result).toBe('wait_timeout');
  });

  test('a callback that is not expected fails the test, though the command would catch its timeout', async () => {
    const job = recorded(() => waitFor('ci', { timeout: '2h' }).catch(() => {}));

    await expect(prepare(job).run()).rejects.toThrow('waits for the callback "ci". Add expectsCallback()');
    await expect(prepare(job).expectsCallback('cd').run()).rejects.toThrow(
      'Expected the callback "cd", but the command waits for the callback "ci".',
    );
    await expect(
      prepare(recorded(() => waitFor('ci')))
        .expectsCallbackTimeout('ci')
        .run(),
    ).rejects.toThrow('has no timeout');
  });

  test('a message that the schema refuses must be expected to be', async () => {
    const validate = (value) => (value === 'yes' ? { value } : { issues: [{ message: 'Say yes' }] });
    const job = recorded(() => waitFor('ci', { schema: { '~standard': { version: 1, vendor: 'test', validate } } }));

    await prepare(job).expectsCallback('ci', 2).expectsRefusal('Say yes').expectsCallback('ci', 'yes').run();
    await expect(prepare(job).expectsCallback('ci', 2).run()).rejects.toThrow('add expectsRefusal()');
  });

  test('approvals beside a question are decided in the order of the cues', async () => {
    const job = recorded(() =>
      Promise.all([approval('QA'), approval({ label: 'Ops', roles: ['ops'] }), confirm('Sure?')]),
    );

    const { record, result } = await prepare(job)
      .expectsApproval('Ops', false)
      .expectsConfirmation('Sure?', true)
      .expectsApproval('QA', true)
      .run();

    expect(result).toMatchObject([{ approved: true }, { approved: false }, true]);
    expect(record.answers.map(({ label }) => label)).toEqual(['Ops', 'Sure?', 'QA']);
    await expect(prepare(job).expectsConfirmation('Sure?', true).expectsApproval('QA', true).run()).rejects.toThrow(
      'waits for the approval "Ops". Add expectsApproval()',
    );
  });

  test("a batch's rate, retry delays and sleeps take no time", async () => {
    const options = {
      name: 'rows',
      rate: { limit: 1, per: '1h' },
      retry: { attempts: 2, delay: '1h' },
      onError: 'collect',
      idempotent: true,
    };
    const job = recorded(() =>
      each([1, 2, 3], options, async (row, { attempt }) => {
        await sleep('1m');
        if (row === 3 || (row === 2 && attempt === 1)) throw new Error('Busy');
      }),
    );

    await prepare(job).expectsBatch('rows', { done: 2, failed: 1 }).run();
    await expect(prepare(job).expectsBatch('rows').run()).rejects.toThrow(
      'to have 0 failed, but it has 2 done and 1 failed',
    );
  });

  test('children run with their questions and waits, and a started run stays queued', async () => {
    const child = command('deploy {host}', async (io) => {
      await sleep('1h');
      await confirm(`Restart ${io.argument('host')}?`);
      return waitFor('up');
    });
    const parent = recorded(async () => {
      const { results } = await each(['a', 'b'], { name: 'hosts', command: 'deploy', input: (host) => ({ host }) });
      await startRun('deploy', { host: 'later' }, { delay: '1h' });
      return Object.fromEntries(results);
    });
    const cued = () =>
      prepare({ commands: [parent, child] }, 'job')
        .expectsConfirmation('Restart a?', true)
        .expectsCallback('up', { n: 1 })
        .expectsConfirmation('Restart b?', true)
        .expectsCallback('up', { n: 2 });

    const { result, children, sleeps } = await cued().expectsChildRun('deploy', { host: 'later' }).run();

    expect(result).toEqual({ a: { n: 1 }, b: { n: 2 } });
    expect(children.map(({ status }) => status)).toEqual(['completed', 'completed', 'queued']);
    expect(sleeps).toHaveLength(2);
    await expect(cued().expectsChildRun('deploy', { host: 'c' }).run()).rejects.toThrow(
      'it started deploy {"host":"a"}',
    );
  });

  test('a rollback is carried out, with its own waits', async () => {
    const ship = failing(true, () => sleep('1h'));

    await prepare(ship).expectsSleep('1h').expectsRollback().expectsExitCode(1).run();
    await expect(prepare(ship).expectsRollback('failed').expectsExitCode(1).run()).rejects.toThrow('but it is done');
    await expect(prepare(failing(true, () => waitFor('undone'))).run()).rejects.toThrow(
      'waits for the callback "undone"',
    );
  });

  test('one that is left to a person is carried out on request', async () => {
    await prepare(failing('ask')).expectsRollback('available').expectsExitCode(1).run();
    await prepare(failing('ask', () => sleep('1h')))
      .withRollback()
      .expectsRollback('done')
      .expectsExitCode(1)
      .run();
  });
});

function failing(rollback, undo = async () => {}) {
  const Ship = flow(
    { signature: 'ship', rollback },
    { stepShip: () => Promise.reject(new CommandError('Not healthy')) },
  );
  Object.assign(Ship.prototype, { undoStepShip: undo });

  return Ship;
}

test('a restart at a sleep and at a callback repeats what is outside once()', async () => {
  let entries = 0;
  const job = recorded(async () => {
    entries++;
    await sleep('1h');
    await waitFor('ci');
  });

  const { transcript } = await testCommand(job).withRestarts().expectsCallback('ci').run();

  expect(entries).toBe(3);
  expect(transcript.match(/^[(>].*/gm)).toEqual(['(restart)', '(1h later)', '(restart)', '> ci: null']);
});

test('a loop of sleeps beside a callback that is not expected does not go on for ever', async () => {
  const poll = async () => {
    for (;;) await sleep('1m');
  };

  await expect(testCommand(recorded(() => Promise.race([waitFor('ci'), poll()]))).run()).rejects.toThrow(
    'the callback "ci"',
  );
});

test('a cue is played beside work that depends on it', async () => {
  const job = recorded(async (io) => {
    let finish = () => {};
    const finished = new Promise((resolve) => {
      finish = resolve;
    });
    await Promise.all([
      io.once('work', () => finished),
      approval('Go?')
        .then(() => sleep('1h'))
        .finally(() => finish()),
    ]);
  });

  await testCommand(job).expectsApproval('Go?', true).expectsSleep('1h').run();
  await expect(testCommand(job).run()).rejects.toThrow('Add expectsApproval()');
});

test('a sleep that cannot be read is refused', () => {
  expect(() => testCommand(recorded(() => {})).expectsSleep('soon')).toThrow('cannot read "soon"');
});
