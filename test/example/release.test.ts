// The example application's runbook in a real terminal, whose process is killed at each of its waits.
import { expect, test } from 'vitest';
import { createProject, exampleFiles } from '../support/project.ts';
import { openTerminal } from '../support/pty.ts';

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
