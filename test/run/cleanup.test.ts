import fs from 'node:fs';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, test, vi } from 'vitest';
import { CuecardError, confirm, text } from '../../src/index.ts';
import { attendant, command, createApp, flow } from '../support/app.ts';
import { injectClock } from '../support/clock.ts';
import { effectsOf, flowFile } from '../support/flow-file.ts';
import { createProject, scratchFolder } from '../support/project.ts';

/** Programs that note their name in a file. */
function programs() {
  const file = path.join(scratchFolder(), 'ran');
  fs.writeFileSync(file, '');
  const run = (io, name, options) => io.exec('sh', ['-c', `echo ${name} >> ${file}`], options);

  return {
    run,
    clean: (io, name) => run(io, name, { cleanup: true }),
    ran: () => fs.readFileSync(file, 'utf8').split('\n').filter(Boolean),
  };
}

describe('a retry after a cleanup', () => {
  function release({ check, afterCleanup = () => {}, definition = {} }) {
    const { run, clean, ran } = programs();
    let tries = 0;
    const steps = {
      async release() {
        tries++;
        try {
          await run(this, 'deploy');
          await check(this, tries > 1);
        } catch (error) {
          await clean(this, 'remove');
          await afterCleanup(this);
          throw error;
        }
        return 'Released';
      },
    };

    return { app: createApp([flow({ signature: 'release', ...definition }, steps)]), ran };
  }

  const byProgram = (io, isUp) => io.exec('test', [isUp ? 'up' : '']);
  const byThrow = (_, isUp) => (isUp ? undefined : Promise.reject(new Error('Unhealthy')));

  test.each([
    ['a program', byProgram],
    ['its own code', byThrow],
  ])('is refused where %s failed, and a fresh one deploys again', async (_, check) => {
    const { app, ran } = release({ check });
    const { runId, errorOutput } = await app.execute('release');

    expect(errorOutput).toContain(`also the work that has succeeded: acme runs:retry ${runId} --fresh`);
    expect(await app.retry(runId)).toMatchObject({
      exitCode: 1,
      errorOutput: expect.stringContaining('A cleanup has run'),
    });
    expect(await app.record(runId)).toMatchObject({ status: 'failed', attempts: [{ retriedAt: null }] });
    expect((await app.execute(`runs:retry ${runId} --fresh`)).result).toBe('Released');
    expect(ran()).toEqual(['deploy', 'remove', 'deploy']);
  });

  test('reuses the work if a person vouches for it, which the log says', async () => {
    const { app, ran } = release({ check: byProgram });
    const { runId, errorOutput } = await app.execute('release');

    expect(errorOutput).toContain(`acme runs:retry ${runId} --reuse`);
    expect((await app.execute(`runs:retry ${runId} --reuse`)).result).toBe('Released');
    expect(ran()).toEqual(['deploy', 'remove']);
    expect((await app.execute(`runs:show ${runId} --format=log`)).output).toContain(
      "chose to reuse this step's results",
    );
  });

  test('is interrupted where it passes by a cleanup that other work had followed', async () => {
    const { app, ran } = release({ check: byThrow, afterCleanup: (io) => io.once('tell', () => {}) });
    const { runId } = await app.execute('release');

    expect(await app.retry(runId)).toMatchObject({ exitCode: 1, errorOutput: expect.stringContaining('--fresh') });
    expect((await app.retry(runId)).errorOutput).toContain('cannot be retried from where it stopped');
    expect(ran()).toEqual(['deploy', 'remove']);
  });

  test('runs the programs of an idempotent step again, unasked', async () => {
    const { app, ran } = release({
      check: byProgram,
      definition: { idempotent: true, retry: { attempts: 2, delay: 1 } },
    });

    expect((await app.execute('release')).result).toBe('Released');
    expect(ran()).toEqual(['deploy', 'remove', 'deploy']);
  });

  test('never repeats a once() unasked', async () => {
    let charges = 0;
    const check = (io, isUp) => io.once('charge', () => charges++).then(() => byProgram(io, isUp));
    const { app } = release({ check, definition: { idempotent: true, retry: { attempts: 2, delay: 1 } } });

    expect([(await app.execute('release')).exitCode, charges]).toEqual([1, 1]);
  });

  test('goes on where the cleanup lay on the way to the failure, and neither it nor a restart repeats that', async () => {
    const { run, clean, ran } = programs();
    let isUp = false;
    const steps = {
      async release() {
        await run(this, 'trial').finally(() => clean(this, 'remove'));
        await run(this, 'deploy');
        await this.once('check', () => byThrow(this, isUp));
        await text('Go');
      },
    };
    const app = createApp([flow('release', steps)]);
    const { runId } = await app.execute('release');
    isUp = true;
    await app.retry(runId);

    expect((await app.resume(runId, { go: '' })).exitCode).toBe(0);
    expect(ran()).toEqual(['trial', 'remove', 'deploy']);
  });
});

test('a restart passes by a cleanup that has nothing left to do', async () => {
  const file = path.join(scratchFolder(), 'temporary');
  const steps = {
    async work() {
      await this.exec('touch', [file]);
      if (fs.existsSync(file)) await this.exec('rm', [file], { cleanup: true });
      await text('Go');
    },
  };
  const app = createApp([flow('work', steps)]);

  expect((await app.resume((await app.execute('work')).runId, { go: '' })).exitCode).toBe(0);
});

test('Back does not cross a cleanup of earlier work', async () => {
  const { run, clean } = programs();
  const steps = {
    async work() {
      await run(this, 'deploy');
      await text('First').finally(() => clean(this, 'remove'));
      await text('Second');
    },
  };
  const app = createApp([flow({ signature: 'work', back: true }, steps)]);

  expect((await app.record((await app.execute('work --answer first=')).runId)).prompt.back.refusal).toContain('"sh"');
});

describe('a run that is stopped at a prompt', () => {
  function trial({ before = () => {}, inFinally = () => {}, definition = {}, config } = {}) {
    const { run, clean, ran } = programs();
    const ask = command('ask', async (io) => {
      await confirm('Keep it?').finally(() => clean(io, 'inner'));
    });
    const steps = {
      async trial() {
        await before(this);
        await run(this, 'build').finally(() => clean(this, 'earlier'));
        try {
          await this.once('note', () => (this.name = 'outer'));
          await this.call('ask');
          await run(this, 'kept');
        } finally {
          await clean(this, this.name);
          await inFinally(this);
          await run(this, 'ordinary');
        }
      },
    };

    return { app: createApp([flow({ signature: 'trial', ...definition }, steps), ask], config), ran };
  }

  const CLEANED = ['build', 'earlier', 'inner', 'outer'];

  async function cancelled({ app }, isRestarted) {
    const frontEnd = attendant();
    const running = app.execute('trial', isRestarted ? {} : { frontEnd });
    await (isRestarted ? running : frontEnd.next());
    const [{ id }] = await app.records();
    const reply = await app.execute(['runs:cancel', id]);
    await running;

    return { reply, record: await app.record(id) };
  }

  describe.each([
    ['its process lives', false],
    ['its process has gone', true],
  ])('while %s', (_, isRestarted) => {
    test('runs the cleanups around that prompt, and nothing else', async () => {
      const made = trial();
      const { record } = await cancelled(made, isRestarted);

      expect(record).toMatchObject({
        status: 'cancelled',
        error: { message: 'Cancelled.' },
        cancelledBy: { type: 'os' },
      });
      expect(made.ran()).toEqual(CLEANED);
    });

    test('is still cancelled if a cleanup fails, and says so', async () => {
      const { record, reply } = await cancelled(
        trial({ inFinally: (io) => io.exec('false', [], { cleanup: true }) }),
        isRestarted,
      );
      const trouble = 'Its cleanup may not be complete: The program false exited with code 1.';

      expect(record).toMatchObject({
        status: 'cancelled',
        error: { code: 'cancelled', message: `Cancelled. ${trouble}` },
      });
      expect(reply.output + reply.errorOutput).toContain(trouble);
    });
  });

  test('runs them when it expires', async () => {
    const { app, ran } = trial({ config: { runs: { expireAfter: 1 } } });
    const { runId } = await app.execute('trial');

    await expect.poll(() => app.record(runId)).toMatchObject({ status: 'cancelled', error: { code: 'run_expired' } });
    expect(ran()).toEqual(CLEANED);
  });

  test('is cancelled, and says so, if its step cannot be replayed', async () => {
    let entries = 0;
    const made = trial({ before: () => entries++ > 0 && Promise.reject(new Error('No config')) });

    expect((await cancelled(made, true)).record).toMatchObject({
      status: 'cancelled',
      error: { message: 'Cancelled. Its cleanup may not have run, as its step could not be replayed: No config' },
    });
  });

  test('runs them past an earlier prompt whose hint has changed, and in a branch that takes its time', async () => {
    const { run, clean, ran } = programs();
    let entries = 0;
    const steps = {
      async trial() {
        await confirm({ label: 'Start', hint: `${++entries} hosts` });
        const slow = sleep(100).then(() =>
          run(this, 'slow').then(() => text('Second').finally(() => clean(this, 'b'))),
        );
        await Promise.all([text('First').finally(() => clean(this, 'a')), slow]);
      },
    };
    const app = createApp([flow('trial', steps)]);
    const leave = () => vi.waitUntil(() => ran().length > 0).then(() => sleep(300));
    const frontEnd = {
      emit() {},
      ask: () => leave().then(() => Promise.reject(new CuecardError('answer_missing', 'Gone'))),
    };
    const { runId } = await app.execute('trial --answer start=yes', { frontEnd });

    expect((await app.execute(['runs:cancel', runId])).result.error.message).toBe('Cancelled.');
    expect(ran().sort()).toEqual(['a', 'b', 'slow']);
  });

  test('starts no work that a deploy has added', async () => {
    let entries = 0;
    const added = [];
    const made = trial({ before: (io) => entries++ > 0 && io.once('added', () => added.push('ran')) });

    expect((await cancelled(made, true)).record.error.message).toContain('Its cleanup may not have run');
    expect(added).toEqual([]);
  });

  test('is cancelled, and says so, if its command is gone', async () => {
    const { runId } = await trial().app.execute('trial');

    expect((await createApp([]).execute(['runs:cancel', runId])).result).toMatchObject({
      status: 'cancelled',
      error: { message: expect.stringContaining('Its cleanup did not run: There is no command "trial"') },
    });
  });
});

test('runs:cancel cleans up in the folder of the run, and waits for a cleanup that outlasts it', async () => {
  const steps = `async ask() {
    try { await text('Name'); } finally {
      await this.exec('sh', ['-c', 'echo begun >> effects; while test -e hold; do sleep 0.02; done'], { cleanup: true });
      await this.exec('sh', ['-c', 'echo ended >> effects'], { cleanup: true });
    }
  }`;
  const project = createProject({
    'commands/ask.js': flowFile({}, steps),
    'elsewhere/empty': '',
    effects: '',
    hold: '',
  });
  const clock = injectClock();
  await project.run(['ask']);
  const [{ id }] = await project.runs();

  const cancel = project.start(['runs:cancel', id], { ...clock.options, cwd: path.join(project.dir, 'elsewhere') });
  await expect.poll(() => effectsOf(project)).toEqual(['begun']);
  clock.advance(1000);
  clock.skipTimer(4000);
  await expect.poll(() => cancel.printed.stderr).toContain('Waiting for a cleanup to finish');
  fs.rmSync(path.join(project.dir, 'hold'));

  expect(await cancel.finished).toMatchObject({ code: 0, stdout: expect.stringContaining('Cancelled the run') });
  expect(effectsOf(project)).toEqual(['begun', 'ended']);
});
