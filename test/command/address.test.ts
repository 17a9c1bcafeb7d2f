import { once } from 'node:events';
import { createServer } from 'node:http';
import { expect, onTestFinished, test } from 'vitest';
import { appFetch, appUrl, text } from '../../src/index.ts';
import { command, createApp, flow } from '../support/app.ts';

async function listen(handle) {
  const server = createServer(handle).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => server.close().closeAllConnections());

  return `http://127.0.0.1:${server.address().port}`;
}

const link = command('link {path}', (io) => appUrl(io.argument('path'), { q: 'a&b', id: [1, 2], none: undefined }));

test('links lie under the base URL of the config, or of --base-url', async () => {
  const app = createApp([link], { baseUrl: 'https://shop.example/admin' });

  expect((await app.execute('link /users')).result).toBe('https://shop.example/admin/users?q=a%26b&id=1&id=2');
  expect((await app.execute('link users --base-url=http://localhost:8000')).result).toMatch(
    'http://localhost:8000/users?',
  );
  expect((await app.execute('link //evil.example/x')).result).toMatch('https://shop.example/admin/evil.example/x?');
  for (const path of ['https://evil.example/', '../administration', '%2e%2e/x'])
    expect((await app.execute(['link', path])).errorOutput).toContain('leads out of the base URL');
});

test('a missing or wrong base URL is explained', async () => {
  const app = createApp([link]);

  expect((await app.execute('link x')).errorOutput).toContain('Set baseUrl in the config, or pass --base-url');
  expect(await app.execute('link x --base-url=shop.example')).toMatchObject({
    exitCode: 2,
    errorOutput: expect.stringContaining('must start with http'),
  });
  await expect(createApp([], { baseUrl: 'https://a:b@shop.example' }).execute('list')).rejects.toThrow(
    'cannot hold a login',
  );
  await expect(createApp([], { headers: { 'x-key': 'a\nb' } }).execute('list')).rejects.toThrow('one line');
});

test('a resumed run keeps the --base-url that it was started with', async () => {
  const Notify = flow('notify', { only: async () => appUrl(await text('Page')) });
  const app = createApp([Notify], { baseUrl: 'https://live.example' });
  const { runId } = await app.execute('notify --base-url=https://staging.example');

  expect((await app.resume(runId, { page: 'news' })).result).toBe('https://staging.example/news');
});

test('requests carry the default headers, which follow no redirect to another origin and stay out of the record', async () => {
  const strays = [];
  const elsewhere = await listen((request, response) => response.end(String(strays.push(request.headers))));
  const baseUrl = await listen((request, response) => {
    const location = { '/moved': '/echo', '/away': elsewhere }[request.url];
    if (location) response.writeHead(302, { location }).end();
    else response.end(`${request.method} ${request.headers['x-api-key']} ${request.headers.accept}`);
  });
  const get = command({ signature: 'get {path}', history: true }, async (io) => {
    const response = await appFetch(io.argument('path'), {
      method: 'POST',
      body: 'x',
      headers: { Accept: 'text/plain' },
    });
    return [response.status, await response.text()];
  });
  const app = createApp([get], {
    baseUrl,
    headers: { 'X-Api-Key': 'sesame-123', accept: 'application/json', unset: undefined },
  });

  const { result, runId } = await app.execute('get moved');
  expect(result).toEqual([200, 'GET sesame-123 text/plain']);
  expect(JSON.stringify(await app.record(runId))).not.toContain('sesame');
  expect((await app.execute('get away')).result).toEqual([302, '']);
  expect(strays).toEqual([]);
});
