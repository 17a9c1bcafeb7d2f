// An idempotent step that kills its process, and the runs that work beside it.
import { expect, test } from 'vitest';
import { describeOnBoth } from '../support/databases.ts';
import { effectsOf, flowFile } from '../support/flow-file.ts';
import { createProject } from '../support/project.ts';

const FILES = {
  hold: '',
  // It outlasts any `fatal` that works beside it.
  'commands/innocent.js': flowFile({ idempotent: true }, 'async work() { await held(); await sleep(250); }'),
  'commands/fatal.js': flowFile(
    { idempotent: true },
    "async die() { effect('die'); await held(); await sleep(100); process.kill(process.pid, 'SIGKILL'); }",
  ),
};

describeOnBoth('a step that kills its process', ({ env }) => {
  test('ends interrupted, and the runs beside it complete', async () => {
    const project = createProject(FILES, env());
    const first = await project.serve();
    for (const command of ['innocent', 'fatal', 'innocent']) await first.post(command);
    project.remove('hold');
    await first.finished;
    for (let round = 0; round < 3; round++) await project.run(['runs:work']);

    const last = await project.serve();
    const statuses = async () => (await last.request('GET', '/runs')).body.runs.map(({ status }) => status);
    await expect.poll(statuses).toEqual(['completed', 'interrupted', 'completed']);
    expect(effectsOf(project)).toHaveLength(4);
  });
});

test('a run on its last recovery works alone, so that a new culprit cannot end it', async () => {
  const project = createProject({
    ...FILES,
    'commands/unlucky.js': flowFile({ idempotent: true }, "async work() { effect('work'); await held(); }"),
  });
  let server = await project.serve();
  const unlucky = await server.post('unlucky');
  for (let round = 1; round <= 3; round++) {
    await expect.poll(() => effectsOf(project)).toHaveLength(round);
    await server.kill();
    server = await project.serve();
  }

  const fatal = await server.post('fatal');
  expect(fatal.status).toBe('queued');
  expect((await server.request('GET', `/runs/${fatal.id}/queue`)).body.reason).toBe('recovery');
  project.remove('hold');
  await server.finished;
  expect((await project.runs()).find(({ id }) => id === unlucky.id).status).toBe('completed');
});
