import fs from 'node:fs';
import path from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { Calendar } from '../../src/history/days.ts';
import { download, text } from '../../src/index.ts';
import { command, createApp, flow } from '../support/app.ts';
import { createProject } from '../support/project.ts';

const COMMANDS = [
  command({ signature: 'report', history: true }, () => download({ name: 'a.txt', content: 'A' })),
  command({ signature: 'fail {why}', history: true }, (io) => {
    throw new Error(io.argument('why'));
  }),
  flow('ask', { one: () => text('Name') }),
];

function travel(days) {
  vi.setSystemTime(Date.now() + days * 86_400_000);
  onTestFinished(() => vi.useRealTimers());
}

test.each([
  ['UTC', '2030-01-01', '2030-01-01T00:00'],
  ['Asia/Kathmandu', '2030-01-01', '2029-12-31T18:15'],
  ['Pacific/Kiritimati', '2030-01-01', '2029-12-31T10:00'],
  ['Etc/GMT+12', '2030-01-01', '2030-01-01T12:00'],
  // The clocks skipped this midnight.
  ['America/Sao_Paulo', '2018-11-04', '2018-11-04T03:00'],
])('in %s, the day %s begins at %s', (zone, day, start) => {
  expect(new Calendar(zone).startOf(day)).toBe(`${start}:00.000Z`);
});

test('runs:list takes every filter, and explains a wrong date', async () => {
  const app = createApp(COMMANDS);
  await app.execute(['fail', 'Disk full']);
  const [{ createdBy, startedAt }] = await app.records();
  const today = new Calendar().dayOf(Date.parse(startedAt));
  const count = async (...flags) => (await app.execute(['runs:list', '--json', ...flags])).result.length;

  expect(await count(`--user=${createdBy.name}`, '--origin=terminal', `--since=${today}`, `--until=${today}`)).toBe(1);
  expect([await count('--search=DISK'), await count(`--since=${startedAt}`)]).toEqual([1, 1]);
  for (const flag of ['--user=nobody', '--origin=web', `--until=${startedAt}`]) expect(await count(flag)).toBe(0);
  expect(await app.execute(['runs:list', '--since=2030-02-30'])).toMatchObject({
    exitCode: 2,
    errorOutput: expect.stringContaining('"2030-02-30" is not a date'),
  });
});

test('runs:export prints whole records, or cells that no spreadsheet computes', async () => {
  const project = createProject({
    'commands/fail.js': `import { defineCommand } from 'cuecard';
      export default defineCommand({ signature: '{why}', history: true, handle(io) { throw new Error(io.argument('why')); } });`,
  });
  await project.run(['fail', '--', '=1+1;@SUM("a,b")\n -2\u0085']);

  const lines = (await project.run(['runs:export'])).stdout.trimEnd().split('\n');
  expect(lines.map((line) => JSON.parse(line))).toEqual(await project.runs());

  const { stdout } = await project.run(['runs:export', '--format=csv']);
  expect(stdout).toMatch(/^\ufeffid,command,status,.*\n"\w+","fail","failed","terminal",/);
  expect(stdout).toContain(`,"'=1+1;'@SUM(""a,b"")\n' -2",`);
  expect((await project.run(['runs:export', '--status=completed'])).stdout).toBe('');
});

test('runs:prune deletes what ended long ago with its files, and nothing that is open or ended lately', async () => {
  const app = createApp(COMMANDS, { runs: { expireAfter: '90d', retention: '10d' } });
  const files = path.join(path.dirname(app.database), 'runs.files');
  // The download is also saved in the current folder.
  const folder = process.cwd();
  process.chdir(path.dirname(app.database));
  onTestFinished(() => process.chdir(folder));
  for (const argv of ['report', 'fail x', 'ask', 'ask']) await app.execute(argv);
  travel(11);
  await app.resume((await app.records())[0].id, { name: 'Ada' });
  const left = async () => (await app.records()).map((run) => `${run.command} ${run.status}`);

  expect((await app.execute('runs:prune --dry-run')).output).toContain('This would delete 2 runs.');
  expect((await app.execute('runs:prune --older-than=12d')).result.count).toBe(0);
  expect([(await left()).length, fs.readdirSync(files).length]).toEqual([4, 1]);

  expect((await app.execute('runs:prune --status=failed')).result).toMatchObject({ commands: { fail: 1 }, count: 1 });
  expect((await app.execute('runs:prune')).output).toContain('Deleted 1 run.');
  expect([await left(), fs.readdirSync(files)]).toEqual([['ask completed', 'ask waiting'], []]);
});

test.each([
  ['runs:prune', 'give --older-than=90d, or set runs.retention'],
  ['runs:prune --older-than=30', '--older-than is "30". Use a time such as'],
])('%s is refused', async (argv, message) => {
  expect(await createApp(COMMANDS).execute(argv)).toMatchObject({
    exitCode: 2,
    errorOutput: expect.stringContaining(message),
  });
});
