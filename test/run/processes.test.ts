// What becomes of runs when their processes die, pause and meet.

import { describe, expect, test } from 'vitest';
import { openSqlite } from '../../scripts/sqlite.js';
import { holdClockOf, injectClock } from '../support/clock.ts';
import { flowFile } from '../support/flow-file.ts';
import { createProject } from '../support/project.ts';

const WORK = "one() { effect('one'); }, async two() { effect('two'); await held(); this.line('Done'); }";
const ASK =
  "async ask() { effect('entered'); this.line('Hello'); const name = await text({ label: 'Name', validate: 'min:3' }); this.line('Bye ' + name); }";

const FILES = {
  hold: '',
  'commands/work.js': flowFile({}, WORK),
  'commands/repeatable.js': flowFile({ idempotent: ['two'] }, WORK),
  'commands/fatal.js': flowFile(
    { idempotent: true },
    "async die() { effect('die'); await sleep(50); process.kill(process.pid, 'SIGKILL'); }",
  ),
  'commands/ask.js': flowFile({}, ASK),
  'commands/alone.js': flowFile({ isolated: true }, ASK),
  // `cat` waits for the end of input, which comes once the process group is recorded. A kill before that would lose it.
  'commands/spawn.js': flowFile(
    {},
    "async run() { await this.exec('sh', ['-c', 'test -e hold || exit 0; cat; sleep 600 & echo $! > grandchild; wait']); }",
  ),
};

const reaches = (project, effects) => expect.poll(() => project.read('effects')).toBe(effects);

function isAlive(project) {
  const pid = project.read('grandchild').trim();

  return project.launch('ps', ['-o', 'stat=', '-p', pid]).finished.then(({ stdout }) => /^[^Z]/.test(stdout));
}

describe('a process that is killed', () => {
  test('while it works leaves the run interrupted at once, until a person retries it', async () => {
    const project = createProject(FILES);
    const first = project.start(['work']);
    await reaches(project, 'one\ntwo\n');
    await first.kill();
    project.remove('hold');

    const [run] = await project.runs();
    expect(run).toMatchObject({ status: 'interrupted', failedAtStep: 'two' });
    expect((await project.run(['runs:resume', run.id])).stderr).toContain('Use runs:retry');
    expect(await project.run(['runs:retry', run.id])).toMatchObject({ code: 0, stdout: 'Done\n' });
    expect((await project.runs())[0].attempts).toMatchObject([{ status: 'interrupted', retriedBy: run.createdBy }]);
    expect(project.read('effects')).toBe('one\ntwo\ntwo\n');
  });

  test.each([
    ['a list', () => ['runs:list']],
    ['its retry', (id) => ['runs:retry', id]],
  ])('has not worked for the days until %s notices', async (_, notice) => {
    const project = createProject(FILES);
    const advance = holdClockOf(project);
    const first = project.start(['work']);
    await reaches(project, 'one\ntwo\n');
    const [{ id }] = await project.runs();
    await first.kill();
    project.remove('hold');
    advance(3 * 86_400_000);
    await project.run(notice(id));

    expect((await project.runs())[0].attempts).toMatchObject([{ stoppedFor: 3 * 86_400_000 }]);
  });

  test('in an idempotent step has its run continued by the next server', async () => {
    const project = createProject(FILES);
    const before = await project.serve();
    const { body } = await before.request('POST', '/runs', { command: 'repeatable' });
    await reaches(project, 'one\ntwo\n');
    await before.kill();
    project.remove('hold');

    expect(await project.runs()).toMatchObject([{ status: 'queued' }]);
    expect(await (await project.serve()).settled(body.id)).toMatchObject({
      status: 'completed',
      attempts: [{ status: 'interrupted', step: 'two', retriedBy: null }],
    });
    expect(project.read('effects')).toBe('one\ntwo\ntwo\n');
  });

  test('by its own step is not restarted for ever', async () => {
    const project = createProject(FILES);
    await project.run(['fatal']);
    for (let round = 0; round < 3; round++) await project.run(['web:serve', '--port=0']);

    expect(await project.runs()).toMatchObject([{ status: 'interrupted' }]);
    expect(project.read('effects')).toBe('die\n'.repeat(4));
  });

  test('has the programs that it left behind ended by the retry', async () => {
    const project = createProject(FILES);
    const first = project.start(['spawn']);
    await expect.poll(() => project.read('grandchild')).toMatch(/\d\n/);
    await first.kill();
    expect(await isAlive(project)).toBe(true);

    project.remove('hold');
    expect((await project.run(['runs:retry', (await project.runs())[0].id])).code).toBe(0);
    expect(await isAlive(project)).toBe(false);
  });

  test('loses its lock, which a resumed run takes again', async () => {
    const project = createProject(FILES);
    const waitAtPrompt = async (args) => {
      const started = project.start(args);
      await expect.poll(() => started.printed.stderr).toContain('Name');
      return started;
    };

    const first = await waitAtPrompt(['alone']);
    const [{ id }] = await project.runs();
    expect(await project.run(['alone'])).toMatchObject({
      code: 1,
      stderr: expect.stringContaining(`already running, as the run ${id}`),
    });
    await first.kill();

    const second = await waitAtPrompt(['alone']);
    expect((await project.run(['runs:resume', id], 'Ada\n')).stderr).toContain('already running');
    await second.kill();
    expect(await project.run(['runs:resume', id], 'Ada\n')).toMatchObject({ code: 0, stdout: 'Bye Ada\n' });
  });
});

describe('a process that is told to stop', () => {
  test.each([
    ['SIGTERM', 'ask', 143, 'waiting'],
    ['SIGHUP', 'ask', 129, 'waiting'],
    ['SIGINT', 'ask', 130, 'cancelled'],
    ['SIGTERM', 'work', 143, 'interrupted'],
    ['SIGTERM', 'repeatable', 143, 'queued'],
    ['SIGINT', 'work', 130, 'cancelled'],
  ])('by %s in %s exits %i and leaves the run %s', async (signal, name, code, status) => {
    const project = createProject(FILES);
    const { printed, kill, finished } = project.start([name]);
    await expect.poll(() => printed.stderr + project.read('effects')).toMatch(/Name|two/);
    await kill(signal);

    expect((await finished).code).toBe(code);
    expect(await project.runs()).toMatchObject([{ status }]);
  });

  test('as a server exits 0, and its waiting runs stay waiting', async () => {
    const project = createProject(FILES);
    const clock = injectClock();
    const server = await project.serve(0, [], clock.options);
    await server.begin('ask');
    await server.request('POST', '/runs', { command: 'work' });
    await expect.poll(() => project.read('effects')).toContain('two');
    // The usual grace time, which the working run uses up.
    clock.skipTimer(25_000);
    await server.kill('SIGTERM');

    expect((await server.finished).code).toBe(0);
    expect(await project.runs()).toMatchObject([{ status: 'interrupted' }, { status: 'waiting' }]);
  });
});

describe('a live holder', () => {
  test('in a terminal gets an answer from the web, and nothing is replayed', async () => {
    const project = createProject(FILES);
    const [server, terminal] = [await project.serve(), project.start(['ask'])];
    await expect.poll(() => terminal.printed.stderr).toContain('Name');
    const [run] = await project.runs();

    expect(await server.submit(run, 'Al')).toMatchObject({
      status: 422,
      body: { error: { message: 'Must be at least 3 characters.' } },
    });
    const answered = await server.answer(run, 'Ada');

    expect(answered).toMatchObject({ status: 'completed', answers: [{ origin: 'web', by: { type: 'token' } }] });
    expect(await terminal.finished).toMatchObject({ code: 0, stdout: 'Hello\nBye Ada\n' });
    expect(project.read('effects')).toBe('entered\n');
  });

  test('in a server gets an answer from runs:resume, which shows the rest of the run', async () => {
    const project = createProject(FILES);
    const run = await (await project.serve()).begin('ask');

    expect(await project.run(['runs:resume', run.id])).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('--answer name='),
    });
    expect((await project.run(['runs:resume', run.id, '--answer', 'name=Al'])).stderr).toContain('at least 3');
    expect(await project.run(['runs:resume', run.id], 'Ada\n')).toEqual({
      code: 0,
      stdout: 'Bye Ada\n',
      stderr: 'Name: Ada\n',
    });
    expect(project.read('effects')).toBe('entered\n');
  });

  test('gets a cancel from another process, and ends its whole process group', async () => {
    const project = createProject(FILES);
    const holder = project.start(['spawn']);
    await expect.poll(() => project.read('grandchild')).toMatch(/\d\n/);

    expect((await project.run(['runs:cancel', (await project.runs())[0].id])).code).toBe(0);
    expect((await holder.finished).code).toBe(130);
    expect(await isAlive(project)).toBe(false);
  });

  test('that was paused past its lease cannot write once the run has moved on', async () => {
    const project = createProject(FILES);
    const paused = project.start(['ask']);
    await expect.poll(() => paused.printed.stderr).toContain('Name');
    paused.child.kill('SIGSTOP');
    const database = openSqlite(`${project.dir}/.cuecard/runs.db`);
    database.exec("UPDATE workers SET heartbeat_at = '2000-01-01T00:00:00.000Z'");
    database.close();

    const [{ id }] = await project.runs();
    // This takes the run and puts it down again, which changes its epoch and adds no event.
    expect((await project.run(['runs:resume', id])).code).toBe(2);
    paused.child.stdin.write('Stale\n');
    paused.child.kill('SIGCONT');

    expect(await paused.finished).toMatchObject({
      code: 1,
      stdout: 'Hello\n',
      stderr: expect.stringContaining('taken over'),
    });
    expect(await project.runs()).toMatchObject([{ status: 'waiting', answers: [] }]);
  });
});

test.each([
  ['of a command', { timeout: 1000 }, {}],
  ['of exec()', {}, { timeout: 1000 }],
])("the timeout %s ends the child's own children", async (_, definition, options) => {
  const step = `async run() { await this.exec('sh', ['-c', 'sleep 600 & echo $! > grandchild; wait'], ${JSON.stringify(options)}); }`;
  const project = createProject({ 'commands/slow.js': flowFile(definition, step) });

  expect((await project.run(['slow'])).stderr).toContain('did not finish within');
  expect([project.read('grandchild'), await isAlive(project)]).toEqual([expect.stringMatching(/\d/), false]);
});

test('past the limit, the longest-waiting runs leave memory and are replayed when answered', async () => {
  const config = "export default { web: { commands: ['*'] }, runs: { keepInMemory: 2 } };";
  const project = createProject({ ...FILES, 'cuecard.config.js': config });
  const server = await project.serve();
  const [oldest, middle, newest] = [await server.begin('ask'), await server.begin('ask'), await server.begin('ask')];

  await server.answer(newest, 'Newest');
  await server.answer(middle, 'Middle');
  expect(project.read('effects')).toBe('entered\n'.repeat(3));
  expect((await server.answer(oldest, 'Oldest')).stepOutputs.ask).toBe('Hello\nBye Oldest\n');
  expect(project.read('effects')).toBe('entered\n'.repeat(4));

  const crowd = await Promise.all(Array.from({ length: 20 }, () => server.begin('ask')));
  const answered = await Promise.all(crowd.map((run) => server.answer(run, 'Crowd')));
  expect(new Set(answered.map(({ status }) => status))).toEqual(new Set(['completed']));
});

test('a resumed run works in the folder where it was started', async () => {
  const project = createProject({ ...FILES, 'inner/keep': '' });
  await project.run(['ask'], '', { cwd: `${project.dir}/inner` });
  await project.run(['runs:resume', (await project.runs())[0].id], 'Ada\n');

  expect([project.read('inner/effects'), project.read('effects')]).toEqual(['entered\nentered\n', '']);
});

test('a stray rejection fails its own run, and the server goes on', async () => {
  const project = createProject({
    ...FILES,
    'commands/stray.js': flowFile({}, "run() { Promise.reject(new Error('Stray')); }"),
  });
  const server = await project.serve();
  const waiting = await server.begin('ask');

  expect(await server.begin('stray')).toMatchObject({ status: 'failed', error: { message: 'Stray' } });
  expect((await server.answer(waiting, 'Ada')).status).toBe('completed');
});
