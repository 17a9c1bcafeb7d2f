// The takeover from a node that died on another machine, for a test with a skipped lease and one with the real one.
import { expect } from 'vitest';
import { ELSEWHERE } from '../support/databases.ts';
import { effectsOf, flowFile } from '../support/flow-file.ts';
import { createProject } from '../support/project.ts';

const FILES = {
  hold: '',
  'commands/alone.js': flowFile({ isolated: true }, "async ask() { await text('Name'); }"),
  'commands/work.js': flowFile({}, "async work() { effect('working'); await held(); }"),
  'commands/repeatable.js': flowFile(
    { idempotent: true },
    "async work() { effect('again ' + process.pid); await held(); }",
  ),
};

const statusOf = (server, { id }) => expect.poll(async () => (await server.record(id)).status, { timeout: 40_000 });

/** `options` are those of the surviving node. `passLease` is called once the other has died. */
export async function expectTakeover(variables, { options = {}, passLease = async () => {} } = {}) {
  const project = createProject(FILES, variables);
  const [doomed, survivor] = await Promise.all([project.serve(0, [], ELSEWHERE), project.serve(0, [], options)]);
  const [waiting, working, repeatable] = [
    await doomed.begin('alone'),
    await doomed.post('work'),
    await doomed.post('repeatable'),
  ];
  await expect.poll(() => effectsOf(project)).toHaveLength(2);
  await doomed.kill();

  const answered = survivor.answer(waiting, 'Ada');
  expect((await survivor.record(working.id)).status).toBe('running');
  await passLease();
  await expect.poll(() => effectsOf(project), { timeout: 40_000 }).toContain(`again ${survivor.child.pid}`);
  project.remove('hold');

  expect((await answered).status).toBe('completed');
  await statusOf(survivor, repeatable).toBe('completed');
  await statusOf(survivor, working).toBe('interrupted');
}
