import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, test } from 'vitest';
import { defer } from '../../src/base/deferred.ts';
import { text } from '../../src/index.ts';
import { attendant, command, createApp, flow } from '../support/app.ts';
import { holdClock } from '../support/clock.ts';
import { bin, createProject, scratchFolder } from '../support/project.ts';

describe('execute()', () => {
  test('keeps runs apart that happen at once, in two applications', async () => {
    const echo = command('echo {word}', async (io) => {
      io.line(io.argument('word'));
      await sleep(Number(io.argument('word')) % 5);
      io.line(await text('Reply'));
    });
    const apps = [createApp([echo]), createApp([echo])];
    const numbers = Array.from({ length: 200 }, (_, index) => index);

    const results = await Promise.all(
      numbers.map((word) => apps[word % 2].execute('echo', { input: { word }, answers: { reply: `re ${word}` } })),
    );

    expect(results.map(({ output }) => output)).toEqual(numbers.map((word) => `${word}\nre ${word}\n`));
    expect(process.exitCode).toBeUndefined();
  });

  test('takes a command that is not registered, and can discard its output', async () => {
    const loose = command('{name}', (io) => io.line('Hello') ?? io.arguments());

    expect(await createApp([]).execute(loose, { input: { name: 'Ada' }, output: 'discard' })).toEqual({
      exitCode: 0,
      output: '',
      errorOutput: '',
      result: { name: 'Ada' },
    });
    expect(await createApp([]).execute('echo "open')).toMatchObject({
      exitCode: 2,
      errorOutput: expect.stringContaining('never closed'),
    });
  });

  test('is cancelled by a signal, which no catch can undo', async () => {
    const [frontEnd, controller, seen] = [attendant(), new AbortController(), []];
    const stubborn = command('stubborn', async (io) => {
      await text('Go').catch(() => seen.push(io.signal.aborted));
      return 0;
    });
    const running = createApp([stubborn]).execute('stubborn', { frontEnd, signal: controller.signal });

    await frontEnd.next();
    controller.abort();

    expect([(await running).exitCode, seen]).toEqual([130, [true]]);
  });
});

describe('exec()', () => {
  const exec = (...parameters) => createApp([command('run', (io) => io.exec(...parameters))]).execute('run');

  test('streams and captures, with a folder, variables and input, and no shell', async () => {
    const cwd = scratchFolder();

    expect(
      await exec('sh', ['-c', 'pwd; echo $GREETING >&2; cat'], { cwd, env: { GREETING: 'hi' }, input: 'in' }),
    ).toEqual({
      exitCode: 0,
      output: `${cwd}\nin`,
      errorOutput: 'hi\n',
      result: { exitCode: 0, stdout: `${cwd}\nin`, stderr: 'hi\n', truncated: false },
    });
    expect((await exec('echo', ['$HOME; `id`'])).output).toBe('$HOME; `id`\n');
    expect(await exec('echo "$1" | tr a b', ['a; $a'], { shell: true, silent: true })).toMatchObject({
      output: '',
      result: { stdout: 'b; $b\n' },
    });
  });

  test.each([
    [['sh', ['-c', 'exit 3']], 'The program sh exited with code 3.'],
    [['sh', ['-c', 'echo Reason >&2; exit 3'], { silent: true }], 'exited with code 3.\nReason'],
    [['git status'], 'it was not found. Give its arguments as a list.'],
    [['true', [], { cwd: '/no/such/folder' }], 'the folder "/no/such/folder" does not exist.'],
    [['sh', ['-c', 'sleep 600 & wait'], { timeout: 50 }], 'did not finish within 50ms.'],
  ])('%j fails the run', async (parameters, message) => {
    expect(await exec(...parameters)).toMatchObject({ exitCode: 1, errorOutput: expect.stringContaining(message) });
  });

  test('gives the code instead when told not to throw', async () => {
    expect((await exec('sh', ['-c', 'exit 3'], { throwOnError: false })).result.exitCode).toBe(3);
  });
});

describe('events', () => {
  test('come in order, for steps and called commands too', async () => {
    const seen = [];
    const steps = {
      one() {},
      two() {
        return this.call('child');
      },
    };
    const app = createApp([flow('parent', steps), command('child', () => 4)]);
    for (const name of ['command:starting', 'command:finished', 'command:failed', 'step:starting', 'step:finished']) {
      app.on(name, ({ command: of, step, exitCode }) => seen.push([name, step ?? of, exitCode].join(' ').trim()));
    }

    await app.execute('parent');

    expect(seen).toEqual([
      'command:starting parent',
      'step:starting one',
      'step:finished one',
      'step:starting two',
      'command:starting child',
      'command:failed child 4',
      'command:finished child 4',
      'command:failed parent 4',
      'command:finished parent 4',
    ]);
  });

  test('a listener can veto a start, and nothing runs or is recorded', async () => {
    const app = createApp([flow('drop {table}', { drop: () => 'dropped' })]);
    const remove = app.on('command:starting', ({ input, veto }) => input.table === 'users' && veto('Not that one.'));

    expect(await app.execute('drop users')).toEqual({
      exitCode: 1,
      output: '',
      errorOutput: 'Not that one.\n',
      result: undefined,
    });
    expect(await app.records()).toEqual([]);

    remove();
    expect((await app.execute('drop users')).result).toBe('dropped');
  });
});

test('isolated allows one run at a time for each key', async () => {
  const deploy = command({ signature: 'deploy {site}', isolated: ({ site }) => site }, () => text('Go'));
  const [first, second, frontEnd] = [createApp([deploy]), createApp([deploy]), attendant()];
  const running = first.execute('deploy a', { frontEnd });
  const question = await frontEnd.next();

  for (const app of [first, second])
    expect((await app.execute('deploy a -n')).errorOutput).toContain('deploy is already running for this input.');
  expect((await second.execute('deploy b -n')).exitCode).toBe(0);

  await question.submit('');
  await running;
  expect((await second.execute('deploy a -n')).exitCode).toBe(0);
});

test('a timeout aborts the signal and fails the run, and does not count the time at a prompt', async () => {
  const advance = holdClock();
  const [asked, answered] = [defer(), defer()];
  const frontEnd = {
    emit() {},
    ask(question) {
      asked.resolve(question);
      return question.closed;
    },
  };
  const slow = command({ signature: 'slow', timeout: 300 }, async (io) => {
    io.line(await text('Go'));
    answered.resolve(io.signal);
    await sleep(600_000, undefined, { signal: io.signal });
  });
  const running = createApp([slow]).execute('slow', { frontEnd, output: 'capture' });

  const question = await asked.promise;
  await advance(3000);
  await question.submit('Answered');
  const signal = await answered.promise;

  await advance(299);
  expect(signal.aborted).toBe(false);
  await advance(100);
  expect(signal.aborted).toBe(true);
  expect(await running).toMatchObject({
    exitCode: 1,
    output: 'Answered\n',
    errorOutput: 'slow did not finish within its timeout of 300ms.\n',
  });
});

describe('in a process of its own', () => {
  const withBody = (body, definition = '') =>
    createProject({
      'cuecard.config.js': "export default { listeners: { signal: ({ signal }) => console.error('Got ' + signal) } };",
      'commands/try.js': `
        import { setTimeout as sleep } from 'node:timers/promises';
        import { defineCommand } from 'cuecard';

        export default defineCommand({ ${definition} ${body} });`,
    });

  async function signalled(project, signal) {
    const { printed, child, finished } = project.start(['try']);
    await expect.poll(() => printed.stdout).toContain('Ready');
    child.kill(signal);

    return { ...(await finished), signal: child.signalCode };
  }

  test('a trap takes the place of the default', async () => {
    const project = withBody(`async handle(io) {
      let stopping = false;
      io.trap(['SIGTERM', 'SIGUSR2'], () => { stopping = true; });
      io.line('Ready');
      while (!stopping) await sleep(10);
      io.line('Drained');
    }`);

    expect(await signalled(project, 'SIGTERM')).toMatchObject({
      code: 0,
      stdout: 'Ready\nDrained\n',
      stderr: 'Got SIGTERM\n',
    });
  });

  test('Ctrl-C ends a child, and finally can still run a program', async () => {
    const project = withBody(`async handle(io) {
      try { await io.exec('sh', ['-c', 'echo Ready; sleep 600']); }
      finally { await io.exec('echo', ['Cleaned'], { cleanup: true }); }
    }`);

    expect(await signalled(project, 'SIGINT')).toMatchObject({ code: 130, stdout: 'Ready\nCleaned\n' });
  });

  test('Ctrl-C ends code that ignores it, and a loop that never yields', async () => {
    expect(
      (await signalled(withBody("async handle(io) { io.line('Ready'); await sleep(600000); }"), 'SIGINT')).code,
    ).toBe(130);
    expect((await signalled(withBody("handle(io) { io.line('Ready'); for (;;); }"), 'SIGINT')).signal).toBe('SIGINT');
  });

  test.each([
    ['handle: () => new Promise(() => {})', 'a promise that can never settle'],
    ["async handle() { Promise.reject(new Error('Stray')); await sleep(600000); }", 'Stray'],
  ])('%s fails the run', async (body, message) => {
    const project = withBody(body, 'history: true,');

    expect(await project.run(['try'])).toMatchObject({ code: 1, stderr: expect.stringContaining(message) });
    expect(await project.runs()).toMatchObject([{ status: 'failed' }]);
  });

  test('a recorded run whose reader leaves stops quietly, as interrupted', async () => {
    const project = withBody("handle(io) { for (;;) io.line('more'); }", 'history: true,');

    expect(await project.launch('sh', ['-c', `"${process.execPath}" "${bin}" try | head -1`]).finished).toEqual({
      code: 0,
      stdout: 'more\n',
      stderr: '',
    });
    expect(await project.runs()).toMatchObject([{ status: 'interrupted', error: { code: 'output_closed' } }]);
  });
});
