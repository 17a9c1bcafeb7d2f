import { expect, test } from 'vitest';
import { bin, createProject } from '../support/project.ts';

const FILES = {
  'commands/notes.js': `
    import { confirm, defineCommand, text } from 'cuecard';

    export default defineCommand({
      signature: 'notes',
      async handle(io) {
        io.line(await text('Note'));
        io.line(String(await confirm({ label: 'Keep it?', name: 'keep', default: true })));
      },
    });`,
  'commands/flood.js': `
    import { defineCommand } from 'cuecard';

    export default defineCommand({
      signature: 'flood {lines}',
      handle(io) {
        for (let line = 0; line < Number(io.argument('lines')); line++) io.line('x'.repeat(999));
        io.warn('Queued: ' + process.stdout.writableLength);
        process.exit(0);
      },
    });`,
  'script.js': `
    import { text } from 'cuecard';

    console.log(await text('First'), await text('Second'));`,
};

/** Runs a line of shell, in which `acme` is the application. */
function shell(line: string) {
  const env = { NODE: process.execPath, BIN: bin };

  return createProject(FILES).launch('sh', ['-c', `acme() { "$NODE" "$BIN" "$@"; }; ${line}`], { env }).finished;
}

test('a command takes its lines and exits while the pipe is still open', async () => {
  const { child, printed, finished } = createProject(FILES).start(['notes']);
  child.stdin.write('one\n');
  await expect.poll(() => printed.stderr).toContain('Keep it?');
  child.stdin.write('no\nleft over\n');

  expect(await finished).toEqual({ code: 0, stdout: 'one\nfalse\n', stderr: 'Note: one\nKeep it? No\n' });
});

test('so does a plain script, whose prompts share what was read ahead', async () => {
  const { child, finished } = createProject(FILES).launch(process.execPath, ['script.js']);
  child.stdin.write('one\ntwo\n');

  expect(await finished).toMatchObject({ code: 0, stdout: 'one two\n' });
});

test.each([
  ['acme notes <&-', 'note'],
  ['acme notes < /dev/null', 'note'],
  ['echo one > answers; acme notes < answers', 'keep'],
  ['echo one | acme notes', 'keep'],
])('%s exits 2 and names the missing answer', async (line, name) => {
  const { code, stdout, stderr } = await shell(line);

  expect(code).toBe(2);
  expect(stderr).toContain(`--answer ${name}=`);
  expect(stdout).not.toContain('true');
});

test('megabytes reach a slow reader without queueing in memory, even with process.exit', async () => {
  const { stdout, stderr } = await shell('acme flood 8000 | { read first; sleep 0.3; wc -c; }');

  expect(Number(stdout)).toBe(7_999_000);
  expect(stderr).toContain('Queued: 0\n');
});

test('an endless loop into head stops quietly', async () => {
  const { stdout, stderr } = await shell('acme flood Infinity | head -1');

  expect({ stdout, stderr }).toEqual({ stdout: `${'x'.repeat(999)}\n`, stderr: '' });
});
