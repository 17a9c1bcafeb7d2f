// Who may do what where a run has several prompts, sleeps, children or a rollback.
import { expect, test } from 'vitest';
import { describeOnBoth } from '../support/databases.ts';
import { clientOf, withCookie } from './people.ts';
import { as, createRunbooks, plainFile, reaches } from './runbooks.ts';

const APPROVED = { approved: true };

const statusOf = async (user, method, path, body = undefined) => (await user.request(method, path, body)).status;
const answer = (user, { id }, prompt, value) =>
  statusOf(user, 'POST', `/api/runs/${id}/answers`, { promptId: prompt.id, value });
const inboxOf = async (user) => (await user.get('/api/approvals')).body.approvals.map(({ label }) => label);
const idsIn = async (user, path) => (await user.get(path)).body.runs.map(({ id }) => id);

async function childrenAtPrompts(server, parent, count) {
  const read = async () => (await server.request('GET', `/runs?parent=${parent.id}&status=waiting`)).body.runs;
  await expect.poll(read).toHaveLength(count);

  return (await read()).reverse();
}

describeOnBoth('access', ({ env }) => {
  test('an approver of the second approval reads the run and decides that one only, also after a restart', async () => {
    const project = createRunbooks({ env: env() });
    const first = await project.serve();
    const run = await reaches(first, await as(first, 'ada', 'finance').begin('sign'), { prompts: [{}, {}] });
    await first.kill();

    const server = await project.serve();
    const [ada, fay, lee] = [as(server, 'ada', 'finance'), as(server, 'fay', 'finance'), as(server, 'lee', 'legal')];
    const [legal, finance] = run.prompts;

    expect(await Promise.all([ada, fay, lee, as(server, 'max', 'admin')].map(inboxOf))).toEqual([
      [],
      ['Finance?'],
      ['Legal?'],
      ['Legal?', 'Finance?'],
    ]);
    expect(await idsIn(fay, '/api/history/runs')).toEqual([run.id]);
    expect((await fay.get(`/api/runs/${run.id}`)).body).toMatchObject({
      allowed: ['read', 'approve'],
      can: { answer: [finance.id] },
    });
    expect((await fay.get(`/api/runs/${run.id}/prompt?promptId=${finance.id}`)).body.prompt).toEqual(finance);
    expect([await answer(fay, run, legal, APPROVED), await answer(ada, run, finance, APPROVED)]).toEqual([403, 403]);

    expect(await answer(fay, run, finance, APPROVED)).toBe(200);
    expect(await answer(fay, run, legal, APPROVED)).toBe(403);
    expect(await answer(as(server, 'flo', 'finance'), run, finance, APPROVED)).toBe(409);
    expect(await answer(lee, run, legal, APPROVED)).toBe(200);
    await reaches(server, run, { result: ['lee', 'fay'] });
  });

  test("a child is judged by its root's roles and exposure", async () => {
    const project = createRunbooks({ env: env() });
    const server = await project.serve();
    const [ada, demoted] = [as(server, 'ada', 'ops'), as(server, 'ada')];
    const parent = await ada.begin('fleet');
    const children = await childrenAtPrompts(server, parent, 2);
    const ids = children.map(({ id }) => id).reverse();

    for (const list of ['/api/runs', '/api/history/runs']) {
      expect(await idsIn(ada, `${list}?parent=${parent.id}`)).toEqual(ids);
      expect(await idsIn(ada, `${list}?parent=none`)).toEqual([parent.id]);
      expect(await idsIn(demoted, list)).toEqual([]);
    }
    expect((await ada.get('/api/history/runs')).body.runs).toMatchObject([
      { parentId: parent.id, waits: [{ kind: 'prompt' }], failedItems: 0, rollback: null },
      {},
      { parentId: null },
    ]);
    expect((await ada.get('/api/history/export?format=csv')).body).toContain(ids[0]);
    expect(await statusOf(ada, 'GET', '/api/runs?parent=nonsense')).toBe(400);
    expect(await statusOf(ada, 'POST', '/api/runs', { command: 'host', input: { name: 'c' } })).toBe(404);

    for (const child of children) {
      expect((await ada.get(`/api/runs/${child.id}`)).body.can.answer).toEqual([child.prompt.id]);
      for (const other of [demoted, as(server, 'bob', 'ops')])
        expect(await answer(other, child, child.prompt, 'x')).toBe(404);
      expect(await answer(ada, child, child.prompt, `v-${child.input.name}`)).toBe(200);
    }
    await reaches(server, parent, { result: { a: 'v-a', b: 'v-b' } });
  });

  test("the root's starter never approves a child, and its approver does not see the parent", async () => {
    const files = {
      'commands/both.js': plainFile("await each([1], { name: 'n', command: 'sign', input: () => ({}) });"),
    };
    const server = await createRunbooks({ files, env: env() }).serve();
    const [ada, lee] = [as(server, 'ada', 'admin'), as(server, 'lee', 'legal')];
    const parent = await ada.begin('both');
    const [child] = await childrenAtPrompts(server, parent, 1);

    expect([await inboxOf(ada), await inboxOf(lee)]).toEqual([[], ['Legal?']]);
    expect(await answer(ada, child, child.prompt, APPROVED)).toBe(403);
    expect(await statusOf(lee, 'GET', `/api/runs/${parent.id}`)).toBe(404);
    expect(await answer(lee, child, child.prompt, APPROVED)).toBe(200);
  });
});

test('web.authorize sees the prompt in question, for answers, searches, uploads and approvals', async () => {
  const files = {
    'commands/many.js': plainFile(`await Promise.all([
      text({ name: 'barred', label: 'First' }),
      search({ name: 'host', label: 'Host', options: () => ['a'] }),
      file({ name: 'notes', label: 'Notes' }),
      search({ name: 'barred-host', label: 'Other host', options: () => ['b'] }),
      file({ name: 'barred-notes', label: 'Other notes' }),
      approval({ name: 'barred-go', label: 'Never?', roles: ['lead'] }),
      approval({ name: 'go', label: 'Go?', roles: ['lead'] }),
    ]);`),
  };
  const web = "authorize: ({ action, run }) => action === 'read' || !run?.prompt?.name.startsWith('barred')";
  const server = await createRunbooks({ files, web }).serve();
  const [ada, lee] = [as(server, 'ada'), as(server, 'lee', 'lead')];
  const run = await reaches(server, await ada.begin('many'), { prompts: Array(7).fill({}) });
  const [barred, host, notes, barredHost, barredNotes, barredGo, go] = run.prompts;
  const path = `/api/runs/${run.id}`;
  const upload = ({ id }) => statusOf(ada, 'POST', `${path}/uploads?promptId=${id}&name=a.txt`, 'text');
  const find = ({ id }) => statusOf(ada, 'GET', `${path}/options?promptId=${id}`);

  expect((await ada.get(path)).body.can.answer).toEqual([host.id, notes.id]);
  expect([await find(host), await find(barredHost)]).toEqual([200, 403]);
  expect(await statusOf(ada, 'POST', `${path}/options?promptId=${host.id}`, { promptId: barredHost.id })).toBe(403);
  expect([await upload(notes), await upload(barredNotes)]).toEqual([201, 403]);
  expect([await answer(ada, run, barred, 'x'), await answer(ada, run, host, 'a')]).toEqual([403, 200]);
  expect(await inboxOf(lee)).toEqual(['Go?']);
  expect([await answer(lee, run, barredGo, APPROVED), await answer(lee, run, go, APPROVED)]).toEqual([403, 200]);
});

test('a hook that refuses a released action refuses the new operations of its kind', async () => {
  const project = createRunbooks({ web: "authorize: ({ user, action }) => !user.roles.includes('no-' + action)" });
  const server = await project.serve();
  const [bake, build, strict, release] = await Promise.all(
    ['bake', 'build', 'strict', 'release'].map((name) => server.begin(name)),
  );
  const batch = `${strict.id}/batches/${encodeURIComponent(strict.batches[0].id)}`;

  for (const [action, method, path, body] of [
    ['answer', 'POST', `${bake.id}/waits/${encodeURIComponent(bake.waits[0].id)}/skip`],
    ['answer', 'POST', `${build.id}/signals`, { name: 'ci' }],
    ['download', 'GET', `${batch}/items.csv`],
    ['cancel', 'POST', `${batch}/pause`],
    ['cancel', 'POST', `${batch}/resume`],
    ['retry', 'POST', `${batch}/retry`],
    ['cancel', 'POST', `${release.id}/rollback`],
    ['cancel', 'POST', `${release.id}/rollback/stop`],
    ['cancel', 'DELETE', `${release.id}/rollback`],
  ])
    expect(await statusOf(as(server, 'max', 'admin', `no-${action}`), method, `/api/runs/${path}`, body), path).toBe(
      403,
    );
});

test('only an administrator skips a sleep that is not skippable', async () => {
  const server = await createRunbooks().serve();
  const [ada, max] = [as(server, 'ada'), as(server, 'max', 'admin')];
  const [bake, rest] = [await ada.begin('bake'), await ada.begin('rest')];
  const skip = (user, { id, waits }) =>
    user.request('POST', `/api/runs/${id}/waits/${encodeURIComponent(waits[0].id)}/skip?wait=20`);

  expect([bake.can.skip, rest.can.skip]).toEqual([[], [rest.waits[0].id]]);
  expect(await skip(ada, bake)).toMatchObject({
    status: 403,
    body: { error: { message: expect.stringContaining('admin') } },
  });
  expect((await skip(max, bake)).body).toMatchObject({ status: 'completed', result: 'baked' });
  expect((await max.get(`/api/runs/${bake.id}/log`)).body).toContain('max');

  const asked = (await skip(ada, rest)).body;
  expect(asked.prompt.label).toBe('Name');
  for (const run of [rest, asked]) expect((await skip(max, run)).body.error.code).toBe('wait_closed');
});

test('a rollback needs its command to be exposed, and dismissing it does not', async () => {
  const project = createRunbooks({ web: "commands: ['bake']" });
  await project.run(['release']);
  const [{ id }] = await project.runs();
  const server = await project.serve();

  expect(await server.record(id)).toMatchObject({ rollback: 'available', can: { rollBack: false } });
  expect((await server.request('POST', `/runs/${id}/rollback`)).body.error.message).toContain('in a terminal');
  expect((await server.request('DELETE', `/runs/${id}/rollback`)).body.rollback).toBe(null);
  expect(project.read('effects')).toBe('deploy\n');
});

test("a temporary server shows its run's children, and no other run", async () => {
  const project = createRunbooks();
  await project.run(['release']);
  const [other] = await project.runs();
  const terminal = project.start(['fleet', '--web']);
  await expect.poll(() => terminal.printed.stderr).toMatch(/sign-in\?code=\S+\n/);
  const link = new URL(terminal.printed.stderr.match(/http:\S+/)[0]);
  const server = { url: link.origin };
  const signedIn = await clientOf(server).get(link.pathname + link.search);
  const guest = withCookie(server, signedIn);
  const children = `/api/history/runs?status=waiting&parent=${signedIn.headers.get('location').split('/').at(-1)}`;

  for (const path of [`/api/runs/${other.id}`, '/api/history/runs', '/api/history/runs?parent=none'])
    expect(await statusOf(guest, 'GET', path)).toBe(404);

  await expect.poll(() => idsIn(guest, children)).toHaveLength(2);
  for (const id of await idsIn(guest, children)) await guest.answer((await guest.get(`/api/runs/${id}`)).body, 'v1');
  expect((await terminal.finished).code).toBe(0);
});
