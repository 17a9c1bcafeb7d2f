// Several servers and workers on one database, with no request routed to any particular one.
import { expect, test } from 'vitest';
import { injectClock } from '../support/clock.ts';
import { describeOnBoth } from '../support/databases.ts';
import { effectsOf, flowFile } from '../support/flow-file.ts';
import { createProject } from '../support/project.ts';
import { addUser, clientOf, signedIn } from '../web/people.ts';
import { expectTakeover } from './lease.ts';

const FILES = {
  hold: '',
  'commands/ask.js': flowFile(
    {},
    `async city() {
      effect('entered ' + process.pid);
      this.city = await search({ label: 'City', options: (query) => ['Oslo', 'Rome'].filter((city) => city.startsWith(query)) });
    },
    async secret() { return { length: (await password({ label: 'Key', validate: 'min:4' })).length, pid: process.pid }; }`,
  ),
  'commands/convert.js': flowFile(
    {},
    `async take() { this.upload = await file('Sheet'); },
    async give() {
      await confirm('Convert?');
      await download({ name: 'out.txt', content: fs.readFileSync(this.upload.path, 'utf8').toUpperCase() });
    }`,
  ),
  'commands/alone.js': flowFile({ isolated: true }, "async ask() { await text('Name'); }"),
  'commands/work.js': flowFile({}, "async work() { effect('working'); await held(); }"),
  'commands/block.js': flowFile({}, "block() { effect('blocking'); while (fs.existsSync('hold')); }"),
};

const LEASE = 12_000;

describeOnBoth('several nodes', ({ env, database }) => {
  async function openTwo() {
    const project = createProject(FILES, env());

    return [project, ...(await Promise.all([project.serve(), project.serve()]))];
  }

  test('any node gets a search, an answer and a cancel to the holder, and streams its events', async () => {
    const [project, holder, other] = await openTwo();
    const run = await holder.begin('ask');
    const stream = other.request('GET', `/runs/${run.id}/events`, undefined, { accept: 'text/event-stream' });

    const found = await other.request('GET', `/runs/${run.id}/options?promptId=${run.prompt.id}&q=R`);
    expect(found.body.options).toMatchObject([{ value: 'Rome' }]);
    const second = await other.answer(run, { value: 'Rome', query: 'R' });
    expect((await other.submit(second, 'abc')).status).toBe(422);
    expect(await other.answer(second, 'hunter2')).toMatchObject({ result: { length: 7, pid: holder.child.pid } });
    expect((await stream).body).toMatch(/"status":"completed".*event: end/s);
    expect(effectsOf(project)).toEqual([`entered ${holder.child.pid}`]);

    const working = await holder.post('work');
    expect((await other.request('POST', `/runs/${working.id}/cancel`)).body.status).toBe('cancelled');
  });

  test('of two answers that reach two nodes at once, one counts', async () => {
    const [, first, second] = await openTwo();
    const run = await first.begin('alone');

    const replies = await Promise.all([first.submit(run, 'First'), second.submit(run, 'Second')]);

    expect(replies.map(({ status }) => status).sort()).toEqual([200, 409]);
    expect((await second.settled(run.id)).answers).toMatchObject([
      { value: replies[0].status === 200 ? 'First' : 'Second' },
    ]);
  });

  test('a sign-in and a sign-out on one node hold on the other', async () => {
    const [project, first, second] = await openTwo();
    await addUser(project, 'ada', 'admin');
    const here = await signedIn(first, 'ada');
    const there = clientOf(second, here.headers);

    expect((await there.get('/api/session')).body.user.name).toBe('ada');
    await there.request('DELETE', '/api/session');
    expect((await here.get('/api/commands')).status).toBe(401);
  });

  test('a file that one node takes is read by the next holder, and a download is served by any', async () => {
    const [project, first, second] = await openTwo();
    const run = await first.begin('convert');
    const uploaded = await fetch(`${second.url}/api/runs/${run.id}/uploads?promptId=${run.prompt.id}&name=in.txt`, {
      method: 'POST',
      headers: { authorization: `Bearer ${project.env.CUECARD_TOKEN}` },
      body: 'small letters',
    });
    const waiting = await second.answer(run, (await uploaded.json()).id);
    await first.kill('SIGTERM');

    expect((await second.answer(waiting, true)).status).toBe('completed');
    const third = await project.serve();
    const { events } = (await third.request('GET', `/runs/${run.id}/events`)).body;
    const { id } = events.find((event) => event.output?.kind === 'download').output;
    expect((await third.request('GET', `/runs/${run.id}/files/${id}`)).body).toBe('SMALL LETTERS');
  });

  test('a lock and an idempotency key hold across nodes', async () => {
    const [, first, second] = await openTwo();
    await first.begin('alone');
    expect((await second.request('POST', '/runs', { command: 'alone' })).body.error.code).toBe('command_locked');

    const twins = await Promise.all(
      [first, second, first, second].map((node) =>
        node.request('POST', '/runs', { command: 'ask' }, { 'idempotency-key': 'one' }),
      ),
    );
    expect(new Set(twins.map(({ body }) => body.id))).toEqual(new Set([expect.any(String)]));
    expect((await second.request('GET', '/runs?command=ask')).body.runs).toHaveLength(1);
  });

  test('the runs of a dead node on another machine are taken over once its lease is out', async () => {
    const [variables, clock] = [env(), injectClock()];

    async function passLease() {
      // PostgreSQL tells the age of a heartbeat by its own clock.
      const schema = database && new URL(variables.CUECARD_DATABASE).searchParams.get('schema');
      await database?.().query(
        `UPDATE ${schema}.workers SET heartbeat_at = heartbeat_at - interval '${LEASE} ms' WHERE host LIKE 'machine-%'`,
      );
      // There a jump would also time out any connection that is just being opened.
      if (!database) clock.advance(LEASE);
    }

    await expectTakeover(variables, { options: clock.options, passLease });
  });

  test('a server with --no-work queues runs for a worker, and serves pages while that is blocked', async () => {
    const project = createProject(FILES, env());
    const server = await project.serve(0, ['--no-work']);
    const run = await server.post('block');
    expect([run.status, effectsOf(project)]).toEqual(['queued', []]);

    await project.work();
    await expect.poll(() => effectsOf(project)).toEqual(['blocking']);
    expect((await server.record(run.id)).status).toBe('running');
    expect((await server.request('GET', '/commands')).status).toBe(200);
    project.remove('hold');
    expect((await server.settled(run.id)).status).toBe('completed');
  });

  test('a server with --no-work has a worker take up a waiting run, and says so if there is none', async () => {
    const project = createProject(FILES, env());
    const [server, first] = await Promise.all([project.serve(0, ['--no-work']), project.work()]);
    const run = await server.begin('ask');
    expect(await first.kill('SIGTERM')).toEqual([0, null]);

    const answer = { value: 'Oslo', query: '' };
    expect(await server.submit(run, answer)).toMatchObject({ status: 503, body: { error: { code: 'no_worker' } } });
    const second = await project.work();
    expect((await server.answer(run, answer, 'hunter2')).result.pid).toBe(second.child.pid);
    expect(effectsOf(project)).toEqual([first, second].map(({ child }) => `entered ${child.pid}`));
  });

  test("a terminal continues a server's run although that server's folder is not on its machine", async () => {
    const project = createProject({ ...FILES, 'release/keep': '' }, env());
    const server = await project.serve(0, [], { cwd: `${project.dir}/release` });
    const run = await server.begin('alone');
    await server.kill('SIGTERM');
    project.remove('release');

    expect(await project.run(['runs:resume', run.id], 'Ada\n')).toMatchObject({ code: 0 });
  });
});
