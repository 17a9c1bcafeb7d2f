import { expect, test } from 'vitest';
import { createProject } from '../support/project.ts';
import { serveInProcess } from './in-process.ts';
import { FILES, send } from './support.ts';

const JSON_TYPE = { 'content-type': 'application/json' };

async function open(env = {}) {
  const project = createProject(FILES, env);

  return { project, server: await project.serve(), bearer: { authorization: `Bearer ${project.env.CUECARD_TOKEN}` } };
}

const cookieOf = ({ headers }) => ({ cookie: headers['set-cookie'][0].split(';')[0] });

test('no API route is reachable without the token or a sign-in', async () => {
  const server = await serveInProcess(FILES);
  const { id } = await server.begin('ops:deploy', { target: 'eu' });
  const routes = [
    ...['session', 'commands', 'runs', `runs/${id}`, `runs/${id}/events`, `runs/${id}/log`, 'unknown'].map((path) => [
      'GET',
      path,
    ]),
    ...['runs', `runs/${id}/answers`, `runs/${id}/cancel`, `runs/${id}/retry`].map((path) => ['POST', path]),
    ['DELETE', `runs/${id}`],
  ];

  for (const [method, path] of routes) {
    const { status, text } = await send(server, method, `/api/${path}`, { cookie: 'cuecard=guess' });
    expect([path, status, JSON.parse(text).error.code]).toEqual([path, 401, 'unauthenticated']);
  }
  expect((await server.settled(id)).status).toBe('waiting');
});

test('the link signs in once, with an HttpOnly SameSite cookie that outlives the server', async () => {
  const { project, server } = await open({ CUECARD_TOKEN: '' });
  const link = server.link.replace(server.url, '');
  expect((await send(server, 'GET', '/api/runs', { authorization: 'Bearer ' })).status).toBe(401);
  expect((await send(server, 'POST', '/api/session', JSON_TYPE, '{"token":""}')).status).toBe(401);

  const first = await send(server, 'GET', link);
  expect(first.headers['set-cookie'][0]).toMatch(/HttpOnly; SameSite=Lax/);
  expect((await send(server, 'GET', link)).headers).not.toHaveProperty('set-cookie');
  expect(project.read('.cuecard/runs.db-wal')).not.toContain(cookieOf(first).cookie.split('=')[1]);

  await server.kill();
  const restarted = await project.serve();
  expect((await send(restarted, 'GET', '/api/runs', cookieOf(first))).status).toBe(200);
  await send(restarted, 'DELETE', '/api/session', cookieOf(first));
  expect((await send(restarted, 'GET', '/api/runs', cookieOf(first))).status).toBe(401);
});

test('changing the token ends the sessions that it began', async () => {
  const { project, server } = await open();
  const signedIn = await send(
    server,
    'POST',
    '/api/session',
    JSON_TYPE,
    JSON.stringify({ token: project.env.CUECARD_TOKEN }),
  );
  expect((await send(server, 'GET', '/api/runs', cookieOf(signedIn))).status).toBe(200);

  project.env.CUECARD_TOKEN = 'another-token-entirely';

  expect((await send(await project.serve(), 'GET', '/api/runs', cookieOf(signedIn))).status).toBe(401);
});

test('guessing the token is cut off', async () => {
  const server = await serveInProcess(FILES);
  const statuses = [];
  for (let guess = 0; guess < 12; guess++)
    statuses.push((await send(server, 'GET', '/api/runs', { authorization: `Bearer ${guess}` })).status);

  expect(statuses).toEqual([...Array(10).fill(401), 429, 429]);
});

test('Host and Origin are checked', async () => {
  const server = await serveInProcess(FILES);
  const bearer = { authorization: `Bearer ${server.token}` };
  const own = `127.0.0.1:${server.port}`;
  const cases = [
    [{ host: own, origin: `http://${own}` }, 201],
    [{ host: `localhost:${server.port}` }, 201],
    [{ host: 'tools.example.test', origin: 'https://tools.example.test' }, 201],
    [{ host: own, origin: 'https://tools.example.test' }, 201],
    [{ host: 'rebound.example.test' }, 403],
    [{ host: '127.0.0.1.example.test' }, 403],
    [{ host: own, origin: 'https://other.example.test' }, 403],
    [{ host: own, origin: 'http://127.0.0.1:1' }, 403],
    [{ host: own, origin: 'null' }, 403],
    [{ host: own, 'sec-fetch-site': 'cross-site' }, 403],
  ];

  for (const [headers, expected] of cases) {
    const { status } = await send(
      server,
      'POST',
      '/api/runs',
      { ...bearer, ...JSON_TYPE, ...headers },
      '{"command":"quiet"}',
    );
    expect([headers, status]).toEqual([headers, expected]);
  }
});

test('every response has the strict policy', async () => {
  const { server, bearer } = await open();
  const { id } = await server.begin('quiet');

  for (const path of ['/', '/nowhere', '/assets/app.js', '/api/runs', '/api/runs/none', `/api/runs/${id}/log`]) {
    const { headers } = await send(server, 'GET', path, bearer);
    expect(headers['content-security-policy'], path).toMatch(
      /^default-src 'none'; script-src 'self'; style-src 'self';/,
    );
    expect(headers['x-content-type-options']).toBe('nosniff');
  }
});

test('only listed commands can be started, by any name', async () => {
  const { project, server } = await open();
  const start = async (command) =>
    (await server.request('POST', '/runs', { command, input: command === 'ship' ? { target: 'eu' } : {} })).status;
  const refused = [
    'private',
    'ops:alias',
    'ops:hidden',
    'o:d',
    'runs:list',
    'ops:../private',
    'ops:constructor',
    '__proto__',
  ];

  expect(await Promise.all(refused.map(start))).toEqual(refused.map(() => 404));
  expect([await start('ship'), await start('quiet')]).toEqual([201, 201]);
  expect((await server.request('GET', '/commands')).body.commands.map(({ name }) => name)).toEqual([
    'ops:chatty',
    'ops:deploy',
    'quiet',
  ]);

  await project.run(['local']);
  expect((await server.submit((await project.runs())[0], 'Ada')).status).toBe(403);
});

test('a body that is too large, too deep or not JSON is refused in words', async () => {
  const server = await serveInProcess(FILES);
  const bearer = { authorization: `Bearer ${server.token}` };
  const large = JSON.stringify({ command: 'x'.repeat(1024 * 1024) });
  const cases = [
    [JSON_TYPE, large, 413, 'larger than 1 MB'],
    [{ ...JSON_TYPE, 'transfer-encoding': 'chunked' }, large, 413, 'larger than 1 MB'],
    [JSON_TYPE, `{"input":${'['.repeat(5000)}${']'.repeat(5000)}}`, 400, 'nested more than 32 deep'],
    [{ 'content-type': 'text/plain' }, '{"command":"quiet"}', 400, 'Send JSON'],
    [JSON_TYPE, '{"command":', 400, 'not valid JSON'],
    [JSON_TYPE, 'null', 400, 'must be a JSON object'],
    [JSON_TYPE, '{"comand":"quiet"}', 400, 'Did you mean command?'],
    [JSON_TYPE, '{"command":"quiet","input":[]}', 400, '"input" must be an object'],
  ];

  for (const [headers, body, status, message] of cases) {
    const response = await send(server, 'POST', '/api/runs', { ...bearer, ...headers, connection: 'keep-alive' }, body);
    expect([response.status, JSON.parse(response.text).error.message]).toEqual([
      status,
      expect.stringContaining(message),
    ]);
  }
});

test('a port that is taken is explained', async () => {
  const { project, server } = await open();

  expect(await project.run(['web:serve', `--port=${server.port}`])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('Another program has that port'),
  });
});
