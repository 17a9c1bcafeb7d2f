import { describe, expect, test } from 'vitest';
import { bin, createProject } from '../support/project.ts';
import { openProgram, openTerminal } from '../support/pty.ts';

const FILES = {
  'commands/pick.js': `
    import { writeFileSync } from 'node:fs';
    import { defineCommand, select } from 'cuecard';

    export default defineCommand({
      signature: 'pick',
      async handle(io) {
        writeFileSync('pid', String(process.pid));
        try {
          io.line(await select({ label: 'Region', options: ['Oslo', 'Tokyo'] }));
        } finally {
          writeFileSync('finally', 'ran');
        }
      },
    });`,
  'script.js': `
    import { writeFileSync } from 'node:fs';
    import { select } from 'cuecard';

    const reactions = {
      exit: () => process.exit(7),
      throw: () => { throw new Error('Broken elsewhere'); },
      survive: () => console.log('Handled'),
    };
    if (process.argv[2]) process.once('SIGTERM', reactions[process.argv[2]]);

    writeFileSync('pid', String(process.pid));
    console.log(await select({ label: 'Region', options: ['Oslo', 'Tokyo'] }));`,
};

/** Runs a program and then reads the terminal's modes. Node restores some itself at exit, but not for every signal. */
async function openAtPrompt(...args: string[]) {
  const project = createProject(FILES);
  const script = '"$@"; code=$?; stty -a > modes; exit $code';
  const terminal = openProgram(project, 'sh', ['-c', script, 'sh', process.execPath, ...args]);
  await terminal.shows('❯ Oslo');

  function expectRestored() {
    expect(project.read('modes')).toMatch(/ icanon .* echo /s);
    expect(terminal.cursor().visible).toBe(true);
    expect(terminal.emulator.modes).toMatchObject({ bracketedPasteMode: false, wraparoundMode: true });
    expect(terminal.screen()).not.toContain('╰─');
  }

  return { project, terminal, expectRestored, signal: (name) => process.kill(Number(project.read('pid')), name) };
}

describe('the terminal is restored', () => {
  test('after Ctrl-C, which runs finally blocks and exits 130', async () => {
    const { project, terminal, expectRestored } = await openAtPrompt(bin, 'pick');
    terminal.press('ctrl+c');

    expect(await terminal.exitCode()).toBe(130);
    expect(project.read('finally')).toBe('ran');
    expectRestored();
  });

  test('after a signal that a command handles', async () => {
    const { project, terminal, signal, expectRestored } = await openAtPrompt(bin, 'pick');
    signal('SIGINT');

    expect(await terminal.exitCode()).toBe(130);
    expect(project.read('finally')).toBe('ran');
    expectRestored();
  });

  test.each([
    ['SIGINT', [], 130],
    ['SIGTERM', [], 143],
    ['SIGHUP', [], 129],
    ['SIGTERM', ['exit'], 7],
    ['SIGTERM', ['throw'], 1],
  ])('when %s reaches a plain script that reacts with %j', async (name, reaction, code) => {
    const { terminal, signal, expectRestored } = await openAtPrompt('script.js', ...reaction);
    signal(name);

    expect(await terminal.exitCode()).toBe(code);
    expectRestored();
  });
});

test('a prompt goes on after a signal that its script survives', async () => {
  const { terminal, signal, expectRestored } = await openAtPrompt('script.js', 'survive');
  signal('SIGTERM');
  await terminal.shows('Handled\n╭─ Region');
  terminal.press('down', 'enter');

  expect(await terminal.exitCode()).toBe(0);
  expect(terminal.screen()).toBe('Handled\n✓ Region › Tokyo\nTokyo');
  expectRestored();
});

test('Ctrl-Z gives the shell a sound terminal, and fg brings the prompt back as it was', async () => {
  const project = createProject(FILES);
  const shell = openProgram(project, 'sh', ['-i'], { env: { PS1: 'ready> ', NODE: process.execPath } });
  await shell.shows('ready>');
  shell.type('"$NODE" script.js\r');
  await shell.shows('❯ Oslo');
  shell.press('down', 'ctrl+z');

  await shell.shows(/Stopped.*\nready>/);
  expect(shell.cursor().visible).toBe(true);
  shell.type('stty -a > modes; fg\r');
  await shell.shows('❯ Tokyo');
  expect(project.read('modes')).toMatch(/ icanon .* echo /s);

  shell.press('enter');
  await shell.shows('✓ Region › Tokyo\nTokyo\nready>');
});

test.each([
  ['ctrl+c', 130],
  ['ctrl+d', 2],
])('in line mode, %s exits %i', async (key, code) => {
  const project = createProject(FILES);
  const terminal = openTerminal(project, ['pick', '--no-ansi']);
  await terminal.shows(/^>$/m);
  terminal.press(key);

  expect(await terminal.exitCode()).toBe(code);
  expect(project.read('finally')).toBe('ran');
  expect(terminal.written()).not.toContain('\x1b');
});
