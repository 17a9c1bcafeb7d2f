import { expect, test } from 'vitest';
import { createProject } from '../support/project.ts';
import { command, filesIn, printed, typeCheck } from './support.ts';

test('the files that it writes compile strictly, and run', async () => {
  const project = createProject();

  expect(await project.run(['make:command', 'db:seed-users'])).toEqual(
    printed('Created commands/db/seed-users.ts\nRun it with: cuecard db:seed-users\n'),
  );
  await project.run(['make:command', 'db:index']);
  await project.run(['make:flow', 'class']);
  const { stdout } = await project.run(['make:module', 'order-book']);
  const [, importLine, modulesLine] = /config\.ts:\n(.*)\n(.*)\n/.exec(stdout);
  expect(stdout).toContain('Rename cuecard.config.js');
  project.remove('cuecard.config.js');
  project.write('cuecard.config.ts', `${importLine}\nexport default { ${modulesLine} };`);

  expect(typeCheck(project)).toEqual({ status: 0, stdout: '' });
  expect(await project.run(['db:seed-users', 'Ada', '--yell'])).toEqual(printed('HELLO ADA\n'));
  expect(await project.run(['db:index'])).toEqual(printed('Hello world\n'));
  expect(await project.run(['class', '-n', '--answer', 'name=Ada'])).toEqual(printed('Hello Ada\n'));
  expect(await project.run(['order-book:status'])).toEqual(printed('The order-book module is ready.\n'));
});

test("a command goes into the config's first folder, wherever it is made from", async () => {
  const project = createProject({ 'cuecard.config.js': "export default { commands: ['./cli'] };", 'docs/a.md': '' });
  await project.run(['make:command', 'sync'], '', { cwd: `${project.dir}/docs` });

  expect(project.exists('cli/sync.ts')).toBe(true);
});

test.each([
  [['make:command', '../escape'], 2, 'cannot name a command'],
  [['make:command', "it's"], 2, 'cannot name a command'],
  [['make:flow', 'db:'], 2, 'cannot name a flow'],
  [['make:flow', '_hidden'], 2, 'cannot name a flow'],
  [['make:module', 'a/b'], 2, 'cannot name a module'],
  [['make:command', 'greet'], 1, 'taken by commands/greet.js'],
  [['make:flow', 'hi'], 1, 'taken by commands/greet.js'],
  [['make:flow', 'helpers'], 1, 'taken by commands/helpers.js'],
  [['make:module', 'mail'], 1, 'modules/mail/service.ts is there already'],
])('%j is refused, and writes nothing', async (words, code, message) => {
  const project = createProject({
    'commands/greet.js': command("aliases: ['hi']", ''),
    'commands/helpers.js': '',
    'modules/mail/service.ts': 'mine',
  });

  expect(await project.run(words)).toEqual({ code, stdout: '', stderr: expect.stringContaining(message) });
  expect(filesIn(`${project.dir}/commands`)).toEqual(['greet.js', 'helpers.js']);
  expect(filesIn(`${project.dir}/modules`)).toEqual(['mail/service.ts']);
  expect(project.read('modules/mail/service.ts')).toBe('mine');
});

test('a program with its own executable has none of them', async () => {
  const project = createProject({ 'main.js': "import { Application } from 'cuecard'; await new Application().run();" });

  expect((await project.launch(process.execPath, ['main.js', 'list']).finished).stdout).not.toContain('make:');
  expect((await project.run(['list'])).stdout).toMatch(/make:app.*make:bundle.*make:command.*make:flow.*make:module/s);
});

test('a command that hides a built-in is written with a warning', async () => {
  expect(await createProject({}).run(['make:command', 'list'])).toMatchObject({
    code: 0,
    stderr: expect.stringContaining('hides the built-in command "list"'),
  });
});
