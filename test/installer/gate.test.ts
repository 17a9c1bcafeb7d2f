import { once } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import express from 'express';
import { expect, onTestFinished, test, vi } from 'vitest';
import { createInstallerGate, defineInstaller } from '../../src/main/entry-points/installer.ts';
import { command, createApp, flow } from '../support/app.ts';
import { scratchFolder } from '../support/project.ts';

const TOKEN = 'an-administrators-token';

async function openGate(page = {}) {
  const lockFile = path.join(scratchFolder(), 'lock');
  const pages = [{ title: 'Site', fields: { name: { kind: 'text', label: 'Name' } }, ...page }];
  vi.stubEnv('CUECARD_TOKEN', TOKEN);
  const app = createApp([defineInstaller({ signature: 'install', pages, lockFile }), flow('other', { step() {} })], {
    web: { commands: ['*'] },
  });

  const links = [];
  const printing = vi
    .spyOn(process.stderr, 'write')
    .mockImplementation((text) => links.push(String(text).match(/\/install\S+/)?.[0]) > 0);
  const onInstalled = vi.fn();
  const gate = await createInstallerGate(app, { onInstalled });
  onTestFinished(() => gate.close().then(() => printing.mockRestore()));

  const send = (address, headers = {}, body = undefined) =>
    gate.fetch(
      new Request(`http://localhost${address}`, {
        method: body ? 'POST' : 'GET',
        headers: { 'content-type': 'application/json', ...headers },
        body: body && JSON.stringify(body),
      }),
    );

  async function enter() {
    const cookie = (await send(links.at(-1))).headers.get('set-cookie').split(';')[0];
    const id = (await send('/install/', { cookie })).headers.get('location').split('/').at(-1);
    const read = async () => (await send(`/install/api/runs/${id}?wait=20`, { cookie })).json();

    return { cookie, id, read };
  }

  return { app, gate, links, lockFile, onInstalled, send, enter };
}

test('until it is installed, every request goes to the installer, and only the link opens that', async () => {
  const { app, send, links } = await openGate();

  expect((await send('/shop')).headers.get('location')).toBe('/install/');
  expect((await send('/shop', {}, {})).status).toBe(503);
  expect((await send('/install/api/session', { authorization: `Bearer ${TOKEN}` })).status).toBe(401);
  expect((await send('/install/api/session', {}, { token: TOKEN })).status).toBe(401);
  expect((await send('/install/sign-in?code=wrong')).headers.has('set-cookie')).toBe(false);
  expect(links).toHaveLength(1);
  expect(await app.records()).toEqual([]);
});

test('a link works once, and a new one leads to the same run', async () => {
  const { send, links, enter } = await openGate();
  const { id } = await enter();

  expect((await send(links[0])).headers.has('set-cookie')).toBe(false);
  await send('/install/api/sign-in');
  expect(links).toHaveLength(2);
  expect((await enter()).id).toBe(id);
});

test('no other command, run or site gets through', async () => {
  const { app, send, enter } = await openGate();
  await app.execute('other');
  const [other] = await app.records();
  const { cookie, id, read } = await enter();

  for (const route of ['commands', 'runs', 'approvals', `runs/${other.id}`, `runs/${other.id}/log`])
    expect((await send(`/install/api/${route}`, { cookie })).status).toBe(404);
  expect((await send('/install/api/runs', { cookie }, { command: 'other' })).status).toBe(404);
  expect((await send(`/install/api/runs/${id}/reset`, { cookie, origin: 'http://elsewhere.test' }, {})).status).toBe(
    403,
  );
  expect((await read()).status).toBe('waiting');
});

test('afterwards the host serves, and only the owner sees the end', async () => {
  const { send, enter, onInstalled, links } = await openGate();
  const { cookie, id, read } = await enter();
  await send(
    `/install/api/runs/${id}/answers`,
    { cookie },
    { promptId: (await read()).prompt.id, value: { name: 'a' } },
  );

  expect((await read()).status).toBe('completed');
  expect(await send('/shop', { cookie })).toBeUndefined();
  expect(await send('/install/')).toBeUndefined();
  expect(await send(`/install/api/runs/${id}/reset`, { cookie }, {})).toBeUndefined();
  expect(onInstalled).toHaveBeenCalledOnce();
  expect(links).toHaveLength(1);
});

test('a run that has failed can be retried, or given up for a new one', async () => {
  const { send, enter } = await openGate({ initialize: () => Promise.reject(new Error('Not now')) });
  const { cookie, id, read } = await enter();

  expect(await read()).toMatchObject({ status: 'failed', allowed: expect.arrayContaining(['retry']) });
  expect((await send('/install/', { cookie })).headers.get('location')).toContain(id);
  expect((await send(`/install/?after=${id}`, { cookie })).headers.get('location')).not.toContain(id);
});

test('it is middleware for Express', async () => {
  const { gate, lockFile } = await openGate();
  const server = express()
    .use(gate.middleware, (_, response) => response.send('The shop'))
    .listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  const visit = (address) => fetch(`http://127.0.0.1:${server.address().port}${address}`, { redirect: 'manual' });

  expect((await visit('/shop')).status).toBe(302);
  expect(await (await visit('/install/api/sign-in')).json()).toMatchObject({ installer: true });
  fs.writeFileSync(lockFile, '');
  expect(await (await visit('/shop')).text()).toBe('The shop');
});

test.each([
  [{}, 'is no installer'],
  [{ basePath: '/' }, 'cannot be the root'],
  [{ url: 'example.com' }, 'must be a full address'],
])('wrong options are refused: %j', async (options, message) => {
  await expect(createInstallerGate(createApp([command('install')]), options)).rejects.toThrow(message);
});
