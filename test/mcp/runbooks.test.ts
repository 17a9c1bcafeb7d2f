import { describe, expect, test } from 'vitest';
import { effectsOf } from '../support/flow-file.ts';
import { addToken } from '../web/people.ts';
import { as, createRunbooks, plainFile } from '../web/runbooks.ts';
import { connect, runOf, textOf } from './clients.ts';

const FILES = {
  'commands/nap.js': plainFile("await sleep(100); return 'awake';"),
  'commands/mixed.js': plainFile(`
    const [, name, city] = await Promise.all([approval({ label: 'Go?', roles: ['lead'] }), text('Name'), text('City')]);
    return { name, city };`),
};

const createTools = (files = {}) => createRunbooks({ files: { ...FILES, ...files }, rest: "mcp: { commands: ['*'] }" });

describe.each([
  { transport: 'stdio', protocol: '2025' },
  { transport: 'http', protocol: '2026' },
])('a runbook over $transport', (way) => {
  test('a short sleep is waited for, and a long one is reported and can be skipped', async () => {
    const { call, onRun } = await connect(createTools(), way);
    expect((await call('nap')).structuredContent).toEqual({ result: 'awake' });

    const asleep = await call('bake');
    const run = runOf(asleep);
    expect(asleep.isError).toBe(false);
    expect(textOf(asleep)).toMatch(/Do not start it again.*It sleeps at "Bake" until 2/s);
    expect(textOf(await onRun('skip_sleep', run, { waitId: 'other' }))).toContain('not an open sleep');
    expect(runOf(await onRun('skip_sleep', run, { waitId: run.waits[0].id }))).toMatchObject({ result: 'baked' });
  });

  test('a callback takes a signal, also in a later process', async () => {
    const project = createTools();
    const first = await connect(project, way);
    const waiting = await first.call('build');
    expect(textOf(waiting)).toContain('call back at "CI" (name "ci")');
    await first.client.close();
    await first.server?.kill();

    const { onRun } = await connect(project, way);
    const signal = (value) => onRun('signal_run', runOf(waiting), { name: 'ci', value });
    expect(runOf(await signal([false]))).toMatchObject({ status: 'completed', result: { message: [false] } });
    expect(textOf(await signal(2))).toContain('has changed nothing');
  });

  test('failed items never read as a plain success', async () => {
    const { call, onRun } = await connect(createTools(), way);
    const result = await call('load');
    const run = runOf(result);
    const items = (more) => onRun('list_items', run, { batchId: run.batches[0].id, ...more });

    expect(run).toMatchObject({ status: 'completed', failedItems: 2, result: { done: 3 } });
    expect(textOf(result)).toMatch(/completed, but 2 items failed.*3 done and 2 failed, of 5.*Wrong: =1\+1/s);
    expect((await items({ status: 'failed', after: 2 })).structuredContent).toMatchObject({
      items: [{ number: 4 }],
      next: null,
    });
    expect(textOf(await items({ status: 'lost' }))).toContain('"status" must be running');
  });

  test('failed items are retried, and a rollback is offered, fails loudly and is tried again', async () => {
    const project = createTools({ stuck: '' });
    const { call, onRun } = await connect(project, way);
    const strict = runOf(await call('strict'));
    project.write('fixed', '');
    const retried = await onRun('control_batch', strict, { batchId: strict.batches[0].id, action: 'retry' });
    expect(runOf(retried).status).toBe('completed');

    const failed = await call('release');
    expect(textOf(failed)).toContain('call cuecard_roll_back_run');
    expect(textOf(await onRun('roll_back_run', runOf(failed)))).toMatch(/may be half undone: .*The host is gone/);
    project.remove('stuck');
    expect(textOf(await onRun('roll_back_run', runOf(failed)))).toContain('It has been rolled back.');
    expect(effectsOf(project)).toEqual(['a', 'b', 'deploy', 'undo']);
  });

  test('a cancel is followed to the end of its rollback, although no process held the run', async () => {
    const project = createTools({ slow: '' });
    const first = await connect(project, way);
    const run = runOf(await first.call('auto'));
    await first.client.close();
    await first.server?.kill();

    const { onRun } = await connect(project, way);
    expect(runOf(await onRun('cancel_run', run))).toMatchObject({ status: 'cancelled', rollback: 'done' });
    expect(effectsOf(project)).toEqual(['deploy', 'undo']);
  });

  test("a parent names the children that ask, and the agent answers them as the parent's own", async () => {
    const { call, onRun } = await connect(createTools(), way);
    const parent = runOf(await call('fleet'));
    const blocked = async () => runOf(await onRun('read_run', parent)).blockedChildren;
    expect(parent.blockedChildren[0].prompt).toMatch(/^Version for/);
    await expect.poll(blocked).toHaveLength(2);

    expect((await call('cuecard_read_run')).structuredContent.runs).toMatchObject([{ id: parent.id }]);
    expect((await call('cuecard_read_run', { parent: parent.id })).structuredContent.runs).toHaveLength(2);
    for (const child of await blocked()) await onRun('continue_run', child, { answers: { version: 'v1' } });
    expect(runOf(await onRun('continue_run', parent)).result).toEqual({ a: 'v1', b: 'v1' });
  });

  test('an approval that is open first does not hide the questions beside it', async () => {
    const project = createTools();
    const server = await project.serve();
    const { call, onRun } = await connect(project, way, { server });
    const result = await call('mixed', { answers: { city: 'Oslo' } });
    const run = runOf(result);
    expect(run).toMatchObject({ prompt: { name: 'name' }, prompts: [{ kind: 'approval' }, { name: 'name' }] });

    const refused = await onRun('answer_prompt', { ...run, prompt: run.prompts[0] }, { value: { approved: true } });
    expect(textOf(refused)).toContain('You cannot answer');
    expect(textOf(await onRun('answer_prompt', run, { value: 'Ada' }))).toContain('waits for the approval "Go?"');

    const following = onRun('continue_run', run);
    await as(server, 'lee', 'lead').answer({ ...run, prompt: run.prompts[0] }, { approved: true });
    expect(runOf(await following).result).toEqual({ name: 'Ada', city: 'Oslo' });
  });
});

test("the tools keep to the agent's own runs, and to its roles", async () => {
  const project = createTools();
  const way = { transport: 'http', protocol: '2026' };
  const own = await connect(project, way, { token: await addToken(project, 'agent', '--role=ops') });
  const admin = await connect(project, way, { server: own.server });
  const run = runOf(await own.call('bake'));
  const waitId = run.waits[0].id;

  expect(textOf(await own.onRun('skip_sleep', run, { waitId }))).toContain('It needs the role admin');
  for (const [verb, more] of Object.entries({
    skip_sleep: { waitId },
    signal_run: { name: 'ci' },
    list_items: { batchId: 'x' },
    control_batch: { batchId: 'x', action: 'pause' },
    roll_back_run: {},
  }))
    expect(textOf(await admin.onRun(verb, run, more))).toContain('There is no run');
  expect(textOf(await admin.call('cuecard_read_run', { parent: run.id }))).toContain('There is no run');
});
