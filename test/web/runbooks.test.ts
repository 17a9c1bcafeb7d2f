// Sleeps, batches and rollback, as a client of the HTTP API sees them.
import { expect, test } from 'vitest';
import { describeOnBoth } from '../support/databases.ts';
import { effectsOf } from '../support/flow-file.ts';
import { openStream } from './hosts.ts';
import { createRunbooks, plainFile, reaches } from './runbooks.ts';

const batchOf = ({ id, batches }) => `/runs/${id}/batches/${encodeURIComponent(batches[0].id)}`;
const skipOf = ({ id, waits }) => `/runs/${id}/waits/${encodeURIComponent(waits[0].id)}/skip`;

describeOnBoth('the API', ({ env }) => {
  test('lists items by status and in pages, and exports them safely', async () => {
    const server = await createRunbooks({ env: env() }).serve();
    const run = await server.begin('load');
    const get = async (rest) => (await server.request('GET', batchOf(run) + rest)).body;

    expect(run).toMatchObject({ status: 'completed', failedItems: 2, batches: [{ done: 3, failed: 2, total: 5 }] });
    expect(await get('/items?status=failed&limit=1')).toEqual({
      items: [{ number: 2, key: '=1+1', status: 'failed', attempts: 1, message: 'Wrong: =1+1', runId: null }],
      next: 2,
    });
    expect(await get('/items?status=failed&limit=1&after=2')).toMatchObject({ items: [{ number: 4 }], next: null });
    expect(await get('/items?after=99999999999999999999')).toEqual({ items: [], next: null });
    expect(await get('/items.csv?status=failed')).toBe(
      'number,key,status,attempts,message,runId\n2,"\'=1+1","failed",1,"Wrong: =1+1",\n4,"c,""d""","failed",1,"Wrong: c,""d""",\n',
    );

    for (const query of ['status=lost', 'after=-1', 'limit=0'])
      expect((await get(`/items?${query}`)).error.code).toBe('request_invalid');
    for (const [method, rest] of [
      ['GET', 'none/items'],
      ['GET', '%00/items.csv'],
      ['POST', 'none/pause'],
    ])
      expect((await server.request(method, `/runs/${run.id}/batches/${rest}`)).body.error.code).toBe('batch_not_found');
    for (const action of ['pause', 'resume', 'retry'])
      expect((await server.request('POST', `${batchOf(run)}/${action}`)).status).toBe(409);
  });

  test('exports more items than one page holds', async () => {
    const many = plainFile(
      "await each(Array.from({ length: 2500 }, (_, n) => n), { name: 'n', concurrency: 50 }, () => {});",
    );
    const server = await createRunbooks({ files: { 'commands/many.js': many }, env: env() }).serve();
    const { body } = await server.request('GET', `${batchOf(await server.begin('many'))}/items.csv`);

    expect(
      body
        .trim()
        .split('\n')
        .slice(1)
        .map((line) => Number.parseInt(line, 10)),
    ).toEqual(Array.from({ length: 2500 }, (_, index) => index + 1));
  });

  test("pauses, retries and resumes a worker's batch, across a restart", async () => {
    const project = createRunbooks({ files: { 'hold-b': '' }, env: env() });
    const [server, worker] = await Promise.all([project.serve(0, ['--no-work']), project.work()]);
    const run = await reaches(server, await server.post('load'), { batches: [{ done: 1, failed: 1 }] });
    const control = async (action) =>
      expect(await server.request('POST', `${batchOf(run)}/${action}`)).toMatchObject({ status: 200 });

    await control('pause');
    project.remove('hold-b');
    await reaches(server, run, {
      status: 'waiting',
      waits: [{ kind: 'batch' }],
      batches: [{ state: 'paused', done: 2 }],
    });
    await worker.kill();
    await project.work();

    project.write('fixed', '');
    await control('retry');
    await control('resume');
    await reaches(server, run, { status: 'completed', failedItems: 0, result: { done: 5 } });
    expect(effectsOf(project).sort()).toEqual(['=1+1', 'a', 'b', 'c,"d"', 'e']);
  });

  test('retries the failed items of a failed run', async () => {
    const project = createRunbooks({ env: env() });
    const server = await project.serve();
    const run = await server.begin('strict');
    expect(run).toMatchObject({ status: 'failed', can: { retryItems: true } });

    project.write('fixed', '');
    expect((await server.request('POST', `${batchOf(run)}/retry`)).status).toBe(200);
    await reaches(server, run, { status: 'completed', failedItems: 0 });
    expect(effectsOf(project)).toEqual(['a', 'b']);
  });

  test('rolls back on request, and again after a failed undo', async () => {
    const project = createRunbooks({ files: { stuck: '' }, env: env() });
    const [server] = await Promise.all([project.serve(0, ['--no-work']), project.work()]);
    const run = await server.begin('release');
    const rollBack = () => server.request('POST', `/runs/${run.id}/rollback?wait=20`);
    expect(run).toMatchObject({
      status: 'failed',
      rollback: 'available',
      rollbackMode: 'ask',
      can: { rollBack: true },
    });

    expect((await rollBack()).body).toMatchObject({
      rollback: 'failed',
      rollbackError: { message: expect.stringContaining('is gone') },
    });
    expect((await server.request('DELETE', `/runs/${run.id}`)).status).toBe(409);
    expect((await server.request('POST', '/history/delete', { ids: [run.id] })).body.deleted).toEqual([]);

    project.remove('stuck');
    expect((await rollBack()).body).toMatchObject({
      status: 'failed',
      rollback: 'done',
      error: { message: 'Not healthy' },
    });
    expect([(await rollBack()).status, (await server.request('DELETE', `/runs/${run.id}/rollback`)).status]).toEqual([
      409, 409,
    ]);
    expect(effectsOf(project)).toEqual(['deploy', 'undo']);
  });

  test('counts sleeping runs apart from those that wait for people, and each failure once', async () => {
    const server = await createRunbooks({ env: env() }).serve();
    const [release] = await Promise.all(['release', 'bake', 'build', 'sign', 'load'].map((name) => server.begin(name)));
    await server.request('POST', `/runs/${release.id}/rollback?wait=20`);

    expect((await server.request('GET', '/metrics')).body.split('\n')).toEqual(
      expect.arrayContaining([
        'cuecard_runs{status="waiting"} 1',
        'cuecard_runs_suspended 2',
        'cuecard_items_failed_total{command="load"} 2',
        'cuecard_runs_started_total{command="release"} 1',
        'cuecard_runs_ended_total{command="release",status="failed"} 1',
        'cuecard_rollbacks_total{command="release",outcome="done"} 1',
      ]),
    );
  });
});

test('a long poll gives a sleeping run at once, unless it waits for a prompt or a change', async () => {
  const server = await createRunbooks({ web: "log: 'json'" }).serve();
  const run = await server.begin('rest');
  const poll = async (query) => (await server.request('GET', `/runs/${run.id}?${query}`)).body;
  expect(run).toMatchObject({ status: 'waiting', prompt: null, waits: [{ kind: 'timer', label: 'Rest' }] });
  expect((await poll('wait=1&until=dawn')).error.message).toContain('prompt or change');

  const polls = [poll('wait=20&until=prompt'), poll('wait=20&until=change')];
  expect((await poll('wait=0.2&until=prompt')).waits).toEqual(run.waits);
  await server.request('POST', skipOf(run));

  const [asked, changed] = await Promise.all(polls);
  expect(asked.prompt.label).toBe('Name');
  expect(changed.waits).not.toEqual(run.waits);
});

test('the event stream tells of waits, batches and a rollback, but not for a run that only asks', async () => {
  const files = { 'commands/ask.js': plainFile("await text('Name');"), 'hold-b': '', 'hold-undo': '' };
  const project = createRunbooks({ files });
  const server = await project.serve();
  const watch = ({ id }) => openStream(server, { authorization: `Bearer ${project.env.CUECARD_TOKEN}` }, id);

  const load = await reaches(server, await server.post('load'), { batches: [{ failed: 1 }] });
  const untilLoad = await watch(load);
  await untilLoad(/event: state\ndata: .*"state":"running"/);
  await server.request('POST', `${batchOf(load)}/pause`);
  await untilLoad(/event: state\ndata: .*"state":"paused"/);

  const untilAuto = await watch(await server.post('auto'));
  await untilAuto(/event: state\ndata: .*"rollback":"running"/);
  project.remove('hold-undo');
  await untilAuto(/"rollback":"done".*event: end/s);

  const ask = await server.begin('ask');
  const headers = { authorization: `Bearer ${project.env.CUECARD_TOKEN}`, accept: 'text/event-stream' };
  const stream = await fetch(`${server.url}/api/runs/${ask.id}/events`, { headers });
  await server.answer(ask, 'Ada');
  expect((await stream.text()).match(/^event: .*/gm)).toEqual(['event: end']);
});
