// The example application's runbook in a real terminal, whose process is killed at each of its waits.
import { expect, test } from 'vitest';
import { createProject, exampleFiles } from '../support/project.ts';
import { openTerminal } from '../support/pty.ts';
import { addUser, signedIn } from '../web/people.ts';

const versionsIn = async (project) =>
  Object.values(JSON.parse((await project.run(['release:hosts', '--json'])).stdout));
const releaseIn = async (project) => (await project.runs()).findLast(({ command }) => command === 'release');

/** Takes a release up to its last step, and gives the terminal in which that runs. */
async function releaseWithKills(project, ...flags) {
  let terminal = openTerminal(project, ['release', '1.1.0', '--alone', '--ci=manual', ...flags]);
  await terminal.shows('QA: release 1.1.0?');
  const { id } = await releaseIn(project);
  const restart = async (meanwhile = async () => {}) => {
    await terminal.kill();
    await meanwhile();
    terminal = openTerminal(project, ['runs:resume', id]);
  };

  await restart();
  await terminal.shows('QA: release 1.1.0?');
  terminal.type('y\r');
  await terminal.shows('Operations: release 1.1.0?');
  await restart();
  await terminal.shows('Operations: release 1.1.0?');
  terminal.type('y\r');

  await terminal.shows(/[1-4]\/5/);
  await restart();

  await terminal.shows('Smoke tests');
  await restart(async () => {
    const second = await project.run(['release', '1.2.0', '--alone']);
    expect(second).toMatchObject({ code: 1, stderr: expect.stringContaining(id) });
    expect((await project.run(['runs:signal', id, 'ci', '{"passed":true}'])).code).toBe(0);
  });

  await terminal.shows(/Bake +\d+m \d\ds left/);
  await restart();
  await terminal.shows(/Bake +\d+m \d\ds left/);
  expect(await versionsIn(project)).toEqual(Array(5).fill('1.1.0'));
  expect((await project.run(['runs:skip', id])).code).toBe(0);

  return terminal;
}

test('a release succeeds', async () => {
  const project = createProject(exampleFiles());
  const terminal = await releaseWithKills(project);

  expect(await terminal.exitCode()).toBe(0);
  expect(terminal.screen()).toContain('1.1.0 is live.');
  expect((await project.runs()).map(({ status }) => status)).toEqual(Array(6).fill('completed'));
});

test('a release that is not healthy fails, and is rolled back', async () => {
  const project = createProject(exampleFiles());
  const terminal = await releaseWithKills(project, '--unhealthy');

  expect(await terminal.exitCode()).toBe(1);
  expect(terminal.screen()).toMatch(/web-5 is back on 1\.0\.0.*The run was rolled back/s);
  expect(await releaseIn(project)).toMatchObject({ status: 'failed', rollback: 'done', failedAtStep: 'stepCheck' });
  expect(await versionsIn(project)).toEqual(Array(5).fill('1.0.0'));
});

test('the stand-in CI reports back without a server', async () => {
  const project = createProject(exampleFiles());
  const { code, stdout } = await project.run(['release', '1.1.0', '--alone', '--bake=1'], 'yes\nyes\n');

  expect({ code, stdout }).toEqual({ code: 0, stdout: expect.stringContaining('1.1.0 is live.') });
});

test('on a server, the stand-in CI posts to the address', async () => {
  const server = await createProject(exampleFiles()).serve();
  const { id } = await server.answer(
    await server.begin('release', { version: '1.1.0', alone: true, bake: 1 }),
    true,
    true,
  );

  await expect.poll(async () => (await server.record(id)).status, { timeout: 40_000 }).toBe('completed');
  // runs:signal would name its sender.
  expect((await server.request('GET', `/runs/${id}/log`)).body).toContain('"ci" has got a message.');
});

test("two people approve a terminal's release, which is killed while it waits for them", async () => {
  const project = createProject(exampleFiles());
  const before = openTerminal(project, ['release', '1.1.0', '--ci=manual']);
  await before.shows(/QA: release.*Operations: release/s);
  await before.kill();

  const { id } = await releaseIn(project);
  const after = openTerminal(project, ['runs:resume', id]);
  await after.shows(/QA: release.*Operations: release/s);
  const server = await project.serve();

  for (const role of ['ops', 'qa']) {
    await addUser(project, role, role);
    const prompt = (await server.record(id)).prompts.find(({ name }) => name === role);
    await (await signedIn(server, role)).answer({ id, prompt }, { approved: true });
    await after.shows(`Approved (${role})`);
  }

  await after.shows('Smoke tests');
  expect(await versionsIn(project)).toEqual(Array(5).fill('1.1.0'));
});
