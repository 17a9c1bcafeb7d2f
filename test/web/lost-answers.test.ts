import { expect, test } from 'vitest';
import { serveInProcess } from './in-process.ts';
import { clientOf } from './people.ts';

const FILES = {
  'cuecard.config.js': `
    export default {
      web: {
        commands: ['*'],
        authenticate: ({ headers }) => ({ id: headers.get('x-user'), roles: [headers.get('x-role')] }),
        authorize: ({ user }) => user.id !== 'shut-out',
      },
    };`,
  'commands/name.js': `
    import { defineCommand, form } from 'cuecard';
    export default defineCommand({ handle: () => form({ label: 'Site', fields: { name: { kind: 'text', label: 'Name' } } }) });`,
  'commands/refund.js': `
    import { approval, defineCommand } from 'cuecard';
    export default defineCommand({ handle: async () => (await approval({ label: 'Refund?', roles: ['finance'] })).approved });`,
};

const as = (server, name, role, more = {}) => clientOf(server, { 'x-user': name, 'x-role': role, ...more });
const submit = (client, { id, prompt }, value) =>
  client.request('POST', `/api/runs/${id}/answers`, { promptId: prompt.id, value });
const lostTo = (name) => ({
  status: 409,
  body: {
    error: {
      code: 'prompt_closed',
      message: expect.stringContaining(`Already answered by ${name}; yours was not recorded.`),
      answeredBy: name,
    },
  },
});

test('of two answers at once, the second is told whose counts, as is a later review or upload', async () => {
  const server = await serveInProcess(FILES);
  const names = ['ada', 'bob'];
  const clients = names.map((name) => as(server, name, 'admin'));
  const run = await clients[0].begin('name');

  const replies = await Promise.all(clients.map((client, index) => submit(client, run, { name: names[index] })));
  const { name: winner } = (await clients[0].get(`/api/runs/${run.id}?wait=20`)).body.result;

  expect(replies.filter(({ status }) => status !== 200)).toMatchObject([lostTo(winner)]);
  expect(await clients[1].request('POST', `/api/runs/${run.id}/review`, { promptId: run.prompt.id })).toMatchObject(
    lostTo(winner),
  );
  expect(
    await clients[1].request('POST', `/api/runs/${run.id}/uploads?promptId=${run.prompt.id}&name=a`, {}),
  ).toMatchObject(lostTo(winner));
});

test('an approver who can no longer read the run learns who decided, and nobody else does', async () => {
  const server = await serveInProcess(FILES);
  const run = await as(server, 'ada', 'support').begin('refund');
  await as(server, 'bob', 'finance').answer(run, { approved: true });
  const cleo = as(server, 'cleo', 'finance');

  expect(await submit(cleo, run, { approved: false })).toMatchObject(lostTo('bob'));
  expect(await cleo.get(`/api/runs/${run.id}/prompt?promptId=${run.prompt.id}`)).toMatchObject(lostTo('bob'));

  const others = [
    cleo.get(`/api/runs/${run.id}`),
    submit(cleo, { ...run, prompt: { id: 'another' } }, { approved: false }),
    submit(as(server, 'dan', 'support'), run, { approved: false }),
    submit(as(server, 'shut-out', 'finance'), run, { approved: false }),
  ];
  expect((await Promise.all(others)).map(({ status }) => status)).toEqual([404, 404, 404, 404]);
});

test('a request that names another user than its sender does nothing', async () => {
  const server = await serveInProcess(FILES);
  const run = await as(server, 'ada', 'support').begin('refund');
  const bobAs = (name) => as(server, 'bob', 'finance', { 'cuecard-user': `host:${name}` });

  expect(await submit(bobAs('cleo'), run, { approved: true })).toMatchObject({
    status: 409,
    body: { error: { code: 'session_changed' } },
  });
  expect((await bobAs('bob').answer(run, { approved: false })).result).toBe(false);
});
