import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { openTerminal } from '../support/pty.ts';
import { createNotes, expectInstalled, PASSWORD } from './support.ts';

const UNATTENDED = ['install', '-n', '--answers', 'answers.yaml'];

test('the example installs in a terminal, with Back, Reset and a killed process', { timeout: 90_000 }, async () => {
  const project = createNotes();
  let terminal = openTerminal(project, ['install'], { rows: 60 });

  async function answer(label, text = '') {
    await terminal.shows(`╭─ ${label}`);
    if (text) terminal.press('ctrl+u');
    terminal.type(`${text}\r`);
  }

  async function upToAdministrator(database) {
    await answer('Continue');
    await answer('Site name', "Ada's notes");
    await answer('I accept', 'y');
    await answer('Database name', database);
    await answer('Add a first note');
    await answer('First note');
    await terminal.shows('╭─ Email');
  }

  await upToAdministrator('first');
  terminal.press('ctrl+r');
  await answer('Start over?', 'n');
  await terminal.shows('╭─ Email');
  terminal.press('shift+tab');
  await terminal.shows(/╭─ Database name.*\n│ {2}first/);
  expect(project.exists('storage/first.db')).toBe(false);
  terminal.press('ctrl+r');
  await answer('Start over?', 'y');
  await upToAdministrator('');

  await terminal.kill();
  terminal = openTerminal(project, ['install'], { rows: 60 });
  await terminal.shows('Continuing the installation at Administrator');
  await answer('Email', 'ada@example.com');
  await answer('Password', PASSWORD);
  await answer('Continue');

  expect(await terminal.exitCode()).toBe(0);
  expectInstalled(project);
  expect(await project.runs()).toHaveLength(1);
});

test('line mode shows information, and asks before it starts over', async () => {
  const terminal = openTerminal(createNotes(), ['install'], { rows: 60, env: { TERM: 'dumb' } });

  await terminal.shows(/OK: Node 20.19 or newer.*Type << to start over\.\n>$/s);
  terminal.type('\r');
  await terminal.shows(/Site name.*>$/s);
  terminal.type('<<\r');
  await terminal.shows('Start over?');
  terminal.type('y\r');
  await terminal.shows(/> y\nRequirements/);
});

test('the example installs unattended, which opens a host that is running and closes the installer', async () => {
  const project = createNotes();
  const server = await project.host();

  expect(await project.run(UNATTENDED)).toMatchObject({ code: 0, stderr: '' });
  expectInstalled(project);
  expect(await (await fetch(server.link())).text()).toMatch(/^Ada's notes/);
  expect(await project.run(UNATTENDED)).toMatchObject({
    code: 1,
    stderr: 'notes is installed already. To install it again, delete .installed.\n',
  });
  expect(JSON.stringify(await project.runs())).not.toContain(PASSWORD);
});

test('work that a killed process left half done waits for a retry', async () => {
  const project = createNotes({
    'pages/slow.ts': `import fs from 'node:fs';
      export default { title: 'Slow', priority: 25, next() {
        fs.appendFileSync('tries', 'x');
        if (fs.readFileSync('tries', 'utf8') === 'x') process.kill(process.pid, 'SIGKILL');
      } };`,
  });

  await project.run(UNATTENDED);
  const { code, stderr } = await project.run(UNATTENDED);
  expect([code, project.read('tries')]).toEqual([1, 'x']);
  expect(stderr).toContain('cut off at Slow');

  expect(await project.run(['runs:retry', stderr.match(/runs:retry (\S+)/)[1], '-n'])).toMatchObject({ code: 0 });
  expectInstalled(project);
});

test('a bundle holds the pages, and keeps the lock file beside it', { timeout: 90_000 }, async () => {
  const project = createNotes();
  expect(await project.run(['make:bundle'])).toMatchObject({ code: 0 });
  project.remove('pages');
  fs.renameSync(path.join(project.dir, 'answers.yaml'), path.join(project.dir, 'dist/answers.yaml'));

  const dir = path.join(project.dir, 'dist');
  expect(await project.launch(process.execPath, ['notes.js', ...UNATTENDED], { cwd: dir }).finished).toMatchObject({
    code: 0,
  });
  expectInstalled({ dir });
  expect(project.exists('dist/notes.files/pages')).toBe(false);
});
