// How many runs work at once, and what the others do meanwhile.
import { expect, test } from 'vitest';
import { describeOnBoth } from '../support/databases.ts';
import { effectsOf, flowFile } from '../support/flow-file.ts';
import { createProject } from '../support/project.ts';

const WORK =
  "async work() { effect('+' + this.argument('name')); await held(); await sleep(20); effect('-' + this.argument('name')); }";

const FILES = {
  hold: '',
  'commands/work.js': flowFile({ signature: '{name}' }, WORK),
  'commands/scarce.js': flowFile({ signature: '{name}', concurrency: 2 }, WORK),
  'commands/ask.js': flowFile({}, "async ask() { effect('answered ' + (await text('Name'))); }"),
};

/** The most runs that were between their first and their last effect at one time. */
function mostAtOnce(project) {
  let working = 0;

  return Math.max(...effectsOf(project).map((effect) => (effect.startsWith('+') ? ++working : --working)));
}

async function postEach(servers, command, names) {
  const runs = [];
  for (const name of names) runs.push(await servers[runs.length % servers.length].post(command, { name }));

  return runs;
}

const statusesOf = (server, runs) => Promise.all(runs.map(async ({ id }) => (await server.settled(id)).status));

describeOnBoth('concurrency', ({ env }) => {
  test("runs past a process's limit are queued, can be cancelled, and begin as slots come free", async () => {
    const project = createProject(FILES, env());
    const server = await project.serve(0, ['--concurrency=2']);
    const runs = await postEach([server], 'work', 'abcdef');

    expect(runs.map(({ status }) => status).join()).toBe('running,running,queued,queued,queued,queued');
    await server.request('POST', `/runs/${runs[3].id}/cancel`);
    project.remove('hold');

    expect((await statusesOf(server, runs)).join()).toBe('completed,completed,completed,cancelled,completed,completed');
    expect([mostAtOnce(project), effectsOf(project).length]).toEqual([2, 10]);
  });

  test("a command's limit holds across nodes, and does not hold up other commands", async () => {
    const project = createProject(FILES, env());
    const servers = await Promise.all([project.serve(), project.serve(), project.serve(0, ['--no-work'])]);
    const runs = await postEach(servers, 'scarce', 'abcdefghi');

    expect(runs.filter(({ status }) => status === 'queued')).toHaveLength(7);
    expect((await servers[2].begin('ask')).status).toBe('waiting');
    project.remove('hold');

    expect(await statusesOf(servers[0], runs)).toEqual(Array(9).fill('completed'));
    expect([mostAtOnce(project), effectsOf(project).length]).toEqual([2, 18]);
  });

  test("a dead node's share of a command's limit comes free", async () => {
    const project = createProject(FILES, env());
    const [doomed, survivor] = await Promise.all([project.serve(), project.serve()]);
    await postEach([doomed], 'scarce', 'ab');
    const queued = await survivor.post('scarce', { name: 'c' });

    await doomed.kill();
    project.remove('hold');

    expect([queued.status, await statusesOf(survivor, [queued])]).toEqual(['queued', ['completed']]);
  });

  test('a waiting run takes no slot, and once answered it is queued until there is one', async () => {
    const project = createProject(FILES, env());
    const server = await project.serve(0, ['--concurrency=1']);
    const waiting = [await server.begin('ask'), await server.begin('ask'), await server.begin('ask')];
    expect(waiting.map(({ status }) => status)).toEqual(Array(3).fill('waiting'));
    await server.post('work', { name: 'a' });
    await expect.poll(() => effectsOf(project)).toEqual(['+a']);

    expect(await server.submit(waiting[0], 'Ada')).toMatchObject({ status: 200, body: { status: 'queued' } });
    project.remove('hold');

    expect(await statusesOf(server, waiting)).toEqual(['completed', 'waiting', 'waiting']);
    expect(effectsOf(project)).toEqual(['+a', '-a', 'answered Ada']);
  });

  test('an answer that is queued outlives its process', async () => {
    const project = createProject(FILES, env());
    const server = await project.serve(0, ['--concurrency=1']);
    const run = await server.begin('ask');
    await server.post('work', { name: 'a' });
    expect((await server.submit(run, 'Ada')).body.status).toBe('queued');
    await server.kill();

    await project.work();
    await expect.poll(() => effectsOf(project)).toContain('answered Ada');
  });
});

test.each([
  [['runs:work', '--concurrency=0'], {}, '--concurrency must be 1 or more'],
  [['bad'], { 'commands/bad.js': flowFile({ concurrency: 0 }, 'one() {}') }, 'concurrency must be a whole number'],
])('%j is refused', async (argv, files, message) => {
  const { code, stderr } = await createProject(files).run(argv);

  expect([code > 0, stderr]).toEqual([true, expect.stringContaining(message)]);
});
