import fs from 'node:fs';
import path from 'node:path';
import { expect, test, vi } from 'vitest';
import { openSqlite } from '../../scripts/sqlite.js';
import { password, select, text } from '../../src/index.ts';
import { createApp, flow } from '../support/app.ts';

const SECRET = 'tiger-"42" (!$&)';

/** Every byte of the database, its write-ahead log included. */
function bytesOf({ database }) {
  const files = fs.readdirSync(path.dirname(database)).filter((name) => name.startsWith('runs.db'));

  return files.map((name) => fs.readFileSync(path.join(path.dirname(database), name), 'latin1')).join('');
}

function countIn({ database }, rows) {
  const connection = openSqlite(database, { readOnly: true });
  const count = connection.prepare(`SELECT count(*) FROM ${rows}`).pluck().get();
  connection.close();

  return count;
}

const journalPages = (app) => countIn(app, 'journal');

async function leak(app, io, secret) {
  io.kept = { secret, list: [`Bearer ${secret}`] };
  io.write(`Key ${secret.slice(0, 3)}`);
  // A commit must fall between the two halves: wait until each run has stored the word before the first.
  await expect.poll(() => countIn(app, "steps WHERE output LIKE 'Key %'") - countIn(app, 'runs')).toBe(0);
  io.line(secret.slice(3));
  io.table(['Key'], [[secret]]);
  io.line(`${JSON.stringify(secret)} ${encodeURIComponent(secret)}`);
  io.line(
    `${Object.assign(new URL('pg://me@db'), { password: secret })} ${new URLSearchParams({ secret })} ${encodeURI(secret)}`,
  );
  await select({ name: 'use', label: `Use ${secret}?`, options: [secret, 'other'], default: secret });
}

test.each([
  ['a password', 'task', { pin: SECRET }, () => password('PIN')],
  ['a secret option', ['task', `--key=${SECRET}`], {}, (io) => io.option('key')],
  ['a concealed value', 'task', {}, (io) => io.conceal(SECRET)],
])('%s is masked in all that is stored, and whole for the command', async (_, line, answers, obtain) => {
  const steps = {
    async use() {
      await leak(app, this, await obtain(this));
    },
    async finish() {
      if ((await text('End')) === 'fail') throw new Error(`Refused ${this.kept.secret}`);
      return this.kept;
    },
  };
  const app = createApp([flow({ signature: 'task {--key=}', options: { key: { secret: true } } }, steps)]);

  const { runId } = await app.execute(line, { answers });
  const waiting = await app.record(runId);
  expect(waiting.prompt).toMatchObject({
    label: 'Use ********?',
    options: [{ label: '********' }, { label: 'other' }],
  });
  expect(waiting.stepOutputs.use).toMatch(/^Key \*{8}\n/);

  await app.resume(runId, { use: SECRET, end: 'fail' });
  expect((await app.record(runId)).error.message).toBe('Refused ********');

  const completed = await app.execute(line, { answers: { ...answers, use: SECRET, end: '' } });
  expect(completed.result.secret).toBe(SECRET);
  expect((await app.record(completed.runId)).result).toEqual({ secret: '********', list: ['Bearer ********'] });
  expect(bytesOf(app)).toContain('Refused');
  expect(bytesOf(app)).not.toMatch(/tiger|er-\\?"42/);
});

test('conceal() also masks what was stored before it', async () => {
  const steps = {
    async early() {
      this.token = await text('Token');
      this.line(`Got ${this.token}`);
    },
    late() {
      this.conceal(this.token);
    },
  };
  const app = createApp([flow('task', steps)]);

  const record = await app.record((await app.execute('task --answer token=tiger-42')).runId);

  expect(record).toMatchObject({
    stepOutputs: { early: 'Got ********\n' },
    context: { token: '********' },
    answers: [{ value: '********' }],
  });
  expect(bytesOf(app)).not.toContain('tiger-42');
});

test('the journal is erased when a run completes, is cancelled or expires', async () => {
  const commands = [flow('task', { ask: () => text('Go') }), flow('fail', { fail: () => 1 })];
  const app = createApp(commands);
  const [first, second] = [await app.execute('task'), await app.execute('task')];
  expect(journalPages(app)).toBeGreaterThan(0);

  await app.resume(first.runId, { go: '' });
  await app.execute(['runs:cancel', second.runId]);
  const hasty = createApp(commands, { runs: { expireAfter: 1 } });
  await Promise.all([hasty.execute('task'), hasty.execute('fail')]);

  await expect.poll(() => app.records().then(() => journalPages(app))).toBe(0);
});

test('a run does not open with another key, and is not harmed by the attempt', async () => {
  const commands = [flow('task', { ask: () => text('Go') })];
  const app = createApp(commands);
  const { runId } = await app.execute('task');
  expect(fs.statSync(app.database.replace(/db$/, 'key')).mode & 0o777).toBe(0o600);

  vi.stubEnv('CUECARD_KEY', Buffer.alloc(32, 1).toString('base64'));
  expect((await createApp(commands).resume(runId)).errorOutput).toContain(
    'cannot be decrypted with the key from CUECARD_KEY',
  );
  vi.stubEnv('CUECARD_KEY', 'short');
  expect((await createApp(commands).resume(runId)).errorOutput).toContain('CUECARD_KEY must hold 32 bytes in base64');

  expect((await app.resume(runId, { go: 'on' })).result).toBe('on');
});
