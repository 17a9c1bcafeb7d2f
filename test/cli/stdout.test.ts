// Text goes straight to the descriptor until something makes `process.stdout`. No reader may notice.
import { expect, test } from 'vitest';
import { bin, createProject } from '../support/project.ts';
import { command } from '../toolchain/support.ts';

const projectThat = (body) => createProject({ 'commands/say.js': command('', body) });
const inShell = (project, line) => project.launch('bash', ['-c', line.replace('say', `node ${bin} say`)]).finished;

test.each(['say | cat', 'say > file; cat file', 'say'])(
  'lines keep their order around console.log: %s',
  async (line) => {
    const project = projectThat(`
    io.line('one'); io.write('twö ');
    console.log('three'); io.line('four');
    process.stdout.write('five\\n'); io.line('six');`);

    expect(await inShell(project, line)).toEqual({ code: 0, stdout: 'one\ntwö three\nfour\nfive\nsix\n', stderr: '' });
  },
);

test('whoever replaces process.stdout.write gets the lines from then on', async () => {
  const project = projectThat(`
    io.line('one');
    const write = process.stdout.write.bind(process.stdout);
    process.stdout.write = (text) => write(String(text).toUpperCase());
    io.line('two');`);

  expect((await project.run(['say'])).stdout).toBe('one\nTWO\n');
});

test('all arrives through a full pipe that does not block, even before process.exit()', async () => {
  const project = projectThat("io.line('ä'.repeat(500_000)); io.line('end'); process.exit(0);");
  const unblock = "perl -MFcntl -e 'fcntl(STDOUT, F_SETFL, O_NONBLOCK) or die; exec @ARGV'";
  const { stdout, stderr } = await inShell(project, `${unblock} say | (sleep 1; cat)`);

  expect(stderr).toBe('');
  expect(stdout === `${'ä'.repeat(500_000)}\nend\n`).toBe(true);
});

test('a reader that has gone ends an endless command quietly, and a full disk is a failure', async () => {
  const endless = await inShell(projectThat("for (;;) io.line('y');"), 'set -o pipefail; say | head -1');
  const full = await inShell(projectThat("io.line('y'.repeat(5000));"), 'ulimit -f 1; say > file');

  expect(endless).toEqual({ code: 141, stdout: 'y\n', stderr: '' });
  expect(full).toMatchObject({ code: 1, stderr: expect.stringContaining('EFBIG') });
});

test('what a file prints while Tab imports it stays out of the reply', async () => {
  const before = "import { note } from 'cuecard'; note('first'); console.log('second');";
  const project = createProject({ 'commands/noisy.js': command('', '', before) });
  const env = { CUECARD_COMPLETE: 'bash', CUECARD_COMPLETE_LINE: 'acme no', CUECARD_COMPLETE_WORD: 'no' };

  expect(await project.run([], '', { env })).toMatchObject({ code: 0, stdout: 'values\nnoisy\n' });
});

test.each([
  ['', []],
  ['history: true', [{ status: 'interrupted' }]],
])('a reader that has gone also ends a command that only uses console.log: %s', async (definition, runs) => {
  const loop =
    "while (!io.signal.aborted) { console.log('y'); await new Promise((resolve) => setTimeout(resolve, 5)); }";
  const project = createProject({ 'commands/say.js': command(definition, loop) });

  expect(await inShell(project, 'set -o pipefail; say | head -1')).toEqual({ code: 141, stdout: 'y\n', stderr: '' });
  expect(await project.runs()).toMatchObject(runs);
});

test('so it does after a loop of console.log that never yields', async () => {
  const project = projectThat("for (let line = 0; line < 2000; line++) console.log('y'.repeat(100));");

  expect(await inShell(project, 'set -o pipefail; say | head -0')).toEqual({ code: 141, stdout: '', stderr: '' });
});
