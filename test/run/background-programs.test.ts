// What exec() does when a program leaves others behind that share its output.
import { expect, onTestFinished, test } from 'vitest';
import { command, createApp } from '../support/app.ts';
import { flowFile } from '../support/flow-file.ts';
import { createProject } from '../support/project.ts';

const isAlive = (pid) => process.kill(pid, 0);

async function execute(script, options = {}) {
  const app = createApp([command('start', (io) => io.exec(script, [], { shell: true, silent: true, ...options }))]);

  return (await app.execute('start')).result;
}

test('it ends while a background program lives on, past its timeout too', async () => {
  const { exitCode, stdout, truncated } = await execute('sleep 600 & echo $!', { timeout: '1s' });
  onTestFinished(() => void process.kill(Number(stdout)));

  expect([exitCode, truncated]).toEqual([0, true]);
  expect(isAlive(Number(stdout))).toBe(true);
});

test('it keeps what a filter passes on a moment later', async () => {
  expect(await execute('(sleep 0.5; echo late) &')).toMatchObject({ stdout: 'late\n', truncated: false });
});

test("it keeps the program's last output when this process is too busy to read it in time", async () => {
  let pauses = 2;
  const onOutput = () => pauses-- > 0 && Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 350);
  const { stdout, stderr } = await execute('sleep 600 & echo $! >&2; seq 30000', { onOutput });
  onTestFinished(() => void process.kill(Number(stderr)));

  expect(stdout.split('\n').slice(-2)).toEqual(['30000', '']);
});

test('a service that it started can still print when Cuecard has exited', async () => {
  const service = 'while test -e hold; do echo tick; sleep 0.05; done; seq 200000 && seq 200000 >&2 && touch survived';
  const project = createProject({
    hold: '',
    'commands/start.js': flowFile(
      {},
      `async run() { await this.exec('(${service}) & echo up', [], { shell: true }); }`,
    ),
  });

  expect(await project.run(['start'])).toMatchObject({ code: 0, stdout: expect.stringContaining('up\n') });
  project.remove('hold');
  await expect.poll(() => project.exists('survived')).toBe(true);
});
