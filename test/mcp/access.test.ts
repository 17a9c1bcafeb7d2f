import { describe, expect, test } from 'vitest';
import { flowFile } from '../support/flow-file.ts';
import { addToken, addUser, signedIn } from '../web/people.ts';
import { accept, connect, createTools, runOf, textOf } from './clients.ts';

const ASK = "async ask() { this.line(await text('First') + await text('Second')); }";
const FILES = { 'commands/ask.js': flowFile({}, ASK), 'commands/refund.js': flowFile({ roles: ['finance'] }, ASK) };

describe.each(['2025', '2026'])('the endpoint, in %s', (protocol) => {
  const way = { transport: 'http', protocol };

  test('takes the same tokens, roles and hook as the API, and keeps each run to its starter', async () => {
    const authorize = "web: { authorize: ({ user, action }) => !(user.name === 'mute' && action === 'answer') }";
    const project = createTools(FILES, {}, authorize);
    await addUser(project, 'ada');
    const [ada, mute] = [
      await addToken(project, 'agent', '--user=ada'),
      await addToken(project, 'mute', '--role=finance'),
    ];
    const server = await project.serve();
    const [own, other, admin] = await Promise.all(
      [ada, mute, undefined].map((token) => connect(project, way, { server, token })),
    );
    const toolsOf = async ({ client }) =>
      (await client.listTools()).tools.map(({ name }) => name).filter((name) => !/^cuecard_/.test(name));

    await expect(connect(project, way, { server, token: 'wrong' })).rejects.toThrow();
    expect((await fetch(`${server.url}/mcp`, { method: 'POST' })).status).toBe(401);
    expect([await toolsOf(own), await toolsOf(other)]).toEqual([['ask'], ['ask', 'refund']]);
    await expect(own.call('refund')).rejects.toThrow('There is no tool');
    expect(textOf(await other.call('refund', { answers: { first: 'a' } }))).toContain('You may not answer');

    const run = runOf(await own.call('ask'));
    for (const stranger of [other, admin]) {
      for (const verb of ['read_run', 'continue_run', 'answer_prompt', 'search_options', 'cancel_run'])
        expect(textOf(await stranger.onRun(verb, run))).toContain('There is no run');
    }
    expect((await admin.call('cuecard_read_run')).structuredContent.runs).toEqual([]);

    const person = await signedIn(server, 'ada');
    expect((await person.request('POST', '/api/runs', { command: 'ask' })).status).toBe(404);
    expect(await person.answer(run, 'In the browser')).toMatchObject({ prompt: { name: 'second' } });

    await project.run(['web:tokens:revoke', 'agent']);
    await expect(own.onRun('read_run', run)).rejects.toThrow();
  });

  test('goes on at another process after a restart', async () => {
    const project = createTools(FILES);
    const { call, onRun, server } = await connect(project, way);
    const run = runOf(await call('ask', { answers: { first: 'a' } }));

    await server.kill();
    await project.serve(server.port);
    expect(textOf(await onRun('answer_prompt', run, { value: 'b' }))).toMatch(/^ab\n/);
  });
});

test('the request state works at any process, but only unchanged, for its user, its tool and its prompt', async () => {
  const project = createTools(FILES);
  const token = await addToken(project, 'other', '--role=admin');
  const way = { transport: 'http', protocol: '2026' };
  const options = { elicit: [], inputRequired: { autoFulfill: false } };
  const [one, two] = [await connect(project, way, options), await connect(project, way, options)];
  const stranger = await connect(project, way, { ...options, server: one.server, token });
  const round = ({ client }, requestState, value, name = 'ask') =>
    client.callTool(
      { name, arguments: {}, requestState, inputResponses: value && { prompt: accept({ value }) } },
      { allowInputRequired: true },
    );
  const labelOf = ({ inputRequests }) => inputRequests.prompt.params.message;

  const { requestState: first } = await round(one);
  const altered = first.slice(0, 50) + (first[50] === 'A' ? 'B' : 'A') + first.slice(51);
  for (const attempt of [
    () => round(one, altered, 'x'),
    () => round(stranger, first, 'x'),
    () => round(one, first, 'x', 'refund'),
  ])
    await expect(attempt()).rejects.toThrow('requestState is not valid');

  expect(labelOf(await round(two, first, 'a'))).toBe('Second');
  const repeated = await round(one, first, 'meant for the first');
  expect(labelOf(repeated)).toBe('Second');
  expect(textOf(await round(two, repeated.requestState, 'b'))).toBe('ab\n');
});
