import fs from 'node:fs';
import { expect, test } from 'vitest';
import { describeWith } from '../support/programs.ts';
import { bin, createProject } from '../support/project.ts';
import { openProgram } from '../support/pty.ts';

const FILES = {
  'commands/db/seed.js': `
    import fs from 'node:fs';
    import { defineCommand } from 'cuecard';

    console.log('noise');
    export default defineCommand({
      signature: '{city} {--format=} {--input=} {--into=} {--force}',
      description: 'Fill: the database',
      arguments: { city: { complete: ({ input }) => (input.force ? ['Forced'] : ['New York', "O'Fallon", 'a:b']) } },
      options: { format: { choices: ['json', 'yaml'] }, input: { complete: 'file' }, into: { complete: 'directory' } },
      handle: (io) => fs.writeFileSync('ran', JSON.stringify(io.rawInput())),
    });`,
  'commands/db/dump.js':
    "import { defineCommand } from 'cuecard'; export default defineCommand({ hidden: true, handle() {} });",
  'paper.txt': '',
  'parts/keep': '',
};

const SET_UP = {
  bash: { args: ['--norc', '-i'], line: 'PS1="$ "; eval "$(cuecard completion bash)"' },
  zsh: { args: ['-f', '-i'], line: 'PS1="$ "; autoload -U compinit; compinit -u; eval "$(cuecard completion zsh)"' },
  fish: {
    args: ['--no-config', '-i'],
    line: 'function fish_prompt; echo -n "\\$ "; end; set -g fish_autosuggestion_enabled 0; cuecard completion fish | source',
  },
};

/** What is typed before Tab, and the words that the command then gets after its name. */
const CASES = [
  ['db:\tx', ['x']],
  ['db s\tx', ['x']],
  ['db:seed New\t', ['New York']],
  ['db:seed "New Y\t', ['New York']],
  ['db:seed O\t', ["O'Fallon"]],
  ['db:seed a:\t', ['a:b']],
  ['db:seed --forc\tF\t', ['--force', 'Forced']],
  ['db:seed x --format y\t', ['x', '--format', 'yaml']],
  ['db:seed x --format=j\t', ['x', '--format=json']],
  ['db:seed x --input=pap\t', ['x', '--input=paper.txt']],
  ['db:seed x --into pa\tkeep', ['x', '--into', 'parts/keep']],
];

for (const [name, { args, line }] of Object.entries(SET_UP)) {
  describeWith(name, `Tab in ${name}`, (program) => {
    test('completes commands, options, choices, paths and values, and runs no handler', async () => {
      const project = createProject({
        ...FILES,
        'bin/cuecard': `#!/bin/sh\nexec "${process.execPath}" "${bin}" "$@"\n`,
      });
      fs.chmodSync(`${project.dir}/bin/cuecard`, 0o755);
      const shell = openProgram(project, program, args, {
        columns: 200,
        env: { PATH: `${project.dir}/bin:${process.env.PATH}` },
      });
      shell.type(`${line}; touch ready\r`);
      await expect.poll(() => project.exists('ready')).toBe(true);

      for (const [typed, expected] of CASES) {
        project.remove('ready');
        shell.type(`cuecard ${typed}; touch ready\r`);
        await expect.poll(() => project.exists('ready')).toBe(true);

        expect(project.read('ran'), shell.screen()).toBe(JSON.stringify(expected));
        project.remove('ran');
      }
    });
  });
}

test('the reply for PowerShell is quoted for it, and nothing else reaches stdout', async () => {
  const project = createProject(FILES);
  const tab = async (line) =>
    (await project.run([], '', { env: { CUECARD_COMPLETE: 'powershell', CUECARD_COMPLETE_LINE: line } })).stdout;

  expect(await tab('cuecard db:')).toBe('values\ndb:seed\tFill: the database\n');
  expect(await tab('.\\cuecard db:seed ')).toBe("values\n'New York'\n'O''Fallon'\na:b\n");
  expect(await tab('cuecard unknown ')).toBe('values\n');
  expect(project.exists('ran')).toBe(false);
  expect((await project.run(['completion', 'powershell'])).stdout).toContain(
    "Register-ArgumentCompleter -Native -CommandName 'cuecard'",
  );
});
