import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, test } from 'vitest';
import { CuecardError, confirm, form, select, text } from '../../src/index.ts';
import { command, createApp, flow } from '../support/app.ts';

describe('a step that is re-entered', () => {
  test('takes once(), exec() and call() from the journal, and shows no output twice', async () => {
    const effects = [];
    const steps = {
      before: () => void effects.push('before'),
      async work() {
        effects.push('plain');
        this.line('Working');
        const charge = await this.once('charge', () => {
          effects.push('once');
          this.total += 5;
          return new Date(7);
        });
        const { stdout } = await this.exec(process.execPath, ['-p', 'Math.random()']);
        await this.call('child');
        await text('Go on');

        return { charge, stdout, total: this.total };
      },
    };
    const app = createApp([
      flow('order', steps, () => ({ total: 1 })),
      command('child', () => void effects.push('child')),
    ]);

    const first = await app.execute('order');
    const second = await app.resume(first.runId, { 'go-on': '' });

    expect(effects).toEqual(['before', 'plain', 'once', 'child', 'plain']);
    expect(second).toMatchObject({ output: '', result: { charge: new Date(7), total: 6 } });
    expect(first.output).toBe(`Working\n${second.result.stdout}`);
  });

  test('keeps the objects that the code holds on to', async () => {
    const steps = {
      async fill() {
        const { settings } = this;
        await this.once('replace', () => Object.assign(this, { settings: { old: settings } }) && undefined);
        for (const item of this.items) {
          const tags = await this.once('open', () => Object.assign(item, { id: `T-${item.name}` }).tags.add('open'));
          item.note = await text('Note');
          tags.add(item.id);
        }

        return { ...this, isSame: settings === this.settings.old };
      },
    };
    const state = () => ({ settings: { size: 1 }, items: ['a', 'b'].map((name) => ({ name, tags: new Set() })) });
    const app = createApp([flow('order', steps, state)]);
    const straight = await app.execute('order --answer note=1 --answer note=2');

    const { runId } = await app.execute('order');
    await app.resume(runId, { note: '1' });

    expect(straight.result.items[1]).toEqual({ name: 'b', id: 'T-b', note: '2', tags: new Set(['open', 'T-b']) });
    expect((await app.resume(runId, { 'note#2': '2' })).result).toEqual(straight.result);
  });

  test('gives each of several branches its own results, whichever was faster', async () => {
    const effects = [];
    const steps = {
      async deploy() {
        const branch = async ([delay, name]) => {
          await this.exec('sleep', [delay]);
          const { stdout } = await this.exec('echo', [name]);
          return stdout.trim() + (await this.once('ticket', () => effects.push(name) && ` for ${name}`));
        };
        const results = await Promise.all(
          [
            ['0.2', 'slow'],
            ['0', 'fast'],
          ].map(branch),
        );
        await text('Go');

        return results;
      },
    };
    const app = createApp([flow('both', steps)]);

    const resumed = await app.resume((await app.execute('both')).runId, { go: '' });

    expect(resumed).toMatchObject({ output: '', result: ['slow for slow', 'fast for fast'] });
    expect(effects).toHaveLength(2);
  });

  test('does not act on a yes that was given about something else', async () => {
    const files = new Set(['a', 'b', 'c']);
    const steps = {
      async tidy() {
        for (const name of [...files])
          if (await confirm('Delete it?')) await this.once(`delete-${name}`, () => files.delete(name));
      },
    };
    const app = createApp([flow('tidy', steps)]);
    const { runId } = await app.execute('tidy --answer delete-it=yes');

    expect((await app.resume(runId)).errorOutput).toContain('once("delete-b") is not what ran at this point before');
    expect((await app.retry(runId)).errorOutput).toContain('--answer delete-it=');
    expect([...files]).toEqual(['b', 'c']);

    expect((await app.resume(runId, { 'delete-it': false, 'delete-it#2': true })).exitCode).toBe(0);
    expect([...files]).toEqual(['b']);
  });

  test('throws again what a once() threw', async () => {
    let attempts = 0;
    const steps = {
      async work() {
        const failure = await this.once('try', () =>
          Promise.reject(Object.assign(new Error('Declined'), { code: ++attempts })),
        ).catch((error) => error);
        await text('Go');

        return [failure.message, failure.code];
      },
    };
    const app = createApp([flow('pay', steps)]);

    expect((await app.resume((await app.execute('pay')).runId, { go: '' })).result).toEqual(['Declined', 1]);
  });
});

test('a prompt inside once() is refused', async () => {
  const steps = {
    work() {
      return this.once('ask', () => text('Name'));
    },
  };

  const { exitCode, errorOutput } = await createApp([flow('nested', steps)]).execute('nested --answer name=x');

  expect(exitCode).toBe(1);
  expect(errorOutput).toContain('The prompt "Name" is inside once()');
});

describe('after a deploy', () => {
  /** Starts a run with one version of a flow, and gives an application that has another. */
  async function deploy(before, after, answers = {}) {
    const { runId } = await createApp([flow('task', before)]).execute('task', { answers });

    return { runId, app: createApp([flow('task', after)]) };
  }

  test('steps are found by name, and a finished one does not run again', async () => {
    const ran = [];
    const note = (name) => () => void ran.push(name);
    const ask = () => text('Go').then(note('ask'));
    const { app, runId } = await deploy({ old: note('old'), ask }, { ask, added: note('added'), old: note('old') });

    expect((await app.resume(runId, { go: '' })).exitCode).toBe(0);
    expect(ran).toEqual(['old', 'ask', 'added']);
  });

  test('a step that is gone fails the run by its name', async () => {
    const { app, runId } = await deploy({ stepOld: () => text('Go') }, { stepNew: () => text('Go') });

    expect((await app.resume(runId, { go: '' })).errorOutput).toContain('the step "stepOld", which task no longer has');
    expect(await app.record(runId)).toMatchObject({ status: 'failed', failedAtStep: 'stepOld' });
  });

  test('a yes to "Drop A?" never answers "Drop B?"', async () => {
    const asking = (table) => ({
      ask: async () => [await confirm({ name: 'drop', label: `Drop ${table}?` }), await text('Why')],
    });
    const { app, runId } = await deploy(asking('A'), asking('B'), { drop: true });

    expect((await app.resume(runId, { why: 'because' })).exitCode).toBe(2);
    expect((await app.record(runId)).prompt).toMatchObject({ name: 'drop', label: 'Drop B?' });
    expect((await app.resume(runId, { drop: false })).result).toEqual([false, 'because']);
  });

  describe.each([
    ['a hint', (amount) => confirm({ label: 'Pay?', name: 'pay', hint: `${amount} EUR` }), true],
    ['the word for yes', (amount) => confirm({ label: 'Pay?', name: 'pay', yes: `Pay ${amount} EUR` }), true],
    [
      'the label of an option',
      (amount) => select({ label: 'Pay', options: { all: `${amount} EUR`, none: 'No' } }),
      'all',
    ],
    [
      "a field's hint",
      (amount) => form({ label: 'Order', fields: { pay: { kind: 'confirm', label: 'Pay?', hint: `${amount} EUR` } } }),
      true,
    ],
    [
      "a form's note",
      (amount) =>
        form({
          label: 'Order',
          fields: { note: { kind: 'info', label: `${amount} EUR` }, pay: { kind: 'confirm', label: 'Pay?' } },
        }),
      true,
    ],
  ])('where %s has changed', (_, ask, answer) => {
    const asking = (amount) => ({ ask: async () => [await ask(amount), await text('Why')] });

    test('an earlier answer is asked for again', async () => {
      const { app, runId } = await deploy(asking(10), asking(9999), { pay: answer });
      await app.resume(runId, { why: 'because' });

      expect(JSON.stringify((await app.record(runId)).prompt)).toContain('9999 EUR');
    });

    test('the open prompt gets another id, so that an answer from an old page is refused', async () => {
      const { app, runId } = await deploy(asking(10), asking(10));
      const idAfter = async (resuming) => (await resuming.resume(runId)) && (await app.record(runId)).prompt.id;
      const { id } = (await app.record(runId)).prompt;

      expect(await idAfter(app)).toBe(id);
      expect(await idAfter(createApp([flow('task', asking(9999))]))).not.toBe(id);
    });
  });

  test.each([
    ['before a prompt', (once) => once().then(() => text('Go')), 'resume'],
    ['beside a prompt', (once) => Promise.all([once(), text('Go')]), 'resume'],
    ['before a failure', (once, io) => once().then(() => io.exec('false')), 'retry'],
  ])('a once() %s that was renamed interrupts the run, and does not run again', async (_, around, action) => {
    const charged = [];
    const charging = (name) => ({
      async work() {
        if (action === 'resume') await this.once('first', () => {});
        await around(() => this.once(name, () => charged.push(name)), this);
      },
    });
    const frontEnd = {
      emit() {},
      ask: () => sleep(50).then(() => Promise.reject(new CuecardError('answer_missing', 'Gone'))),
    };
    const { runId } = await createApp([flow('task', charging('charge'))]).execute('task', { frontEnd });
    const app = createApp([flow('task', charging('charge-card'))]);
    await app[action](runId, { go: '' });

    expect(await app.record(runId)).toMatchObject({ status: 'interrupted', error: { code: 'journal_mismatch' } });
    expect(charged).toEqual(['charge']);
  });

  test('a choice that is no longer on offer is asked for again', async () => {
    const asking = (options) => ({ ask: async () => [await select({ label: 'Region', options }), await text('Why')] });
    const { app, runId } = await deploy(asking(['eu', 'us']), asking({ us: 'US', europe: 'eu' }), { region: 'eu' });

    await app.resume(runId);

    expect((await app.record(runId)).prompt.name).toBe('region');
  });

  test('a program with other arguments interrupts the run, and runs only on a retry', async () => {
    const running = (word) => ({
      async work() {
        await this.exec('echo', [word]);
        await text('Go');
      },
    });
    const { app, runId } = await deploy(running('old'), running('new'));

    expect(await app.resume(runId, { go: '' })).toMatchObject({ exitCode: 1, output: '' });
    expect(await app.record(runId)).toMatchObject({ status: 'interrupted', error: { code: 'journal_mismatch' } });
    expect(await app.retry(runId, { go: '' })).toMatchObject({ exitCode: 0, output: 'new\n' });
  });

  test('an option that was added has its default, and the others are as they were', async () => {
    const steps = {
      async ask() {
        await text('Go');
        return this.options();
      },
    };
    const { runId } = await createApp([flow('task {--size=small}', steps)]).execute('task');

    const { result } = await createApp([flow('task {--size=large} {--added=new}', steps)]).resume(runId, { go: '' });

    expect(result).toEqual({ size: 'small', added: 'new' });
  });

  test('a command that is gone leaves the run waiting', async () => {
    const { runId } = await createApp([flow('task', { ask: () => text('Go') })]).execute('task');
    const app = createApp([]);

    expect((await app.resume(runId)).errorOutput).toContain('There is no command "task"');
    expect((await app.record(runId)).status).toBe('waiting');
  });
});

describe('a retry', () => {
  test('keeps answers and successes, and drops failures', async () => {
    const effects = [];
    let isDown = true;
    const steps = {
      first: () => void effects.push('first'),
      async second() {
        this.count++;
        const name = await text('Name');
        await this.once('reserve', () => effects.push('reserve'));
        await this.once('charge', () =>
          effects.push('charge') && isDown ? Promise.reject(new Error('Down')) : undefined,
        );

        return [name, this.count];
      },
    };
    const app = createApp([flow('order', steps, () => ({ count: 0 }))]);

    const { runId, errorOutput } = await app.execute('order --answer name=Ada');
    expect(errorOutput).toBe(`Down\nRetry from that step with: acme runs:retry ${runId}\n`);
    isDown = false;

    expect((await app.retry(runId)).result).toEqual(['Ada', 1]);
    expect(effects).toEqual(['first', 'reserve', 'charge', 'charge']);
    expect(await app.record(runId)).toMatchObject({ status: 'completed', error: null, failedAtStep: null });
  });

  test('runs a cleanup that keeps the results again, and with --fresh all of its step', async () => {
    let status = 'down';
    const steps = {
      async check() {
        try {
          const seen = await this.once('look', () => status);
          await this.exec('test', [seen, '=', await text('Wanted')]);
          await this.exec('echo', ['Fine']);
        } finally {
          await this.exec('echo', ['Cleaned'], { cleanup: true, keepsResults: true });
        }
      },
    };
    const app = createApp([flow('check', steps)]);
    const { runId } = await app.execute('check --answer wanted=up');
    status = 'up';

    expect(await app.retry(runId)).toMatchObject({
      exitCode: 1,
      output: 'Cleaned\n',
      errorOutput: expect.stringContaining('--fresh'),
    });
    expect(await app.execute(`runs:retry ${runId} --fresh --answer wanted=up`)).toMatchObject({
      exitCode: 0,
      output: 'Fine\nCleaned\n',
    });
  });

  test('is refused for a run that waits, has completed or has expired', async () => {
    const commands = [flow('ask', { ask: () => text('Go') }), flow('fail', { fail: () => 1 })];
    const app = createApp(commands);
    const retry = async (from, line) => (await app.retry((await from.execute(line)).runId)).errorOutput;

    expect(await retry(app, 'ask')).toContain('is waiting, so it cannot be retried');
    expect(await retry(app, 'ask -n')).toContain('has completed, so it cannot be retried');

    const { runId } = await createApp(commands, { runs: { expireAfter: 1 } }).execute('fail');
    await expect.poll(() => app.record(runId)).toMatchObject({ status: 'failed', expiresAt: null });
    expect((await app.retry(runId)).errorOutput).toContain('can no longer be continued');
  });
});
