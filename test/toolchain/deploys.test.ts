// A bundle whose surroundings change under it.
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { Home } from '../../src/app/config/home.ts';
import { createProject, scratchFolder } from '../support/project.ts';
import { bundled, command, FLOW } from './support.ts';

const shipped = () => bundled(createProject({ 'commands/ask.js': FLOW }));

test('a run whose folder is gone goes on with --here', async () => {
  const bundle = await shipped();
  const cwd = scratchFolder();
  await bundle.run(['ask'], '', { cwd });
  fs.rmSync(cwd, { recursive: true });
  const [{ id }] = await bundle.runs();

  expect((await bundle.run(['runs:resume', id], 'Ada\n')).stderr).toContain('or add --here');
  expect(await bundle.run(['runs:resume', id, '--here'], 'Ada\n')).toMatchObject({ code: 0, stdout: 'Hello Ada\n' });
});

test('a retry enters the folder where the run started, unless it gets --here', async () => {
  const project = createProject({
    'commands/go.js': command('history: true', "await io.exec('cat', ['note']);"),
    note: 'Found',
  });
  await project.run(['go', '--config', path.join(project.dir, 'cuecard.config.js')], '', { cwd: scratchFolder() });
  const [{ id }] = await project.runs();

  expect((await project.run(['runs:retry', id])).code).toBe(1);
  expect(await project.run(['runs:retry', id, '--here'])).toMatchObject({ code: 0, stdout: 'Found' });
});

test('a shell in a deleted folder is told so', async () => {
  const { launch, file } = await shipped();

  expect(await launch('bash', ['-c', `mkdir old; cd old; rmdir ../old; node ${file} list`]).finished).toEqual({
    code: 1,
    stdout: '',
    stderr: 'The current folder no longer exists. Go to another with "cd".\n',
  });
});

test('a server keeps its browser app when its release is deleted', async () => {
  const bundle = await shipped();
  const server = await bundle.serve();
  await server.begin('ask');
  fs.rmSync(path.dirname(bundle.file), { recursive: true });

  for (const name of ['app.js', 'style.css', 'logo'])
    expect((await fetch(`${server.url}/assets/${name}`)).status).toBe(200);
});

test("runs go to the account's home if HOME is empty, or that of whoever called sudo", () => {
  const folderWith = (variables) => {
    for (const [name, value] of Object.entries({ XDG_STATE_HOME: '', SUDO_USER: undefined, ...variables }))
      vi.stubEnv(name, value);
    return new Home({ name: 'acme' }, undefined).folder;
  };
  const [own, HOME] = [path.join(os.userInfo().homedir, '.local/state/acme'), scratchFolder()];
  onTestFinished(vi.unstubAllEnvs);

  expect(folderWith({ HOME: '' })).toBe(own);
  expect(folderWith({ HOME })).toBe(path.join(HOME, '.local/state/acme'));
  if (process.getuid() !== 0) return;

  fs.chownSync(HOME, 1234, 1234);
  expect(folderWith({ HOME, SUDO_USER: 'ada' })).toBe(own);
});
