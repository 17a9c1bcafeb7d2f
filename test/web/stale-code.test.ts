import { expect, test } from 'vitest';
import { withChildren } from '../support/processes.ts';
import { createProject } from '../support/project.ts';
import { plain } from './child-commands.ts';

const FILES = {
  'commands/say.js': `import { word } from '../lib/word.js';\n${plain('return { word };')}`,
  'commands/ask.js': plain("return text('Name');"),
  'lib/word.js': "export const word = 'one';",
};

const warningFor = (file) =>
  `${file} has changed, but this server still runs the code that it loaded before. Restart it, or develop with web:serve --watch.\n`;

const edit = (project, file) => project.write(file, `${project.read(file)}\n// Edited`);

async function stderrOf(server) {
  server.child.kill('SIGTERM');

  return (await server.finished).stderr;
}

test.each([
  ['commands/say.js', []],
  ['lib/word.js', []],
  ['cuecard.config.js', []],
  ['lib/word.js', ['--workers=2']],
])('a server warns once that it runs %s as it was, with %j', async (file, flags) => {
  const project = createProject(FILES);
  const server = withChildren(await project.serve(0, flags));
  await server.begin('say');

  edit(project, file);
  await expect.poll(() => server.begin('say').then(() => server.printed.stderr)).not.toBe('');
  edit(project, 'commands/ask.js');
  await server.begin('ask');
  await server.begin('say');

  expect(await stderrOf(server)).toBe(warningFor(file));
});

test('it warns when a run that has waited goes on with the old code', async () => {
  const project = createProject(FILES);
  const server = await project.serve();
  const waiting = await server.begin('ask');

  edit(project, 'commands/ask.js');
  await server.answer(waiting, 'Ada');

  expect(await stderrOf(server)).toBe(warningFor('commands/ask.js'));
});

test('it says nothing of a file that it loads only after the change, or does not run', async () => {
  const project = createProject(FILES);
  // With the index saved, a server imports no command before its first run.
  await project.run(['list']);
  const server = await project.serve();
  await server.begin('ask');

  project.write('lib/word.js', "export const word = 'two';");
  edit(project, 'commands/ask.js');

  expect((await server.begin('say')).result).toEqual({ word: 'two' });
  expect(await stderrOf(server)).toBe('');
});

test('runs:work warns too', async () => {
  const project = createProject(FILES);
  const [server, worker] = [await project.serve(0, ['--no-work']), await project.work()];
  await server.begin('say');

  edit(project, 'lib/word.js');
  await server.begin('say');

  expect(await stderrOf(worker)).toBe(
    'lib/word.js has changed, but this worker still runs the code that it loaded before. Restart it.\n',
  );
});
