import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { createApp } from '../support/app.ts';
import { createProject } from '../support/project.ts';
import { openTerminal } from '../support/pty.ts';

const command = (definition) =>
  `import { defineCommand, text } from 'cuecard'; export default defineCommand({ ${definition} });`;

const FILES = {
  'commands/greet.js': command(
    "signature: '{name}', history: true, handle: (io) => io.line('Hello ' + io.argument('name'))",
  ),
  'commands/grow.js': command("signature: '{file}', arguments: { file: { complete: 'file' } }, handle() {}"),
  'commands/ask.js': command("handle: async (io) => io.line('Got ' + (await text('Word')))"),
  'commands/login.js': command("signature: '{code}', arguments: { code: { secret: true } }, handle() {}"),
  'commands/hide.js': command("signature: '{word}', handle(io) { io.conceal(io.argument('word')); }"),
  'commands/stray.js': command("handle() { setTimeout(() => { throw new Error('Too late'); }); }"),
  'commands/wait.js': command(`async handle(io) {
    const timer = setInterval(() => {}, 1000);
    const stopped = new Promise((resolve) => io.signal.addEventListener('abort', resolve));
    io.line('Waiting');
    await stopped;
    clearInterval(timer);
  }`),
};

async function openShell(project = createProject(FILES), options = {}) {
  const terminal = openTerminal(project, ['shell'], { rows: 50, ...options });
  await terminal.shows('acme>');

  return terminal;
}

test('each line is a run of its own, and a prompt takes the next piped line', async () => {
  const project = createProject(FILES);
  const { code, stdout, stderr } = await project.run(
    ['shell'],
    'greet Ada\nask\ntea\nshell\ngreet "Bo\ngreet Cy\nexit\ngreet Di\n',
  );

  expect({ code, stdout }).toEqual({ code: 2, stdout: 'Hello Ada\nGot tea\nHello Cy\n' });
  expect(stderr).toMatch(/cannot start inside another.*never closed/s);
  expect((await project.runs()).map(({ input }) => input.name)).toEqual(['Cy', 'Ada']);
});

test('Ctrl-C cancels only the command, and a stray error ends nothing', async () => {
  const terminal = await openShell();
  terminal.type('wait\r');
  await terminal.shows('Waiting');
  terminal.press('ctrl+c');
  await terminal.shows(/Cancelled\.\nacme>$/);

  terminal.type('ask\r');
  await terminal.shows('enter submit');
  terminal.press('ctrl+c');
  await terminal.shows(/Word.*Cancelled\.\nacme>$/s);

  terminal.type('stray\r');
  await terminal.shows('Too late');
  terminal.type('greet Ada\rexit\r');

  expect(await terminal.exitCode()).toBe(0);
  expect(terminal.screen()).toContain('Hello Ada');
});

test('SIGTERM during a command ends the shell', async () => {
  const terminal = await openShell();
  terminal.type('wait\r');
  await terminal.shows('Waiting');

  expect(await terminal.kill('SIGTERM')).toBe(143);
});

test('Tab completes commands and paths, and a paste does not submit', async () => {
  const terminal = await openShell(createProject({ ...FILES, 'my notes/a.txt': '' }));
  terminal.type('g\t');
  await terminal.shows(/acme> gr\ngreet +grow$/);
  terminal.type('o\tmy\t\t');
  await terminal.shows(/acme> grow my\\ notes\/a\.txt$/);

  terminal.press('ctrl+u');
  terminal.paste('greet\nAda\n');
  await terminal.shows(/acme> greet Ada$/);
});

test('the history outlasts the shell, and keeps no secrets', async () => {
  const project = createProject(FILES);
  const first = await openShell(project);
  const secrets = ['login s3cret', 'login s3cret extra', 'ask --answer word=s3cret', 'hide s3cret', ' greet s3cret'];
  first.type(`${['greet Ada', 's3cret', ...secrets].join('\r')}\r`);
  await first.shows(/Hello s3cret\nacme>$/);
  first.press('up');
  await first.shows(/acme> s3cret$/);
  first.press('down', 'ctrl+d');
  await first.exitCode();

  expect(project.read('.cuecard/shell.history')).toBe('greet Ada\n');
  expect(fs.statSync(path.join(project.dir, '.cuecard/shell.history')).mode & 0o777).toBe(0o600);

  const second = await openShell(project);
  second.press('up', 'enter');
  await second.shows('Hello Ada');
});

test('a dumb terminal gets a plain prompt', async () => {
  const terminal = await openShell(createProject(FILES), { env: { TERM: 'dumb' } });
  terminal.type('greet Ada\r');
  await terminal.shows(/acme> greet Ada\nHello Ada\nacme>$/);
  terminal.press('ctrl+d');

  expect(await terminal.exitCode()).toBe(0);
  expect(terminal.written()).not.toContain('\x1b');
});

test("execute() starts no shell, and has none of the executable's own commands", async () => {
  const app = createApp([]);

  expect(await app.execute('shell')).toMatchObject({ exitCode: 2, errorOutput: expect.stringContaining('from code') });
  expect([await app.find('class:run'), await app.find('prompt:text')]).toEqual([undefined, undefined]);
});
