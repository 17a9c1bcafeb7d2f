// Databases that released versions wrote, which every later one must open and continue. They never change.
import { randomBytes } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { gunzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { FORMAT_VERSION as POSTGRES_VERSION } from '../../src/store/postgres/migrate.ts';
import { FORMAT_VERSION as SQLITE_VERSION } from '../../src/store/sqlite/migrations.ts';
import { describeOnPostgres } from '../support/databases.ts';
import { effectsOf } from '../support/flow-file.ts';
import { createProject } from '../support/project.ts';
import { signedIn } from '../web/people.ts';

const FOLDER = path.join(import.meta.dirname, 'formats');
const VERSIONS = fs.readdirSync(FOLDER);

const readKept = (version, name) =>
  JSON.parse(gunzipSync(fs.readFileSync(path.join(FOLDER, version, `${name}.json.gz`))).toString());

function projectFor(version, { key }, database) {
  const project = createProject({}, { CUECARD_DATABASE: database, CUECARD_KEY: key });
  fs.cpSync(path.join(FOLDER, version, 'app'), project.dir, { recursive: true });

  return project;
}

function sqliteProjectFor(version, kept) {
  const project = projectFor(version, kept, 'runs.db');
  for (const [name, content] of Object.entries(kept.files)) project.write(name, Buffer.from(content, 'base64'));

  return project;
}

async function rekey(project) {
  const next = randomBytes(32).toString('base64');
  expect(await project.run(['runs:rekey'], '', { env: { CUECARD_NEW_KEY: next } })).toMatchObject({ code: 0 });
  project.env.CUECARD_KEY = next;
}

/** The sleep ends 300 days after it was kept. Until then it has to hold its lock. */
async function expectRunbooksToContinue(project, server, { runs, address }) {
  const { sleeping, callback, batch, parent, child, rollback } = runs;
  const expectEnd = ({ record }, fields) => expect.poll(() => server.record(record.id)).toMatchObject(fields);
  const [timer] = sleeping.record.waits;

  if (Date.parse(timer.until) > Date.now() + 60_000) {
    expect((await project.run(['bake'])).stderr).toContain(sleeping.record.id);
    await server.request('POST', `/runs/${sleeping.record.id}/waits/${timer.id}/skip`);
  }
  expect((await fetch(server.url + address, { method: 'POST', body: '"v2"' })).status).toBe(202);
  await server.answer(batch.record, 'C');
  await server.answer(child.record, 'v3');
  await server.request('POST', `/runs/${rollback.record.id}/rollback`);

  await expectEnd(sleeping, { result: 'Baked' });
  await expectEnd(callback, { result: 'Built v2' });
  await expectEnd(batch, { result: 'A,C,D,b: It is empty.', failedItems: 1 });
  await expectEnd(parent, { result: 'north,v3,west' });
  await expectEnd(rollback, {
    status: 'failed',
    rollback: 'done',
    stepOutputs: { undoCreate: expect.stringContaining('Dropped orders') },
  });
  expect((await server.request('GET', '/runs?command=host')).body.runs).toHaveLength(3);
  expect(project.exists('address')).toBe(false);
}

async function expectToContinue(project, { runs, token, password, address }) {
  const { waiting, failed, queued, approval, completed } = runs;
  const reader = await project.serve(0, ['--no-work']);
  const get = async (route) =>
    (await reader.request('GET', route, undefined, { authorization: `Bearer ${token}` })).body;

  for (const { record, events } of Object.values(runs)) {
    expect(await get(`/runs/${record.id}`)).toMatchObject({ attempts: [], ...record });
    expect((await get(`/runs/${record.id}/events`)).events).toMatchObject(events);
  }
  const { id } = completed.events.find((event) => event.output?.kind === 'download').output;
  expect(await get(`/runs/${completed.record.id}/files/${id}`)).toBe('Two large');
  expect((await get('/runs?q=post+office')).runs).toMatchObject([{ id: failed.record.id }]);

  const repeated = await project.run(['runs:show', completed.record.id, '--format=answers']);
  expect(repeated.stderr).toMatch(
    completed.record.givenInput ? /Repeat it with/ : /without what was typed.* <input>\n/s,
  );

  await project.work();
  await reader.request('POST', `/runs/${failed.record.id}/retry`);
  const decided = await (await signedIn(reader, 'approver', password)).answer(approval.record, { approved: true });

  expect((await reader.answer(waiting.record, true, 'Main Street')).result).toBe(
    'tea,7,42,Shop,Main Street,0,bigint,é🙂,255',
  );
  expect((await reader.settled(failed.record.id)).result).toBe('tea,7,42,Shop,Low Street,0,bigint,é🙂,255');
  expect([(await reader.settled(queued.record.id)).result, decided.result]).toEqual([
    'Noted later',
    'Approved by approver',
  ]);
  expect((await get(`/runs/${failed.record.id}`)).attempts).toMatchObject([
    { error: failed.record.error, failedAt: failed.record.finishedAt, retriedBy: { type: 'token' } },
  ]);
  expect((await get('/runs?q=post+office')).runs).toMatchObject([{ id: failed.record.id }]);
  if (address) await expectRunbooksToContinue(project, reader, { runs, address });
  expect(effectsOf(project)).toEqual([]);
}

test("today's formats are kept", () => {
  expect(VERSIONS).toEqual(expect.arrayContaining([String(SQLITE_VERSION), String(POSTGRES_VERSION)]));
});

test.each(VERSIONS)('a SQLite file of format %s opens whole, and its runs go on', async (version) => {
  const kept = readKept(version, 'sqlite');

  await expectToContinue(sqliteProjectFor(version, kept), kept);
});

test.each(VERSIONS)('the runs of a SQLite file of format %s go on under a new key', async (version) => {
  const kept = readKept(version, 'sqlite');
  const project = sqliteProjectFor(version, kept);
  await rekey(project);

  await expectToContinue(project, kept);
});

describeOnPostgres('a PostgreSQL database', ({ database, env }) => {
  test.each(VERSIONS)('of format %s opens whole, and its runs go on', async (version) => {
    const kept = readKept(version, 'postgres');
    await database().query('DROP SCHEMA IF EXISTS cuecard, cuecard_queue CASCADE');
    await database().query(kept.dump);

    await expectToContinue(projectFor(version, kept, database().url), kept);
  });

  test.each(VERSIONS)(
    'takes a copy of a SQLite file of format %s, whose runs go on under a new key',
    async (version) => {
      const kept = readKept(version, 'sqlite');
      const project = sqliteProjectFor(version, kept);
      project.env.CUECARD_DATABASE = env().CUECARD_DATABASE;
      expect(await project.run(['runs:copy', 'runs.db'])).toMatchObject({ code: 0 });
      await rekey(project);

      await expectToContinue(project, kept);
    },
  );
});
