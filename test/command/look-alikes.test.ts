import { expect, test } from 'vitest';
import { command, createApp } from '../support/app.ts';

const build = command('build {files?*} {--c|cache} {--dry-run} {--title=}');
const run = (line) => createApp([build]).execute(line);

test.each([
  ['build –cache', 'Type --cache instead.'],
  ['build -—cache', 'Type --cache instead.'],
  ['build ーcache', 'Type --cache instead.'],
  ['build —c', 'Type -c instead.'],
  ['build –cvv', 'Type -cvv instead.'],
  ['build –no-cache', 'Type --no-cache instead.'],
  ['build –dry–run', 'Type --dry-run instead.'],
  ['build --dry—run', 'Type --dry-run instead.'],
  ['build –title=a', 'Type --title instead.'],
  ['build --title –cache', '--title needs a value.'],
  ['–help', 'Type --help instead.'],
  ['build --title=“My book”', '--title has curly quotes, which do not keep words together.'],
  ['build --answer name=„Ada Lovelace“', '--answer has curly quotes'],
])('%s is refused with the fix', async (line, message) => {
  expect(await run(line)).toMatchObject({ exitCode: 2, errorOutput: expect.stringContaining(message) });
});

test('a value in curly quotes keeps them, with a warning', async () => {
  expect(await run('build --title=“Ada’s”')).toMatchObject({
    result: { title: '“Ada’s”' },
    errorOutput: expect.stringContaining('The curly quotes around the value of title are part of it.'),
  });
});

test('dashes and quotes in ordinary text pass', async () => {
  expect(await run(['build', '–', '–5', '— Ada', '--title', '“Yes” or “no”', '--', '–cache'])).toMatchObject({
    result: { files: ['–', '–5', '— Ada', '–cache'], title: '“Yes” or “no”' },
    errorOutput: '',
  });
});
