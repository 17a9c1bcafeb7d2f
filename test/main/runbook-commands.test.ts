// The built-in commands for waits, batches and rollback, and the advice that leads to them, in real processes.

import { describe, expect, test } from 'vitest';
import { openSqlite } from '../../scripts/sqlite.js';
import { createProject } from '../support/project.ts';
import { openTerminal } from '../support/pty.ts';

const IMPORTS = "import fs from 'node:fs'; import * as cue from 'cuecard';";
const job = (body) => ({
  'commands/job.js': `${IMPORTS} export default cue.defineCommand({ history: true, async handle(io) { ${body} } });`,
});
/**
 * It fails, or with --wait sleeps. Its first step cannot be undone while there is a file called `stuck`, and
 * the second takes an hour while there is one called `slow`, asleep, or `busy`, at work.
 */
const ship = (rollback) => ({
  'commands/ship.js': `${IMPORTS}
    export default class extends cue.FlowCommand({ signature: 'ship {--wait}', rollback: ${JSON.stringify(rollback)} }) {
      promptFlowSteps() { return ['stepA', 'stepB', 'stepCheck']; }
      stepA() {}
      stepB() {}
      async stepCheck() { if (this.option('wait')) await cue.sleep('1h'); throw new Error('Not healthy'); }
      undoStepA() { if (fs.existsSync('stuck')) throw new Error('A is stuck'); fs.appendFileSync('undone', 'a'); }
      async undoStepB() {
        if (fs.existsSync('slow')) await cue.sleep('1h');
        if (fs.existsSync('busy')) await new Promise((resolve) => setTimeout(resolve, 3_600_000, this.line('Busy')));
        fs.appendFileSync('undone', 'b');
      }
    }`,
});

/** Starts a command, and waits until its run has so many waits. */
async function waiting(project, words, count = 1) {
  const started = project.start(words);
  await expect
    .poll(async () => (await project.runs()).at(-1))
    .toMatchObject({ status: 'waiting', waits: { length: count } });

  return { ...started, id: (await project.runs()).at(-1).id };
}

const stdoutOf = async (project, ...words) => (await project.run(words)).stdout;

describe('waits', () => {
  test('runs:signal checks its message, and reaches a run in another process once', async () => {
    const project = createProject(
      job(
        "const { wait } = await cue.callback({ name: 'ci' }); io.line(JSON.stringify(await wait())); await cue.sleep('1h');",
      ),
    );
    const { id, printed } = await waiting(project, ['job']);
    const signal = (...words) => project.run(['runs:signal', id, ...words]);

    expect(await stdoutOf(project, 'runs:show', id)).toContain(`runs:signal ${id} ci '<json>'`);
    expect(await signal('ci', '{ok}')).toMatchObject({ code: 2, stderr: expect.stringContaining('not JSON') });
    expect(await signal('cd', '1')).toMatchObject({ code: 2 });
    expect(await signal('ci', '{"ok":1}')).toEqual({ code: 0, stdout: 'Sent the message to "ci".\n', stderr: '' });
    expect(await signal('ci', '{"ok":2}')).toMatchObject({
      code: 0,
      stderr: expect.stringContaining('keeps that one'),
    });
    await expect.poll(() => printed.stdout).toContain('{"ok":1}');
  });

  test('SIGTERM leaves a sleep to be continued, and runs:skip ends the one that it names', async () => {
    const project = createProject(
      job("await Promise.race([cue.sleep({ for: '1h', name: 'bake' }), cue.sleep({ for: '2h', name: 'soak' })]);"),
    );
    const { id, kill, finished } = await waiting(project, ['job'], 2);
    await kill('SIGTERM');

    expect(await finished).toMatchObject({
      code: 143,
      stderr: expect.stringMatching(`still ends at.*\n.*runs:resume ${id}`),
    });
    expect(await stdoutOf(project, 'runs:list')).toContain('waiting (sleep)');
    expect(await project.run(['runs:skip', id])).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('"bake" or "soak"'),
    });
    expect(await stdoutOf(project, 'runs:skip', id, 'soak')).toMatch(/Skipped.*\n.*No process has the run/);
    expect((await project.run(['runs:resume', id])).code).toBe(0);
    expect(await project.run(['runs:skip', id])).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('no sleep'),
    });
  });

  test('a question beside a countdown is drawn alone, and the countdown comes back', async () => {
    const project = createProject(
      job("await Promise.all([cue.sleep({ for: '1h', label: 'Bake' }), cue.text('Name')]);"),
    );
    const terminal = openTerminal(project, ['job']);
    await terminal.shows('Name');
    terminal.type('Ada\r');

    await terminal.shows(/✓ Name.*Ada\n. Bake +59m \d\ds left/);
    expect(terminal.screen().match(/ left/g)).toHaveLength(1);
  });
});

describe('following a run that a server holds', () => {
  test('a question stays as it is typed while other waits close, and an approval does not hide it', async () => {
    const project = createProject(
      job(`const [, name] = await Promise.all([
        cue.approval('Go?'), cue.text('Name'), cue.text('Town'), cue.sleep({ for: '1h', label: 'Bake' }),
      ]);`),
    );
    const server = await project.serve();
    const { id } = await server.begin('job');
    await expect.poll(async () => (await server.record(id)).waits).toHaveLength(4);
    const terminal = openTerminal(project, ['runs:resume', id]);
    await terminal.shows('Name');
    expect(terminal.screen()).toContain('Another process holds this run. Ctrl-C cancels it there too.');
    terminal.type('Ad');

    const town = (await server.record(id)).prompts.find(({ label }) => label === 'Town');
    await server.submit({ id, prompt: town }, 'Oslo');
    await project.run(['runs:skip', id]);
    await terminal.shows('✓ Bake');
    terminal.type('a\r');

    await terminal.shows('Waiting for approval');
    expect((await server.record(id)).answers.map(({ value }) => value)).toEqual(['Oslo', 'Ada']);
  });

  test('it is left to the server when that drops it from memory in a sleep', async () => {
    const project = createProject(
      job("await cue.confirm('Go?'); await cue.sleep('1h'); io.line('In ' + process.pid);"),
    );
    const server = await project.serve();
    const { id } = await server.begin('job');
    const follower = project.start(['runs:resume', id, '--answer', 'go=yes']);

    const holderOf = () => {
      const database = openSqlite(`${project.dir}/.cuecard/runs.db`, { readOnly: true });
      const { holder } = database.prepare('SELECT holder FROM runs').get();
      database.close();
      return holder;
    };
    await expect.poll(() => follower.printed.stderr).toContain('Sleep...');
    await expect.poll(holderOf).toBeNull();
    await project.run(['runs:skip', id]);

    expect(await follower.finished).toMatchObject({ code: 0, stdout: `In ${server.child.pid}\n` });
  });

  test('a sleep counts down, and Ctrl-C says what became of the rollback', async () => {
    const project = createProject(ship('ask'));
    const { id } = await (await project.serve()).begin('ship', { wait: true });
    const terminal = openTerminal(project, ['runs:resume', id], { columns: 120 });
    await terminal.shows(/59m \d\ds left/);
    terminal.press('ctrl+c');

    expect(await terminal.exitCode()).toBe(130);
    expect(terminal.screen()).toContain(`runs:rollback ${id}`);
  });
});

describe('batches', () => {
  const rows = (onError, work) =>
    job(`await cue.each(['a', '=b', 'c'], { name: 'rows', onError: '${onError}' }, async (key) => { ${work} });`);

  test('the failed items of a completed run are listed, also as CSV', async () => {
    const project = createProject(rows('collect', "if (key === '=b') throw new Error('No good');"));
    await project.run(['job']);
    const [{ id }] = await project.runs();

    expect(await stdoutOf(project, 'runs:list')).toContain('completed (1 failed item)');
    expect(await stdoutOf(project, 'runs:show', id)).toMatch(/rows finished, 2 of 3 done, 1 failed\n.*runs:items/);
    expect(await stdoutOf(project, 'runs:items', id, '--limit=2')).toMatch(
      /=b .*failed.*No good.*There are more items/s,
    );
    expect(JSON.parse(await stdoutOf(project, 'runs:items', id, '--status=done', '--json'))).toMatchObject([
      { key: 'a' },
      { key: 'c' },
    ]);
    expect(await stdoutOf(project, 'runs:items', id, 'rows', '--status=failed', '--format=csv')).toBe(
      '\ufeffnumber,key,status,attempts,message,runId\n2,"\'=b","failed",1,"No good",\n',
    );
    expect(await project.run(['runs:items', id, 'cows'])).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('It has "rows"'),
    });
  });

  test('--retry runs the failed items of a failed run again, here', async () => {
    const project = createProject(
      rows(
        'stop',
        "if (key === '=b' && !fs.existsSync('fixed')) throw new Error('No good'); fs.appendFileSync('done', key);",
      ),
    );
    await project.run(['job']);
    project.write('fixed', '');

    expect((await project.run(['runs:items', (await project.runs())[0].id, '--retry'])).code).toBe(0);
    expect(project.read('done')).toBe('a=bc');
    expect(await project.runs()).toMatchObject([{ status: 'completed', failedItems: 0 }]);
  });

  test('--pause starts no more items until --resume', async () => {
    const project = createProject(rows('stop', "if (key === 'a') await cue.sleep('1h');"));
    const { id, finished } = await waiting(project, ['job']);
    await project.run(['runs:items', id, '--pause']);
    await project.run(['runs:skip', id]);

    await expect.poll(() => stdoutOf(project, 'runs:items', id)).toContain('paused, 1 of 3 done');
    await project.run(['runs:items', id, '--resume']);
    expect((await finished).code).toBe(0);
  });

  test('a parent and its children name each other', async () => {
    const project = createProject({
      ...job("await cue.each(['a'], { name: 'hosts', command: 'child', input: () => ({}) });"),
      'commands/child.js': `${IMPORTS} export default cue.defineCommand({ handle() {} });`,
    });
    await project.run(['job']);
    const [child, parent] = await project.runs();

    expect(await stdoutOf(project, 'runs:show', parent.id)).toContain(`${child.id} child, completed`);
    expect(await stdoutOf(project, 'runs:show', child.id)).toMatch(new RegExp(`Parent +${parent.id}`));
    expect(JSON.parse(await stdoutOf(project, 'runs:list', `--parent=${parent.id}`, '--json'))).toEqual([child]);
  });
});

describe('rollback', () => {
  test('one that fails is loud, even with --quiet, and runs:rollback succeeds only once it is done', async () => {
    const project = createProject({ ...ship(true), stuck: '' });
    const { stderr } = await project.run(['ship', '--quiet']);
    const [{ id }] = await project.runs();

    expect(stderr).toMatch(
      new RegExp(`Not healthy.*rollback has failed.*A is stuck.*runs:rollback ${id}\n.*--dismiss`, 's'),
    );
    expect(stderr).not.toContain('runs:retry');
    expect(await stdoutOf(project, 'runs:show', id)).toMatch(/stepCheck failed.*undoStepB done.*undoStepA failed/s);
    expect((await project.run(['runs:rollback', id])).code).toBe(1);

    project.remove('stuck');
    expect(await project.run(['runs:rollback', id])).toMatchObject({
      code: 0,
      stdout: expect.stringContaining('Rolled back'),
    });
    expect(project.read('undone')).toBe('ba');
    expect(await stdoutOf(project, 'runs:list')).toContain('failed (rolled back)');
  });

  test('one that is running outlasts runs:cancel and the Ctrl-C of a watcher, but not --stop', async () => {
    const project = createProject({ ...ship(true), slow: '' });
    const { id, finished } = await waiting(project, ['ship']);

    const refusal = await project.run(['runs:cancel', id]);
    expect(refusal).toMatchObject({ code: 1, stderr: expect.stringContaining('runs:rollback --stop') });

    const watcher = project.start(['runs:resume', id]);
    await expect.poll(() => watcher.printed.stdout + watcher.printed.stderr).toContain('Sleep');
    watcher.kill('SIGINT');
    expect((await watcher.finished).stderr).toContain('Its rollback has not finished');
    expect(await project.runs()).toMatchObject([{ rollback: 'running' }]);

    const stop = await project.run(['runs:rollback', id, '--stop']);
    expect(stop).toMatchObject({ code: 0, stdout: expect.stringContaining('Stopped the rollback') });
    expect((await finished).stderr).toContain('The rollback has failed');
    expect((await project.run(['runs:rollback', id, '--stop'])).stderr).toContain('is not rolling back');
  });

  test('SIGTERM ends runs:resume in the middle of an undo method, which the next one repeats', async () => {
    const project = createProject({ ...ship(true), busy: '' });
    const stopWhenBusy = async (...words) => {
      const { printed, kill, finished } = project.start(words);
      await expect.poll(() => printed.stdout).toContain('Busy');
      kill('SIGTERM');
      expect((await finished).stderr).toContain('Its rollback has not finished');
    };

    await stopWhenBusy('ship');
    const [{ id }] = await project.runs();
    await stopWhenBusy('runs:resume', id);

    project.remove('busy');
    await project.run(['runs:resume', id]);
    expect(project.read('undone')).toBe('ba');
  });

  test('runs:cancel succeeds at once while an item works on, and says that the run has yet to end', async () => {
    const project = createProject({
      'commands/copy.js': `${IMPORTS}
        export default class extends cue.FlowCommand({ rollback: true }) {
          promptFlowSteps() { return ['copy']; }
          async copy() {
            await cue.each(['a'], { name: 'hosts' }, () => new Promise((done) => setTimeout(done, 3_600_000, this.line('Busy'))));
          }
        }`,
    });
    const { printed } = project.start(['copy']);
    await expect.poll(() => printed.stdout).toContain('Busy');
    const [{ id }] = await project.runs();

    const { code, stdout, stderr } = await project.run(['runs:cancel', id]);
    expect([code, stdout + stderr]).toEqual([0, expect.stringContaining('The work under way has to end first')]);
    await expect.poll(() => printed.stderr).toMatch(/Waiting for the work under way.*"a"/);
  });

  test('one that is left to a person is offered under --json too, and can be dismissed', async () => {
    const project = createProject(ship('ask'));
    const { runId, ...report } = JSON.parse((await project.run(['ship', '--json'])).stderr);

    expect(report).toMatchObject({ rollback: 'available', advice: expect.stringContaining(`runs:rollback ${runId}`) });
    expect((await project.run(['runs:rollback', runId, '--dismiss'])).code).toBe(0);
    expect((await project.run(['runs:rollback', runId])).code).toBe(1);
    expect(project.exists('undone')).toBe(false);
  });

  test.each([
    [true, '', 0, /Rolled back/, 'ba'],
    [true, 'stuck', 1, /rollback has failed/, 'b'],
    ['ask', '', 0, /Nothing has been undone/, ''],
  ])(
    'runs:cancel with rollback: %s and no worker says what became of it %s',
    async (mode, file, exitCode, text, undone) => {
      const project = createProject({ ...ship(mode), [file || 'other']: '' });
      const { id, kill } = await waiting(project, ['ship', '--wait']);
      await kill();
      const { code, stdout, stderr } = await project.run(['runs:cancel', id]);

      expect(stdout + stderr).toMatch(text);
      expect([code, project.read('undone')]).toEqual([exitCode, undone]);
    },
  );
});
