import { randomBytes } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { freePort } from '../../scripts/postgres.js';
import { addTextIndex } from '../../scripts/text-index.js';
import { timeIn } from '../../src/base/clock.ts';
import { sharedCipher } from '../../src/store/key.ts';
import { findByText } from '../../src/store/postgres/search.ts';
import { openPostgresStore } from '../../src/store/postgres/store.ts';
import { describeOnPostgres } from '../support/databases.ts';
import { flowFile } from '../support/flow-file.ts';
import { createProject, scratchFolder } from '../support/project.ts';
import { rowFor, storeContract } from './contract.ts';
import { historyContract } from './history-contract.ts';

const FILES = {
  'commands/ask.js': flowFile({}, "async ask() { await text('Name'); }"),
  'commands/block.js': flowFile({}, "block() { effect('blocking'); while (fs.existsSync('hold')); }"),
  'commands/flow.js': `
    import { FlowCommand } from 'cuecard';

    export default class extends FlowCommand({}) {
      promptFlowSteps() { return ['one', 'two']; }
      one() { this.line('one'); }
      two() { this.line('two'); }
    }`,
};

describeOnPostgres('PostgreSQL', ({ env, database }) => {
  const tablesIn = async (schema) =>
    (await database().query('SELECT tablename FROM pg_tables WHERE schemaname = $1', [schema])).map(
      ({ tablename }) => tablename,
    );

  test('a process that was up before the last migration cannot claim a run', async () => {
    const project = createProject(FILES, env('mixed'));
    await project.run(['ask']);
    const claimBy = (id) => database().query('UPDATE mixed.runs SET holder = $1, epoch = epoch + 1', [id]);
    await database().query("INSERT INTO mixed.workers VALUES ('old', 'host', 1, '', now(), true)");

    await expect(claimBy('old')).rejects.toThrow('restart this process with that version');
    const [{ id }] = await project.runs();
    expect((await project.run(['runs:resume', id, '--answer=name=Ada'])).code).toBe(0);
  });

  test('a sleeping run has no job until its time nears, and then gets one', async () => {
    const { runs, queue } = await open(env('asleep'));
    const asleep = (id, delay) => rowFor(id, { status: 'waiting', holder: null, wakeAt: timeIn(delay) });
    const jobs = async () => (await database().query('SELECT key FROM asleep_queue.jobs')).map(({ key }) => key);
    await runs.insert(asleep('far', 3_600_000), {});
    await runs.insert(asleep('near', 10_000), {});
    expect(await jobs()).toEqual(['wake near']);

    // Without its job, it is a run that was far from its time when it was stored.
    await database().query("SELECT asleep_queue.remove_job('wake near')");
    const consumer = await queue.consume({ schedules: [], saturatedCommands: () => 'all', takeRun: async () => true });
    onTestFinished(() => consumer.stop());
    await expect.poll(jobs).toEqual(['wake near']);
  });

  async function expectRefusal(variables, ...parts) {
    const { code, stdout, stderr } = await createProject(FILES, variables).run(['flow']);

    expect([code, stdout]).toEqual([1, '']);
    for (const part of parts) expect(stderr).toContain(part);
    expect(stderr).not.toMatch(new RegExp(`hunter2|${new URL(database().url).password}|\\n +at `));
  }

  async function open({ CUECARD_DATABASE, CUECARD_KEY } = env()) {
    const store = await openPostgresStore(CUECARD_DATABASE, sharedCipher(CUECARD_KEY));
    onTestFinished(() => store.close());

    return store;
  }

  describe('the store contract', () => storeContract(() => open()));

  describe('with the index for text that the docs offer', () => {
    async function openIndexed() {
      const store = await open();
      await addTextIndex(database(), store.connection.address.schema);

      return store;
    }

    historyContract(openIndexed, rowFor);

    test('a search goes through it, finds ended and open runs, and takes no wildcards', async () => {
      const { runs, connection } = await openIndexed();
      const notes = { a: 'disk_100% c:\\tmp', b: 'disk 1000', c: 'disk_100%', d: 'other' };
      for (const [id, note] of Object.entries(notes))
        await runs.insert(rowFor(id, { input: { note }, status: id === 'c' ? 'waiting' : 'completed' }), {});
      const list = async (search) => (await runs.listSummaries({ search, limit: 9 })).map(({ id }) => id).join('');

      expect([await list('DISK'), await list('disk_100%'), await list('c:\\tmp'), await list('absent')]).toEqual([
        'cba',
        'ca',
        'a',
        '',
      ]);
      expect((await findByText(connection, 'disk')).sort()).toEqual(['a', 'b', 'c']);
      expect(await findByText((await open()).connection, 'disk')).toBeUndefined();
    });
  });

  test('changes that shared a statement whose reply was lost are stored once, and count as stored', async () => {
    const { runs, connection } = await open();
    const ids = ['a', 'b', 'c', 'd'];
    const event = { number: 1, at: 'now', type: 'status', status: 'running' };
    for (const id of ids) await runs.insert(rowFor(id), {});

    const all = connection.all.bind(connection);
    let lost = [];
    connection.all = async (...statement) => {
      connection.all = all;
      lost = await all(...statement);
      throw new Error('Connection terminated unexpectedly');
    };
    // The fence still holds after this change, so only its mark can tell that it is there.
    const stored = await Promise.all(ids.map((id) => runs.commit(rowFor(id), { fields: {}, events: [event] })));

    expect([lost.length > 1, stored]).toEqual([true, ids.map(() => true)]);
    for (const id of ids) expect(await runs.readEvents(id, 0, 9)).toEqual([event]);
  });

  test('nodes that start together on an empty database all succeed, in a schema of their own', async () => {
    const project = createProject(FILES, { ...env(), CUECARD_DATABASE: database().url });

    const results = await Promise.all(Array.from({ length: 6 }, () => project.run(['flow'])));

    expect(results).toEqual(Array(6).fill({ code: 0, stdout: 'one\ntwo\n', stderr: '' }));
    expect((await project.runs()).map(({ status }) => status)).toEqual(Array(6).fill('completed'));
    expect([await tablesIn('public'), await tablesIn('cuecard')]).toEqual([[], expect.arrayContaining(['runs'])]);
    expect(project.exists('.cuecard/runs.db')).toBe(false);
  });

  test('a missing, malformed or wrong key is refused at the start', async () => {
    const variables = env();
    await createProject(FILES, variables).run(['runs:migrate']);

    await expectRefusal({ ...variables, CUECARD_KEY: '' }, 'PostgreSQL needs CUECARD_KEY', 'openssl rand');
    await expectRefusal({ ...variables, CUECARD_KEY: 'hunter2' }, '32 bytes');
    const wrong = { ...variables, CUECARD_KEY: randomBytes(32).toString('base64') };
    await expectRefusal(wrong, 'CUECARD_KEY is not the key');
    for (const argv of [['web:serve', '--port=0'], ['runs:work']])
      expect(await createProject(FILES, wrong).run(argv)).toMatchObject({ code: 1, stdout: '' });
  });

  test('an address that cannot be used is named with its cause, and without its password', async () => {
    const at = (url) => ({ ...env(), CUECARD_DATABASE: url });
    const { host, pathname } = new URL(database().url);
    await database().query("CREATE DATABASE latin TEMPLATE template0 ENCODING 'LATIN1'");
    await database().query("CREATE USER guest PASSWORD 'hunter2'");

    await expectRefusal(
      at(`postgres://a:hunter2@127.0.0.1:${await freePort()}/runs`),
      'cannot be reached',
      'ECONNREFUSED',
    );
    await expectRefusal(at(`postgres://cuecard:hunter2@${host}/postgres`), 'refused the login');
    await expectRefusal(at(`postgres://cuecard@${host}/postgres`), 'refused the login');
    await expectRefusal(at(`postgres://guest:hunter2@${host}${pathname}?schema=guest`), 'Grant it CREATE');
    await expectRefusal(at(`postgres://cuecard:hunter2/x@${host}/postgres`), 'percent-encoded');
    await expectRefusal(at(new URL('/absent', database().url).href), 'Create it');
    await expectRefusal(at(new URL('/latin', database().url).href), 'UTF8');
    await expectRefusal(at(`${database().url}?schema=a"b`), 'lower-case letters');
  });

  test("another program's schema, and one from a newer version, are refused untouched", async () => {
    await database().query('CREATE SCHEMA shop; CREATE TABLE shop.runs (name text)');
    await expectRefusal(env('shop'), "another program's tables");
    expect([await tablesIn('shop'), await tablesIn('shop_queue')]).toEqual([['runs'], []]);

    const variables = env('newer');
    await createProject(FILES, variables).run(['runs:migrate']);
    await database().query('UPDATE newer.store SET format = 999');
    await expectRefusal(variables, 'written by a newer version');
  });

  test('waiting runs take no connections', async () => {
    const variables = env();
    const url = `${variables.CUECARD_DATABASE}&application_name=counted`;
    const node = await createProject(FILES, { ...variables, CUECARD_DATABASE: url }).serve();

    const runs = await Promise.all(Array.from({ length: 60 }, () => node.begin('ask')));
    const connections = await database().query("SELECT FROM pg_stat_activity WHERE application_name = 'counted'");

    expect(runs.map(({ status }) => status)).toEqual(Array(60).fill('waiting'));
    expect(connections.length).toBeGreaterThan(0);
    expect(connections.length).toBeLessThanOrEqual(16);
  });

  test.each(['usable', 'missing'])(
    'a flood of output arrives whole and masked, with a %s temporary folder',
    async (kind) => {
      const flood = flowFile(
        {},
        `flood() {
        for (let line = 0; line < 150_000; line++) this.line(line + ' ' + 'x'.repeat(60) + (line === 140_000 ? 'hunter2' : ''));
        this.conceal('hunter2');
      }`,
      );
      const folder = scratchFolder();
      const TMPDIR = kind === 'usable' ? folder : path.join(folder, 'absent');
      const node = await createProject({ 'commands/flood.js': flood }, { ...env(), TMPDIR }).serve();

      const { id, status } = await node.begin('flood');
      const lines = (await node.request('GET', `/runs/${id}/log`)).body.trimEnd().split('\n');

      expect([status, lines.length, fs.readdirSync(folder)]).toEqual(['completed', 150_000, []]);
      expect(lines.filter((text, line) => text !== `${line} ${'x'.repeat(60)}`)).toEqual([
        `140000 ${'x'.repeat(60)}********`,
      ]);
    },
  );

  test('a node whose command blocks it keeps its heartbeat', async () => {
    const project = createProject({ ...FILES, hold: '' }, env('blocked'));
    await project.run(['runs:migrate']);
    project.start(['block']);
    await expect.poll(() => project.read('effects')).toBe('blocking\n');

    await database().query("UPDATE blocked.workers SET heartbeat_at = '2000-01-01'");
    await expect
      .poll(() => database().query("SELECT FROM blocked.workers WHERE heartbeat_at > '2001-01-01'"))
      .toHaveLength(1);
  });

  test('a queued run and its job are stored together or not at all', async () => {
    const node = await createProject(FILES, env('together')).serve(0, ['--no-work']);
    await database().query(`
      CREATE FUNCTION refuse() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RAISE 'no job'; END $$;
      CREATE TRIGGER refuse BEFORE INSERT ON together_queue._private_jobs EXECUTE FUNCTION refuse()`);
    expect((await node.request('POST', '/runs', { command: 'flow' })).status).toBe(503);
    await database().query('DROP FUNCTION refuse CASCADE');

    const { id } = await node.post('flow');
    expect(await database().query('SELECT id FROM together.runs')).toEqual([{ id }]);
    expect(await database().query('SELECT key FROM together_queue.jobs')).toEqual([{ key: `run ${id}` }]);
  });

  test('a read-only database is named as such, and nothing runs', async () => {
    const variables = env();
    await createProject(FILES, variables).run(['runs:migrate']);
    const url = `${variables.CUECARD_DATABASE}&options=${encodeURIComponent('-c default_transaction_read_only=on')}`;

    await expectRefusal({ ...variables, CUECARD_DATABASE: url }, 'It is read-only');
  });
});
