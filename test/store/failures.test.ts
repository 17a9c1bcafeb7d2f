// A store that fails says why, and nothing is acknowledged that it has not stored.
import fs from 'node:fs';
import net from 'node:net';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { injectClock } from '../support/clock.ts';
import { describeOnPostgres, startOwnPostgres, storeIn } from '../support/databases.ts';
import { effectsOf, flowFile } from '../support/flow-file.ts';
import { apiClient, bin, createProject } from '../support/project.ts';

const FILES = {
  'commands/ask.js': flowFile(
    {},
    "async ask() { this.name = await text('Name'); }, greet() { effect('greeted ' + this.name); }",
  ),
  'commands/notes.js': flowFile(
    {},
    "async ask() { for (let turn = 0; ; turn++) { await text('Note'); effect(turn); } }",
  ),
};

const refusal = (advice) => ({
  status: 503,
  body: { error: { code: 'store_failed', message: expect.stringContaining(advice) } },
});

describe('SQLite', () => {
  test('on a disk that takes no more, every acknowledged answer is there afterwards, and no other', async () => {
    const project = createProject(FILES);
    await project.run(['runs:migrate']);
    // Any user can limit the size of a process's files. Only root could mount a small disk.
    const limited = project.launch('sh', [
      '-c',
      'ulimit -f 1500; exec "$@"',
      'sh',
      process.execPath,
      bin,
      'web:serve',
      '--port=0',
    ]);
    const [url] = await vi.waitUntil(() => limited.printed.stdout.match(/http:\/\/127\.0\.0\.1:\d+/), 20_000);
    const server = apiClient(url, project.env.CUECARD_TOKEN);

    let run = await server.begin('notes');
    let acknowledged = 0;
    // The write that fails is that of an answer, or that of the prompt after it.
    while (run.prompt && (await server.submit(run, 'x'.repeat(5000))).status === 200) {
      acknowledged++;
      run = (await server.request('GET', `/runs/${run.id}?wait=1`)).body;
    }

    expect(await server.request('POST', '/runs', { command: 'ask' })).toMatchObject(refusal('has room'));
    await limited.kill();
    const [stored] = await project.runs();
    expect([stored.answers.length, effectsOf(project).length]).toEqual([acknowledged, acknowledged]);
    expect(acknowledged).toBeGreaterThan(0);
  });

  test('a read-only file is named as such, and its run goes on once it can be written', async () => {
    const project = createProject(FILES);
    const file = `${project.dir}/.cuecard/runs.db`;
    await project.run(['ask']);
    const [{ id }] = await project.runs();
    const original = fs.readFileSync(file);
    // Root may write to any file, but SQLite writes to none whose header names a later file format.
    if (process.getuid?.() === 0) fs.writeFileSync(file, Buffer.from(original).fill(3, 18, 19));
    fs.chmodSync(file, 0o400);

    for (const argv of [['ask'], ['runs:resume', id], ['web:serve', '--port=0']])
      expect(await project.run(argv, 'Lost\n')).toMatchObject({
        code: 1,
        stderr: expect.stringContaining('It is read-only'),
      });

    for (const name of ['runs.db', 'runs.db-wal', 'runs.db-shm'])
      fs.rmSync(`${project.dir}/.cuecard/${name}`, { force: true });
    fs.writeFileSync(file, original);
    expect([(await project.run(['runs:resume', id], 'Ada\n')).code, effectsOf(project)]).toEqual([0, ['greeted Ada']]);
  });

  test.each([
    ['overwritten', (bytes) => bytes.fill(0xab, 4096)],
    ['cut short', (bytes) => bytes.subarray(0, 10_000)],
  ])('a file that was %s is named as damaged, and is left as it is', async (_, damage) => {
    const project = createProject(FILES);
    const file = `${project.dir}/.cuecard/runs.db`;
    await project.run(['ask']);
    const damaged = damage(fs.readFileSync(file));
    fs.writeFileSync(file, damaged);

    for (const argv of [['ask'], ['runs:list'], ['web:serve', '--port=0']])
      expect(await project.run(argv, 'Ada\n')).toMatchObject({
        code: 1,
        stderr: expect.stringContaining('It is damaged'),
      });
    expect([effectsOf(project), fs.readFileSync(file).equals(damaged)]).toEqual([[], true]);
  });
});

/** A way to a server that can be cut, and that can leave out what the server says. */
async function openRelay(url) {
  const target = new URL(url);
  const sockets = new Set();
  const relay = { url: '', isCut: false, refusals: 0, drops: (_chunk) => false };
  const server = net.createServer((near) => {
    if (relay.isCut) {
      relay.refusals++;
      return near.destroy();
    }

    const far = net.connect(Number(target.port), '127.0.0.1');
    for (const socket of [near, far])
      sockets.add(socket.on('error', () => {}).on('close', () => [near.destroy(), far.destroy()]));
    near.pipe(far).on('data', (chunk) => relay.drops(chunk, near) || near.write(chunk));
  });
  const cut = () => {
    relay.isCut = true;
    for (const socket of sockets) socket.destroy();
  };

  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  onTestFinished(() => void server.close(cut()));
  return Object.assign(relay, { cut, url: url.replace(`:${target.port}/`, `:${server.address().port}/`) });
}

describeOnPostgres('PostgreSQL', ({ env, database }) => {
  async function openThroughRelay() {
    const variables = env();
    const relay = await openRelay(variables.CUECARD_DATABASE);

    return { relay, project: createProject(FILES, { ...variables, CUECARD_DATABASE: relay.url }) };
  }

  test('a full disk refuses an answer, which counts once it is given again', async () => {
    const project = createProject(FILES, env('filled'));
    const server = await project.serve();
    const run = await server.begin('ask');
    await database().query(`
      CREATE FUNCTION fill() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RAISE disk_full USING MESSAGE = 'could not extend file'; END $$;
      CREATE TRIGGER fill BEFORE INSERT ON filled.events EXECUTE FUNCTION fill()`);

    expect(await server.submit(run, 'Lost')).toMatchObject(refusal('Its disk is full'));
    await database().query('DROP FUNCTION fill CASCADE');
    expect((await server.answer(run, 'Ada')).answers).toMatchObject([{ value: 'Ada' }]);
    expect(effectsOf(project)).toEqual(['greeted Ada']);
  });

  test('while the server cannot be reached requests fail, and afterwards the same node goes on', async () => {
    const { project, relay } = await openThroughRelay();
    const server = await project.serve();
    const run = await server.begin('ask');
    relay.cut();

    expect(await server.submit(run, 'Lost')).toMatchObject(refusal('cannot be reached'));
    expect(await server.request('POST', '/runs', { command: 'ask' })).toMatchObject(refusal('cannot be reached'));
    await expect.poll(async () => (await server.request('GET', '/health')).status).toBe(503);
    relay.isCut = false;

    expect((await server.answer(run, 'Ada')).status).toBe('completed');
    expect([effectsOf(project), (await project.runs()).length]).toEqual([['greeted Ada'], 1]);
  });

  test('a terminal that loses the server stops before the next step, and its run still waits', async () => {
    const { project, relay } = await openThroughRelay();
    const clock = injectClock();
    const terminal = project.start(['ask'], clock.options);
    await expect.poll(() => terminal.printed.stderr).toContain('Name');
    relay.cut();
    terminal.child.stdin.end('Lost\n');
    // It tries again for ten seconds. Let those pass once it has been turned away a few times.
    await expect.poll(() => relay.refusals).toBeGreaterThan(5);
    clock.advance(10_000);

    expect(await terminal.finished).toMatchObject({ code: 1, stderr: expect.stringContaining('cannot be reached') });
    relay.isCut = false;
    expect([await project.runs(), effectsOf(project)]).toMatchObject([[{ status: 'waiting', answers: [] }], []]);
  });

  test('with every notification lost, answers and queued runs are only later', async () => {
    const { project, relay } = await openThroughRelay();
    let lost = 0;
    // A connection that only listens gets nothing but messages of the type A.
    relay.drops = (chunk) => chunk[0] === 0x41 && chunk.at(-1) === 0 && ++lost;
    const [server] = await Promise.all([project.serve(0, ['--no-work']), project.work()]);

    expect((await server.answer(await server.begin('ask'), 'Ada')).status).toBe('completed');
    expect(lost).toBeGreaterThan(2);
  });

  test('after a crash of the server, the nodes keep their runs and take new ones', async () => {
    const postgres = await startOwnPostgres();
    const project = createProject(FILES, storeIn(postgres));
    const [server] = await Promise.all([project.serve(0, ['--no-work']), project.work()]);
    const run = await server.begin('ask');
    await postgres.stop({ crash: true });
    await postgres.start();

    await expect.poll(async () => (await server.request('GET', `/runs/${run.id}`)).status).toBe(200);
    await server.answer(run, 'Ada');
    await server.answer(await server.begin('ask'), 'Bo');
    expect(effectsOf(project)).toEqual(['greeted Ada', 'greeted Bo']);
  });
});
