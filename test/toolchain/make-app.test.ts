import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { root } from '../../scripts/project.js';
import { answers, bin, createProject, drive, scratchFolder } from '../support/project.ts';
import { openTerminal } from '../support/pty.ts';
import { filesIn, printed } from './support.ts';

const UNINSTALLED = ['-n', ...answers({ install: 'no' })];

function folderWith(files = {}) {
  const dir = scratchFolder();
  const home = scratchFolder();
  const env = { PATH: process.env.PATH, HOME: home, TMPDIR: home, npm_config_update_notifier: 'false' };
  for (const [name, content] of Object.entries(files)) fs.writeFileSync(path.join(dir, name), content);

  return { dir, env, read: (name) => fs.readFileSync(path.join(dir, name), 'utf8'), ...drive(dir, env, bin) };
}

test('in a terminal, it asks where and under what name, and is recorded as a flow', async () => {
  const folder = folderWith({ 'notes.txt': '' });
  const terminal = openTerminal(folder, ['make:app']);

  await terminal.shows('my-app');
  terminal.press('ctrl+u');
  terminal.type('My Shop\r');
  await terminal.shows('my-shop');
  terminal.press('enter');
  await terminal.shows('Install the dependencies now?');
  terminal.type('n\r');

  expect(await terminal.exitCode()).toBe(0);
  expect(terminal.screen()).toContain("cd 'My Shop'\n  npm install\n  npm start -- hello\n  npm run dev\n");
  expect(JSON.parse(folder.read('My Shop/package.json'))).toMatchObject({
    name: 'my-shop',
    scripts: { dev: 'cuecard web:serve --watch' },
  });
  expect(await folder.runs()).toMatchObject([{ command: 'make:app', status: 'completed' }]);
});

test('a fresh repository keeps its README', async () => {
  const folder = folderWith({ 'README.md': 'Mine' });

  expect((await folder.run(['make:app', '.', ...UNINSTALLED])).code).toBe(0);
  expect(folder.read('README.md')).toBe('Mine');
  expect(folder.read('.gitignore')).toContain('.env');
});

test('an existing project gets only a config and a commands folder, and is told how to install', async () => {
  const folder = folderWith({ 'package.json': '{ "name": "old" }' });
  const { stdout } = await folder.run(['make:app', '-n']);

  expect(filesIn(folder.dir)).toEqual(['commands/hello.ts', 'cuecard.config.ts', 'package.json']);
  expect(folder.read('package.json')).toBe('{ "name": "old" }');
  expect(fs.existsSync(/mv (\S+) \. && npm install \.\/cuecard-/.exec(stdout)[1])).toBe(true);
});

test('a CommonJS project that has Cuecard runs what it got at once', async () => {
  const project = createProject({ 'package.json': '{ "name": "old" }' });
  project.remove('cuecard.config.js');

  expect((await project.run(['make:app', '-n'])).stdout).toMatch(/Next:\n {2}npx cuecard hello\n$/);
  expect(await project.run(['hello', '-n', ...answers({ name: 'Ada' })])).toEqual(printed('Hello Ada\n'));
});

test.each([
  ['an application', { 'cuecard.config.mjs': 'export default {};' }, ['.'], 'There is an application already'],
  ['a file as the folder', { notes: '' }, ['notes'], 'notes is a file'],
  ['a file in its way', { 'tsconfig.json': '{}' }, ['.'], 'tsconfig.json is there already'],
  ['a name that npm would refuse', {}, ['shop', ...answers({ name: 'My Shop' })], 'as npm requires'],
  ["Cuecard's own folder", {}, [root], 'the folder of Cuecard itself'],
])('it refuses %s', async (_title, files, words, message) => {
  const folder = folderWith(files);
  const { code, stderr } = await folder.run(['make:app', ...words, ...UNINSTALLED]);

  expect(stderr).toContain(message);
  expect(code).not.toBe(0);
  expect(filesIn(folder.dir).filter((name) => !name.startsWith('.cuecard'))).toEqual(Object.keys(files));
});
