import { describe, expect, test } from 'vitest';
import { CommandWarning, confirm, FlowCommand, multiselect, select, text } from '../../src/index.ts';
import { handleOf } from '../../src/main/application.ts';
import { currentChannel } from '../../src/output/channel.ts';
import { attendant, command, createApp, flow } from '../support/app.ts';

describe('steps', () => {
  test('run in order, keep their output apart, and leave the public fields as the context', async () => {
    class Setup extends FlowCommand({ signature: 'setup {owner} {--dry}', description: 'Set up' }) {
      name = '';
      when = new Date(0);
      #hidden = 'private';

      promptFlowSteps() {
        return ['second', 'skipped', 'first'];
      }

      first() {
        this.line(`last for ${this.#hidden}`);
        return { made: this.name };
      }

      skipped() {
        if (!this.option('dry')) return;
        this.line('never');
      }

      async second() {
        this.name = await text('Name');
        this.warn(`Hello ${this.argument('owner')}`);
      }
    }
    const app = createApp([Setup]);

    const { runId, ...executed } = await app.execute('setup Ada', {
      answers: { name: 'shop' },
      user: { type: 'test', id: '7', name: 'Grace' },
    });

    expect(executed).toEqual({
      exitCode: 0,
      output: 'last for private\n',
      errorOutput: 'Hello Ada\n',
      result: { made: 'shop' },
    });
    expect(await app.record(runId)).toMatchObject({
      command: 'setup',
      description: 'Set up',
      status: 'completed',
      origin: 'terminal',
      createdBy: { type: 'test', id: '7', name: 'Grace' },
      input: { owner: 'Ada', dry: false },
      steps: ['second', 'skipped', 'first'],
      currentStep: null,
      stepOutputs: { second: 'Hello Ada\n', skipped: '', first: 'last for private\n' },
      answers: [
        { name: 'name', value: 'shop', step: 'second', by: { name: 'Grace' }, origin: 'terminal', source: 'supplied' },
      ],
      prompt: null,
      result: { made: 'shop' },
      exitCode: 0,
      error: null,
      finishedAt: expect.any(String),
    });
    expect((await app.record(runId)).context).toEqual({ name: 'shop', when: '1970-01-01T00:00:00.000Z' });
  });

  test('a name with no method is reported before any step runs', async () => {
    class Typo extends FlowCommand({ signature: 'typo' }) {
      promptFlowSteps = () => ['stepOne', 'stepTow'];
      stepOne() {
        this.line('ran');
      }
      stepTwo() {}
    }

    const { exitCode, output, errorOutput } = await createApp([Typo]).execute('typo');

    expect({ exitCode, output }).toEqual({ exitCode: 1, output: '' });
    expect(errorOutput).toContain('lists the step "stepTow", but has no method of that name. Did you mean stepTwo?');
  });

  test.each([
    ['a number', () => 3, { status: 'failed', exitCode: 3, failedAtStep: 'one' }],
    ['an error', () => Promise.reject(new Error('No')), { status: 'failed', exitCode: 1, error: { message: 'No' } }],
    ['a warning', () => Promise.reject(new CommandWarning('Enough')), { status: 'completed', exitCode: 0 }],
  ])('%s ends the flow early', async (_, one, expected) => {
    const app = createApp([flow('early', { one, two: () => expect.unreachable() })]);

    const record = await app.record((await app.execute('early')).runId);

    expect(record).toMatchObject(expected);
    expect(Object.keys(record.stepOutputs)).toEqual(['one']);
  });
});

describe('state', () => {
  test('comes back with its dates, maps, sets and bigints', async () => {
    const state = { date: new Date(5), map: new Map([[1, new Set(['a'])]]), big: 2n ** 70n, nothing: undefined };
    let restored = null;
    const app = createApp([
      flow('keep', {
        fill() {
          Object.assign(this, structuredClone(state));
        },
        async use() {
          await text('Go');
          restored = { ...this };
        },
      }),
    ]);

    await app.resume((await app.execute('keep')).runId, { go: '' });

    expect(restored).toStrictEqual(state);
  });

  test.each([
    ['a function', () => 1],
    ['an instance of Socket', { nested: new (class Socket {})() }],
    ['an instance of Stack', new (class Stack extends Array {})()],
  ])('that holds %s fails the step with the name of the field', async (what, value) => {
    const app = createApp([
      flow('lose', {
        fill() {
          this.client = value;
        },
        use() {},
      }),
    ]);

    const record = await app.record((await app.execute('lose')).runId);

    expect(record).toMatchObject({ status: 'failed', failedAtStep: 'fill', error: { code: 'state_not_storable' } });
    expect(record.error.message).toContain(`The field "client" cannot be stored: it holds ${what}`);
  });
});

describe('answers', () => {
  const survey = command('survey', async () => ({
    name: await text({ label: 'Your name', default: 'Ada', validate: 'min:3|max:5' }),
    size: await select({ label: 'Size', options: { s: 'Small', l: 'Large' }, default: 's' }),
    extras: await multiselect({ label: 'Extras', options: ['a', 'b', 'c'] }),
    sure: await confirm('Sure?'),
  }));

  test('match in any letter case, by label, and as lists', async () => {
    const line = 'survey --answer YOUR_NAME=Grace --answer size=large --answer extras=c,a --answer sure=YES';

    expect((await createApp([survey]).execute(line)).result).toEqual({
      name: 'Grace',
      size: 'l',
      extras: ['a', 'c'],
      sure: true,
    });
  });

  test('are the defaults, or empty, under -n', async () => {
    expect((await createApp([survey]).execute('survey -n')).result).toEqual({
      name: 'Ada',
      size: 's',
      extras: [],
      sure: false,
    });
  });

  test.each([
    ['--answer your-name=Al', 'The answer for your-name is not valid: Must be at least 3 characters.'],
    ['--answer your-name=Alexander', 'Must be at most 5 characters.'],
    ['-n --answer size=huge', '"huge" is not an option. Choose s or l.'],
    ['--answer your-nmae=Grace', 'Nothing asked for the answer "your-nmae". Did you mean your-name?'],
    ['--answer Grace', '--answer takes a name and a value'],
    ['', '"Your name" has no answer. Give one with --answer your-name=<value>.'],
  ])('survey %s exits 2', async (flags, message) => {
    const { exitCode, errorOutput } = await createApp([survey]).execute(`survey ${flags}`);

    expect(exitCode).toBe(2);
    expect(errorOutput).not.toMatch(/not valid.*not valid/);
    expect(errorOutput).toContain(message);
  });

  test('are each used once, so a loop ends', async () => {
    const loop = command('loop', async () => [await text('Item'), await text('Item'), await text('Item')]);
    const app = createApp([loop]);

    expect((await app.execute('loop --answer item=a --answer item#3=c --answer item=b')).result).toEqual([
      'a',
      'b',
      'c',
    ]);
    expect((await app.execute('loop --answer item=a')).errorOutput).toContain('--answer item#2=');
  });

  test('that were given ahead stay with a run that has to wait', async () => {
    const app = createApp([flow('two', { ask: async () => [await text('First'), await text('Second')] })]);

    const { runId } = await app.execute('two --answer second=2');

    expect((await app.resume(runId, { first: '1' })).result).toEqual(['1', '2']);
  });
});

describe('waiting', () => {
  test('is not an exception that a catch could swallow', async () => {
    const seen = [];
    const app = createApp([
      flow('guarded', {
        async ask() {
          try {
            seen.push(await text('Name'));
          } catch {
            seen.push('caught');
          } finally {
            seen.push('finally');
          }
        },
      }),
    ]);

    const { exitCode, runId, errorOutput } = await app.execute('guarded');
    expect({ exitCode, seen }).toEqual({ exitCode: 2, seen: [] });
    expect(errorOutput).toContain(`acme runs:resume ${runId} --answer name=<value>`);

    await app.resume(runId, { name: 'Ada' });
    expect(seen).toEqual(['Ada', 'finally']);
  });

  test('prompts that are asked side by side come one at a time', async () => {
    const frontEnd = attendant();
    const running = createApp([flow('both', { ask: () => Promise.all([text('Left'), text('Right')]) })]).execute(
      'both',
      { frontEnd },
    );

    for (const value of ['l', 'r']) await (await frontEnd.next()).submit(value);

    expect((await running).result).toEqual(['l', 'r']);
  });

  test('a prompt that its step stopped waiting for does not hold up the next', async () => {
    const frontEnd = attendant();
    let finishStep = null;
    const steps = {
      careless() {
        const timeout = new Promise((resolve) => {
          finishStep = resolve;
        });
        return Promise.race([text('Forgotten'), timeout]);
      },
      careful: () => text('Wanted'),
    };
    const running = createApp([flow('sloppy', steps)]).execute('sloppy', { frontEnd });

    const forgotten = await frontEnd.next();
    finishStep();
    await (await frontEnd.next()).submit('yes');

    expect(await forgotten.closed).toEqual({ reason: 'withdrawn' });
    expect((await running).result).toBe('yes');
  });

  test('ends as cancelled once it has lasted too long, and the run never restarts', async () => {
    let entered = 0;
    const app = createApp([flow('slow', { ask: () => text(`Attempt ${++entered}`) })], { runs: { expireAfter: 1 } });
    const { runId } = await app.execute('slow');

    await expect
      .poll(() => app.record(runId))
      .toMatchObject({ status: 'cancelled', cancelledAtStep: 'ask', error: { code: 'run_expired' } });
    expect((await app.resume(runId)).errorOutput).toContain('it expired');
    // The second time was the replay that lets its finally blocks run.
    expect(entered).toBe(2);
  });
});

describe('call()', () => {
  const child = flow('child {label}', {
    greet() {
      this.line(`In ${this.argument('label')}`);
    },
    ask: async () => ({ answer: await text('Colour') }),
  });

  test("has the child's output and prompts in the parent's run, and the child commits its own steps", async () => {
    const parent = flow('parent', {
      async both() {
        return [
          (await this.call('child', { label: 'one' })).result,
          (await this.callSilently('child', { label: 'two' })).result,
        ];
      },
    });
    const app = createApp([parent, child]);

    const first = await app.execute('parent');
    const second = await app.resume(first.runId, { colour: 'red' });
    const third = await app.resume(first.runId, { 'colour#2': 'blue' });

    expect([first.output, second.output, third.output]).toEqual(['In one\n', '', '']);
    expect(third.result).toEqual([{ answer: 'red' }, { answer: 'blue' }]);
    expect(await app.records()).toMatchObject([{ command: 'parent', stepOutputs: { both: 'In one\n' } }]);
  });

  test("fails the run with the child's message and code, unless told not to", async () => {
    const app = createApp([
      command('broken', () => Promise.reject(new Error('The disk is full'))),
      command('seven', () => 7),
      command('outer {name} {--lenient}', (io) =>
        io.call(io.argument('name'), {}, { throwOnError: !io.option('lenient') }),
      ),
    ]);

    expect(await app.execute('outer broken')).toMatchObject({
      exitCode: 1,
      errorOutput: 'broken failed: The disk is full\n',
    });
    expect(await app.execute('outer seven')).toMatchObject({ exitCode: 7, errorOutput: 'seven exited with code 7.\n' });
    expect(await app.execute('outer seven --lenient')).toMatchObject({ exitCode: 0, result: { exitCode: 7 } });
    expect(await app.execute('outer sevn')).toMatchObject({
      exitCode: 1,
      errorOutput: expect.stringContaining('Did you mean seven?'),
    });
  });

  test('gives a flow its own record when the caller has none', async () => {
    const app = createApp([child, command('plain', (io) => io.call('child', { label: 'x' }))]);

    const { exitCode, runId } = await app.execute('plain');

    expect(exitCode).toBe(2);
    expect((await app.resume(runId, { colour: 'red' })).result).toEqual({ answer: 'red' });
  });

  test('refuses to go on for ever', async () => {
    const { errorOutput } = await createApp([command('again', (io) => io.call('again'))]).execute('again');

    expect(errorOutput).toContain('Calls are nested more than 32 deep.');
  });
});

test('a result that cannot be read does not leave its run stored as completed', async () => {
  const unreadable = {
    toJSON() {
      throw new Error('Unreadable');
    },
  };
  const app = createApp([
    flow('report', {
      only() {
        // This leaves a commit pending, which would store a status that had been set too early.
        this.line('Last words');
        return unreadable;
      },
    }),
  ]);
  const { exitCode, runId } = await app.execute('report');
  const runs = await (await handleOf(app).runtime()).runs();
  await expect.poll(async () => (await runs.store.runs.readRecord(runId)).stepOutputs.only).toBe('Last words\n');

  expect([exitCode, (await runs.get(runId)).status]).toEqual([1, 'interrupted']);
});

test("the first release's reflect finds what it reads of a run", async () => {
  const app = createApp([
    command('probe', () => {
      const { host, attendance, stopper } = currentChannel().session.run;
      return [typeof host.mapError, typeof host.container.knows, attendance.wantsResult, 'outcome' in stopper];
    }),
  ]);

  expect((await app.execute('probe --json')).result).toEqual(['function', 'function', true, true]);
});
