import { expect, test } from 'vitest';
import { approval, select } from '../../src/index.ts';
import { handleOf } from '../../src/main/application.ts';
import { command, createApp, flow } from '../support/app.ts';
import { createProject } from '../support/project.ts';
import { openTerminal } from '../support/pty.ts';

const ADA = { type: 'user', id: 'ada', name: 'Ada', roles: ['ops'] };
const BO = { type: 'user', id: 'bo', name: 'Bo', roles: ['ops'] };
const deploy = (options = {}) =>
  flow('deploy', { only: () => approval({ label: 'Ship', roles: ['ops'], ...options }) });

async function decide(app, id, user, value = { approved: true }, origin = 'web') {
  const runs = await (await handleOf(app).runtime()).runs();
  const verdict = await runs.resolve(id, (await runs.get(id)).prompt.id, value, { user, origin });

  return verdict.accepted ? runs.settled(id, () => false) : verdict;
}

test.each(['--answer ship=yes', '-n', ''])('no flag or default decides an approval: %s', async (flags) => {
  const app = createApp([deploy()]);
  const frontEnd = { emit() {}, ask: (question) => question.submit({ approved: true }) };
  const { exitCode, errorOutput, runId } = await app.execute(`deploy ${flags}`, { frontEnd, output: 'capture' });

  expect([exitCode, (await app.record(runId)).status]).toEqual([2, 'waiting']);
  expect(errorOutput).toContain('"Ship" waits for approval. Somebody else with the role ops decides it');
  expect((await app.resume(runId, { ship: { approved: true } })).exitCode).toBe(2);
});

test('only another signed-in person with the role decides, and the decision is recorded', async () => {
  const app = createApp([deploy()]);
  const { runId } = await app.execute('deploy', { user: { type: 'os', id: 'Ada', name: 'Ada' } });

  await expect(decide(app, runId, { ...ADA, roles: ['admin'] })).rejects.toThrow('Whoever started a run');
  await expect(decide(app, runId, { ...BO, roles: ['sales'] })).rejects.toThrow('needs the role ops');
  await expect(decide(app, runId, { ...BO, type: 'token' })).rejects.toThrow('No token');
  await expect(decide(app, runId, BO, { approved: true }, 'mcp')).rejects.toThrow('signed in');
  for (const wrong of [
    true,
    {},
    { approved: 'yes' },
    { approved: true, by: ADA },
    { approved: true, comment: 'x'.repeat(2001) },
  ])
    expect((await decide(app, runId, BO, wrong)).accepted).toBe(false);

  const { result, answers } = await decide(app, runId, BO, { approved: false, comment: ' Not on a Friday ' });
  expect(result).toEqual({ approved: false, by: { type: 'user', id: 'bo', name: 'Bo' }, comment: 'Not on a Friday' });
  expect(answers).toMatchObject([
    { kind: 'approval', summary: 'Rejected: Not on a Friday', by: { id: 'bo' }, origin: 'web' },
  ]);
});

test('one that nobody decides in time cancels the run', async () => {
  const app = createApp([deploy({ timeout: 1 })]);
  const { runId } = await app.execute('deploy');

  await expect
    .poll(() => app.record(runId))
    .toMatchObject({ status: 'cancelled', error: { code: 'approval_expired' } });
});

test('it lapses when an answer before it has to be given again, and Back does not reopen it', async () => {
  const asking = (options) =>
    command({ signature: 'deploy', back: true }, async () => {
      await select({ label: 'Target', options });
      await approval('Ship');
      await select({ label: 'When', options: ['now'] });
    });
  const app = createApp([asking(['staging'])]);
  const { runId } = await app.execute('deploy --answer target=staging');

  expect((await decide(app, runId, { ...BO, roles: ['admin'] })).prompt.back.refusal).toContain('reopen an approval');
  await app.close();
  expect((await createApp([asking(['live'])]).resume(runId, { target: 'live', when: 'now' })).errorOutput).toContain(
    'waits for approval',
  );
});

test('it needs a recorded run', async () => {
  expect((await createApp([command('plain', () => approval('Ship'))]).execute('plain')).errorOutput).toContain(
    'needs a recorded run',
  );
});

test('a terminal waits for it, and goes on when it is decided in another process', async () => {
  const project = createProject(
    {
      'commands/deploy.js': `import { approval, defineCommand } from 'cuecard';
      export default defineCommand({ history: true, handle: async (io) => io.line('Approved by ' + (await approval('Ship')).by.name) });`,
    },
    { CUECARD_TOKEN: '' },
  );
  const terminal = openTerminal(project, ['deploy']);
  await terminal.shows('Waiting for approval');

  const app = createApp([]);
  process.env.CUECARD_DATABASE = `${project.dir}/.cuecard/runs.db`;
  await decide(app, (await app.records())[0].id, { ...BO, roles: ['admin'] }, { approved: true, comment: 'Go' });

  expect(await terminal.exitCode()).toBe(0);
  expect(terminal.screen()).toMatch(/Ship: Approved: Go \(Bo\).*\nApproved by Bo$/);
});
