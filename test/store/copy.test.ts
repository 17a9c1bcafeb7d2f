// Moving an application's runs from SQLite to PostgreSQL.
import path from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { copyHistory } from '../../src/store/copy.ts';
import { sharedCipher } from '../../src/store/key.ts';
import { openPostgresStore } from '../../src/store/postgres/store.ts';
import { openSqliteStore } from '../../src/store/sqlite/store.ts';
import { describeOnPostgres } from '../support/databases.ts';
import { effectsOf, flowFile } from '../support/flow-file.ts';
import { createProject, scratchFolder } from '../support/project.ts';
import { addToken, addUser, signedIn, withToken } from '../web/people.ts';
import { rowFor } from './contract.ts';
import { itemFor } from './item-contract.ts';

const FILES = {
  hold: '',
  'sheet.txt': 'rows',
  'commands/order.js': flowFile(
    {},
    `async first() {
      this.secret = await password('Key');
      this.line('Nul \\0, half \\ud83d and whole 🙂');
      await download({ name: 'receipt.txt', content: 'Paid' });
    },
    async second() {
      await this.once('charge', () => effect('charged'));
      return [this.secret.length, await text({ label: 'Name', required: true })];
    }`,
  ),
  'commands/fail.js': flowFile({}, "one() { if (fs.existsSync('hold')) throw new Error('Not yet'); }"),
};

describeOnPostgres('runs:copy', ({ env }) => {
  const COPY = ['runs:copy', '.cuecard/runs.db'];

  test('brings every record as it was, and open runs go on under the new key', async () => {
    const project = createProject(FILES);
    const postgres = { env: env() };
    await addUser(project, 'ada', 'admin');
    const token = await addToken(project, 'robot', '--role=admin');
    const before = await project.serve();
    const waiting = await before.answer(await before.begin('order'), 'hunter2');
    const completed = await before.answer(await before.begin('order'), 'hunter2', 'Bo');
    const failed = await before.begin('fail');
    const read = (server) =>
      Promise.all(
        [waiting, completed, failed].flatMap(({ id }) => [
          server.record(id),
          server.request('GET', `/runs/${id}/events`),
        ]),
      );
    const original = await read(before);

    expect(await project.run(COPY, '', postgres)).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('Stop it'),
    });
    await before.kill('SIGTERM');
    expect((await project.run(COPY, '', postgres)).stdout).toContain('Copied 3 runs, 1 account, 1 token');
    expect((await project.run(COPY, '', postgres)).stdout).toMatch(/Copied 0 runs.*Already there: 3 runs/s);

    project.remove('.cuecard');
    project.remove('hold');
    const after = await project.serve(0, [], postgres);
    expect(await read(after)).toEqual(original);
    const { id } = original[1].body.events.find((event) => event.output?.kind === 'download').output;
    expect((await withToken(after, token).get(`/api/runs/${waiting.id}/files/${id}`)).body).toBe('Paid');
    expect((await (await signedIn(after, 'ada')).answer(waiting, 'Cy')).result).toEqual([7, 'Cy']);
    await after.request('POST', `/runs/${failed.id}/retry`);
    expect([(await after.settled(failed.id)).status, effectsOf(project)]).toEqual([
      'completed',
      ['charged', 'charged'],
    ]);
  });

  test('brings all items, wake-ups, and the locks that runs keep', async () => {
    const file = path.join(scratchFolder(), 'runs.db');
    const source = await openSqliteStore(file);
    const items = Array.from({ length: 2001 }, (_, index) => itemFor(index + 1));
    const kept = { name: 'kept', token: 't', worker: 'gone', runId: 'a', keep: 'end' };
    await source.runs.insert(rowFor('a', { status: 'waiting' }), { items: [...items, itemFor(1, { batch: 'c' })] });
    await source.runs.insert(rowFor('b', { parentId: 'a' }), { wakes: 'a' });
    for (const lock of [kept, { ...kept, name: 'plain', keep: null }]) await source.locks.take(lock);
    await source.close();

    const { CUECARD_DATABASE, CUECARD_KEY } = env();
    const cipher = sharedCipher(CUECARD_KEY);
    const target = await openPostgresStore(CUECARD_DATABASE, cipher);
    onTestFinished(() => target.close());
    await copyHistory(file, target, cipher, new AbortController().signal);

    expect(await target.items.list('a', 'b', { limit: 3000 })).toEqual(items);
    expect(await target.items.lastNumber('a', 'c')).toBe(1);
    expect(await target.runs.findWoken('now')).toMatchObject([{ id: 'a' }]);
    expect(await target.locks.findAll(['kept', 'plain'])).toEqual([kept]);
  });

  test('names a missing target, a missing file and a lost key, and copies nothing', async () => {
    const project = createProject(FILES);
    const postgres = { env: env() };
    await project.run(['order', '--answer', 'key=hunter2']);
    const refusal = async (...args) => (await project.run(...args)).stderr;

    expect(await refusal(COPY)).toContain('Set CUECARD_DATABASE');
    expect(await refusal(['runs:copy', 'runs.db'], '', postgres)).toContain('There is no database "runs.db"');
    expect(await refusal(['runs:copy', 'sheet.txt'], '', postgres)).toContain('not a SQLite database');
    project.remove('.cuecard/runs.key');
    expect(await refusal(COPY, '', postgres)).toContain('no key at hand opens');
    expect((await project.run(['runs:list', '--json'], '', postgres)).stdout.trim()).toBe('[]');
  });
});
