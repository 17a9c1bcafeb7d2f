// A key that is lost or wrong, and runs:rekey.
import { randomBytes } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { openSqlite } from '../../scripts/sqlite.js';
import { download, text } from '../../src/index.ts';
import { sharedCipher } from '../../src/store/key.ts';
import { attendant, createApp, flow } from '../support/app.ts';
import { describeOnBoth } from '../support/databases.ts';
import { flowFile } from '../support/flow-file.ts';
import { createProject, scratchFolder } from '../support/project.ts';

const newKey = () => randomBytes(32).toString('base64');
const COMMANDS = [
  flow('ask', { ask: () => text('Go') }),
  flow('fail', { fail: () => Promise.reject(new Error('No')) }),
  flow('offer', { offer: () => download({ path: import.meta.filename }) }),
];

/** Sets variables until the test ends. By default, the database is a new SQLite file. Gives its key file. */
function use(variables = {}) {
  const database = process.env.CUECARD_DATABASE || path.join(scratchFolder(), 'runs.db');
  for (const [name, value] of Object.entries({ CUECARD_DATABASE: database, ...variables })) vi.stubEnv(name, value);
  onTestFinished(() => vi.unstubAllEnvs());

  return database.replace(/db$/, 'key');
}

/** Runs a command in an application of its own, as another process would. */
async function run(...argv) {
  const app = createApp(COMMANDS);

  return app.execute(argv).finally(() => app.close());
}

const resume = async (id) => (await run('runs:resume', id, '--answer', 'go=on')).result;
const statuses = async () => (await run('runs:list', '--json')).result.map(({ status }) => status);

function onFile(work) {
  const database = openSqlite(process.env.CUECARD_DATABASE);
  try {
    return work(database);
  } finally {
    database.close();
  }
}

/** The first release did not note which key a SQLite database has. */
const forgetKeyCheck = () => onFile((database) => database.exec('DELETE FROM store'));

test.each([
  ['this version', () => {}],
  ['the first release', forgetKeyCheck],
])('a database of %s is refused without its key, and goes on with it', async (_, age) => {
  const keyFile = use();
  const { runId } = await run('ask');
  const key = fs.readFileSync(keyFile, 'utf8');
  age();

  fs.rmSync(keyFile);
  expect((await run('ask')).errorOutput).toMatch(/runs\.key is missing.*backup.*runs:rekey --discard-unreadable/s);
  expect(fs.existsSync(keyFile)).toBe(false);

  fs.writeFileSync(keyFile, newKey());
  expect((await run('ask')).errorOutput).toContain(`cannot be decrypted with the key from ${keyFile}`);
  use({ CUECARD_KEY: newKey() });
  expect((await run('ask')).errorOutput).toContain('cannot be decrypted with the key from CUECARD_KEY');

  use({ CUECARD_KEY: key });
  expect(await statuses()).toEqual(['waiting']);
  expect(await resume(runId)).toBe('on');
});

test('CUECARD_KEY replaces a key file that a command has made before any run needed it', async () => {
  use();
  await run('runs:migrate');
  use({ CUECARD_KEY: newKey() });

  expect(await resume((await run('ask')).runId)).toBe('on');
});

test('a download is enough to tell that a key is wrong for a database of the first release', async () => {
  use();
  await run('offer');
  forgetKeyCheck();
  use({ CUECARD_KEY: newKey() });

  expect((await run('ask')).errorOutput).toContain('cannot be decrypted');
});

test('runs:rekey replaces the key file, and no page opens with the old key', async () => {
  const keyFile = use();
  const { runId } = await run('ask');
  const old = sharedCipher(fs.readFileSync(keyFile, 'utf8'));
  const opensWithOld = () =>
    old.canOpen(
      onFile((database) => database.prepare('SELECT sealed FROM journal').pluck().get()),
      `journal ${runId} 0`,
    );
  expect(opensWithOld()).toBe(true);

  expect(await run('runs:rekey')).toMatchObject({ exitCode: 0, result: { runs: 1, downloads: 0 } });
  expect([opensWithOld(), fs.statSync(keyFile).mode & 0o777]).toEqual([false, 0o600]);
  expect(await resume(runId)).toBe('on');
});

test('runs:rekey mends a database that the first release left with runs under two keys', async () => {
  const keyFile = use();
  const first = await run('ask');
  const [page] = onFile((database) => [
    database.prepare('SELECT * FROM journal').all(),
    database.exec('DELETE FROM journal'),
  ]);
  forgetKeyCheck();
  fs.renameSync(keyFile, `${keyFile}.found`);
  fs.writeFileSync(keyFile, newKey());
  const second = await run('ask');
  onFile((database) =>
    page.map((row) => database.prepare('INSERT INTO journal VALUES (:run_id, :number, :sealed)').run(row)),
  );
  forgetKeyCheck();

  expect((await run('runs:resume', first.runId)).errorOutput).toContain('runs:rekey --old-key-file');
  expect((await run('runs:rekey')).errorOutput).toContain('1 run and 0 downloads');
  expect((await run('runs:rekey', '--old-key-file', `${keyFile}.found`)).exitCode).toBe(0);
  expect([await resume(first.runId), await resume(second.runId)]).toEqual(['on', 'on']);
});

test('a key file that is lost for good is replaced only on request', async () => {
  const keyFile = use();
  await run('ask');
  fs.rmSync(keyFile);

  expect((await run('runs:rekey')).errorOutput).toContain('--discard-unreadable');
  expect(fs.existsSync(keyFile)).toBe(false);
  expect((await run('runs:rekey', '--discard-unreadable')).exitCode).toBe(0);
  expect(await statuses()).toEqual(['cancelled']);
});

describeOnBoth('runs:rekey with CUECARD_KEY', ({ env }) => {
  const useKey = () => use({ CUECARD_KEY: newKey(), ...env() });

  test('needs a new key, waits for processes that work, and shuts out those that still have the old one', async () => {
    useKey();
    const [idle, busy, frontEnd] = [createApp(COMMANDS), createApp(COMMANDS), attendant()];
    await idle.records();
    expect((await run('runs:rekey')).errorOutput).toContain('Set CUECARD_NEW_KEY');
    const asking = busy.execute('ask', { frontEnd });
    await frontEnd.next();

    use({ CUECARD_NEW_KEY: newKey() });
    expect((await run('runs:rekey')).errorOutput).toContain(`The process ${process.pid}`);
    await busy.close();
    expect((await run('runs:rekey')).exitCode).toBe(0);

    expect((await idle.execute('ask')).errorOutput).toContain('has been changed since this process started');
    expect((await run('ask')).errorOutput).toContain('CUECARD_KEY');
    use({ CUECARD_KEY: process.env.CUECARD_NEW_KEY });
    expect(await statuses()).toEqual(['waiting']);
    expect(await resume((await asking).runId)).toBe('on');
  });

  test('gives up what a lost key sealed, and keeps the records', async () => {
    useKey();
    const runs = [await run('ask'), await run('fail'), await run('offer')];
    use({ CUECARD_KEY: newKey() });

    expect((await run('runs:rekey')).errorOutput).toContain('2 runs and 1 download');
    expect((await run('runs:rekey', '--discard-unreadable')).result).toMatchObject({
      discarded: { runs: [runs[0].runId, runs[1].runId], downloads: 1 },
    });
    expect(await statuses()).toEqual(['completed', 'failed', 'cancelled']);
    expect((await run('runs:show', runs[0].runId, '--json')).result.error.message).toContain('key was lost');
    expect(await resume((await run('ask')).runId)).toBe('on');
  });
});

describeOnBoth('runs:rekey that is killed', ({ env }) => {
  const KILL = `
    import crypto from 'node:crypto';
    import fs from 'node:fs';
    const [name, count] = process.env.KILL_AT.split(' ');
    const owner = name in fs ? fs : crypto;
    const original = owner[name];
    let calls = 0;
    owner[name] = (...values) => {
      if (!String(values[0]).includes('cache') && ++calls === Number(count)) process.kill(process.pid, 'SIGKILL');
      return original(...values);
    };`;

  test('loses nothing, and finishes when it is repeated', async () => {
    const variables = env();
    const steps = "async ask() { await download({ name: 'a.txt', content: 'ab'.repeat(300000) }); return text('Go'); }";
    const project = createProject({ 'kill.js': KILL, 'commands/ask.js': flowFile({}, steps) }, variables);
    const rekey = (extra) => project.run(['runs:rekey'], '', { env: { ...next, ...extra } });
    const next = variables.CUECARD_KEY ? { CUECARD_NEW_KEY: newKey() } : {};
    await project.run(['ask']);

    // Before the key file is put in place, and in the middle of the download.
    for (const point of [...(variables.CUECARD_KEY ? [] : ['renameSync 1']), 'createCipheriv 6'])
      expect((await rekey({ NODE_OPTIONS: '--import=./kill.js', KILL_AT: point })).code).toBe(null);
    expect(await rekey()).toMatchObject({ code: 0 });

    const server = await project.serve(0, [], { env: { CUECARD_KEY: next.CUECARD_NEW_KEY } });
    const [waiting] = (await server.request('GET', '/runs')).body.runs;
    const { events } = (await server.request('GET', `/runs/${waiting.id}/events`)).body;
    const { id } = events.find(({ output }) => output?.kind === 'download').output;
    expect((await server.request('GET', `/runs/${waiting.id}/files/${id}`)).body).toBe('ab'.repeat(300000));
    expect((await server.answer(waiting, 'on')).result).toBe('on');
  });
});
