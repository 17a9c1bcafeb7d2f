import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { confirm, form, inject, multiselect, password, provide, text } from '../../src/index.ts';
import { attendant, command, createApp, flow } from '../support/app.ts';

/** Starts a command line with somebody attending. `next()` waits for the next question. */
function attend(app, line) {
  const frontEnd = attendant();
  const finished = app.execute(line, { frontEnd, output: 'capture' });
  const answer = async (...values) => {
    for (const value of values) expect(await (await frontEnd.next()).submit(value)).toEqual({ accepted: true });
  };
  const back = async () => expect(await (await frontEnd.next()).back()).toBeUndefined();

  return { finished, next: frontEnd.next, answer, back };
}

const wizard = (steps, state) => flow({ signature: 'setup', back: true }, steps, state);

describe('Back', () => {
  const Setup = wizard(
    {
      async stepName() {
        this.line('Welcome');
        this.names.push(await text('Name'));
      },
      stepQuiet() {
        this.count++;
      },
      async stepRest() {
        this.names.push(await text('City'));
        return [this.names, this.count, await confirm('Sure')];
      },
    },
    () => ({ names: [], count: 0 }),
  );

  test('returns to the prompt before, with the state restored and the answers filled in', async () => {
    const app = createApp([Setup]);
    const user = attend(app, 'setup');

    await user.answer('Ada', 'Oslo');
    await user.back();
    await user.back();

    const first = await user.next();
    expect(first.prompt).toMatchObject({ name: 'name', default: 'Ada' });
    expect(first.back).toBeUndefined();
    const [waiting] = await app.records();
    expect(waiting).toMatchObject({ currentStep: 'stepName', answers: [], context: { names: [], count: 0 } });
    expect(waiting.stepOutputs).toEqual({ stepName: 'Welcome\n' });

    await first.submit('Bo');
    await user.answer(undefined, true);
    const { result, output, runId } = await user.finished;
    expect(result).toEqual([['Bo', 'Oslo'], 1, true]);
    expect(output).toBe('Welcome\n');
    expect((await app.record(runId)).answers.map(({ name, value }) => [name, value])).toEqual([
      ['name', 'Bo'],
      ['city', 'Oslo'],
      ['sure', true],
    ]);
  });

  test('works after a restart, holds across one, and asks again what was supplied', async () => {
    const app = createApp([Setup]);
    const { runId } = await app.execute('setup --answer name=Ada');
    const user = attend(app, ['runs:resume', runId]);

    await user.back();
    expect((await user.next()).prompt.default).toBe('Ada');
    await app.close();

    expect((await createApp([Setup]).resume(runId, { name: 'Bo', city: 'Rome', sure: true })).result).toEqual([
      ['Bo', 'Rome'],
      1,
      true,
    ]);
  });

  test('fills in a form and a list, and keeps a password without showing it', async () => {
    const fields = { host: { kind: 'text', label: 'Host' }, key: { kind: 'password', label: 'Key', required: true } };
    const ask = async () => [
      await password('Token'),
      await multiselect({ label: 'Days', options: ['a', 'b'] }),
      await form({ label: 'Server', fields }),
      await text('Last'),
    ];
    const app = createApp([command({ signature: 'ask', back: true }, ask)]);
    const user = attend(app, 'ask');

    await user.answer('sesame-1', ['b'], 'db1', 'sesame-2');
    for (let count = 0; count < 3; count++) await user.back();

    const token = await user.next();
    expect(JSON.stringify([token.prompt, await app.records()])).not.toContain('sesame');
    await token.submit(undefined);
    await user.answer(undefined, undefined, undefined, 'end');
    expect((await user.finished).result).toEqual(['sesame-1', ['b'], { host: 'db1', key: 'sesame-2' }, 'end']);
  });

  test("moves between a called command's prompts, keeps the lock, and renews the run's services", async () => {
    const log = [];
    class Draft {
      [Symbol.dispose]() {
        log.push('disposed');
      }
    }
    const inner = command('inner', async () => [inject(Draft) && (await text('One')), await text('Two')]);
    const outer = command(
      { signature: 'outer', back: true, isolated: true },
      async (io) => (await io.call('inner')).result,
    );
    const app = createApp([inner, outer], { providers: [provide(Draft, { lifetime: 'run' })] });
    const user = attend(app, 'outer');

    await user.answer('a');
    await user.back();
    expect(log).toEqual(['disposed']);
    expect((await app.execute('outer')).errorOutput).toContain('already running');
    await user.answer('b', 'c');
    expect((await user.finished).result).toEqual(['b', 'c']);
    expect((await app.execute('outer --answer one=1 --answer two=2')).exitCode).toBe(0);
  });

  test('leaves a run that can still be cancelled', async () => {
    const frontEnd = attendant();
    const controller = new AbortController();
    const finished = createApp([Setup]).execute('setup --answer name=Ada', { frontEnd, signal: controller.signal });

    await (await frontEnd.next()).back();
    await frontEnd.next();
    controller.abort();
    expect((await finished).exitCode).toBe(130);
  });
});

describe('work that has been done', () => {
  test.each([
    ['once', (io) => io.once('charge', () => 1), '"charge"'],
    ['exec', (io) => io.exec('true'), '"true"'],
    ['call', (io) => io.call('other'), '"other"'],
  ])('is not crossed without an undo method: %s', async (_, work, name) => {
    const Setup = wizard({
      stepAsk: () => text('Name'),
      async stepWork() {
        await work(this);
        return text('Last');
      },
    });
    const user = attend(createApp([Setup, command('other')]), 'setup --answer name=Ada');
    const question = await user.next();

    expect(await question.back()).toBe(
      `Going back is not possible: the step stepWork has already run ${name}, and has no way to undo that.`,
    );
    await question.submit('end');
    expect((await user.finished).result).toBe('end');
  });

  function undoable(log, undoUser = () => {}) {
    const Setup = wizard({
      async stepDatabase() {
        await this.once('server', () => void log.push('server'));
        this.name = await text('Name');
        await this.once('database', () => void log.push(`create ${this.name}`));
      },
      async stepUser() {
        this.account = await this.once('user', () => log.push('user'));
      },
      stepLast: () => text('Last'),
    });

    return class extends Setup {
      undoStepDatabase() {
        log.push(`drop ${this.name}`);
      }
      async undoStepUser() {
        await undoUser();
        log.push(`remove ${this.account}`);
      }
    };
  }

  test('is undone step by step, latest first, and an undone step does all its work again', async () => {
    const log = [];
    const user = attend(createApp([undoable(log)]), 'setup');

    await user.answer('shop');
    await user.back();
    await user.answer('store', 'end');
    await user.finished;
    expect(log).toEqual(['server', 'create shop', 'user', 'remove 3', 'drop shop', 'server', 'create store', 'user']);
  });

  test('that fails to be undone fails the run, and a retry goes on undoing', async () => {
    const log = [];
    const user = attend(
      createApp([undoable(log, () => Promise.reject(new Error('In use')))]),
      'setup --answer name=shop',
    );

    await user.back();
    const { runId, errorOutput } = await user.finished;
    expect(errorOutput).toContain('In use');

    expect((await createApp([undoable(log)]).retry(runId, { name: 'store', last: 'end' })).result).toBe('end');
    expect(log).toEqual(['server', 'create shop', 'user', 'remove 3', 'drop shop', 'server', 'create store', 'user']);
  });
});

test('after any walk back and forth, with restarts, the result and the work that stands are those of the last answers', async () => {
  const plans = fc.array(fc.array(fc.constantFrom('ask', 'ask', 'work'), { maxLength: 3 }), {
    minLength: 1,
    maxLength: 4,
  });
  const moves = fc.array(fc.constantFrom('next', 'next', 'back', 'restart'), { maxLength: 14 });

  const property = fc.asyncProperty(plans, moves, async (plan, walk) => {
    const done = new Map();
    const steps = plan.map((actions, step) => [
      `step${step}`,
      async function run() {
        for (const action of actions) {
          if (action === 'ask') this.answers.push(await text('Value'));
          else await this.once('work', () => void done.set(step, (done.get(step) ?? 0) + 1));
        }
      },
    ]);
    const Setup = wizard(
      {
        ...Object.fromEntries(steps),
        async end() {
          await text('End');
          return this.answers;
        },
      },
      () => ({ answers: [] }),
    );
    for (const step of plan.keys()) Setup.prototype[`undoStep${step}`] = () => void done.delete(step);

    const count = plan.flat().filter((action) => action === 'ask').length;
    const given = [];
    const app = createApp([Setup]);
    let user = attend(app, 'setup');

    for (const [turn, move] of [...walk, ...Array(count).fill('next')].entries()) {
      if (move === 'next' && given.length < count) await user.answer(given[given.push(`v${turn}`) - 1]);
      if (move === 'back' && given.pop()) await user.back();
      if (move !== 'restart') continue;

      await user.next();
      await app.close();
      user = attend(app, ['runs:resume', (await user.finished).runId]);
    }

    await user.answer('end');
    const { result } = await user.finished;
    const names = given.map((_, index) => (index === 0 ? 'value' : `value#${index + 1}`));
    expect(result).toEqual(given);
    expect((await app.records())[0].answers.map(({ name }) => name)).toEqual([...names, 'end']);
    expect(plan.map((_, step) => done.get(step) ?? 0)).toEqual(
      plan.map((actions) => actions.filter((action) => action === 'work').length),
    );
    await app.close();
  });

  await fc.assert(property, { seed: 6, numRuns: 40 });
});
