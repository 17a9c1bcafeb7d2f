// Accounts, tokens and requests as somebody, for a project of `createProject`.
import { expect } from 'vitest';

export const PASSWORD = 'correct horse battery';

export async function addUser(project, name, ...roles) {
  const added = await project.run(['web:users:add', name, ...roles.map((role) => `--role=${role}`)], `${PASSWORD}\n`);

  expect(added.code, added.stderr).toBe(0);
}

export async function addToken(project, name, ...flags) {
  const { code, stdout, stderr } = await project.run(['web:tokens:add', name, ...flags]);
  expect(code, stderr).toBe(0);

  return stdout.trim();
}

/** Sends requests with these headers. */
export function clientOf(server, headers = {}) {
  async function request(method, path, body = undefined) {
    const response = await fetch(server.url + path, {
      method,
      headers: { 'content-type': 'application/json', ...headers },
      body: body && JSON.stringify(body),
      redirect: 'manual',
    });
    const isJson = response.headers.get('content-type')?.includes('/json');

    return {
      status: response.status,
      headers: response.headers,
      body: await (isJson ? response.json() : response.text()),
    };
  }

  const get = (path) => request('GET', path);
  const settled = async ({ body }) => (await get(`/api/runs/${body.id}?wait=20`)).body;

  return {
    headers,
    request,
    get,
    begin: async (command, input = {}) => settled(await request('POST', '/api/runs', { command, input })),
    answer: async (run, value) =>
      settled(await request('POST', `/api/runs/${run.id}/answers`, { promptId: run.prompt.id, value })),
  };
}

export const withToken = (server, token) => clientOf(server, { authorization: `Bearer ${token}` });

/** A client with the cookie that a response has set. */
export const withCookie = (server, { headers }) =>
  clientOf(server, { cookie: headers.getSetCookie().at(-1).split(';')[0] });

export async function signedIn(server, name, password = PASSWORD) {
  const response = await clientOf(server).request('POST', '/api/session', { name, password });
  expect(response.status).toBe(200);

  return withCookie(server, response);
}
