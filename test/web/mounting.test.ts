import { once } from 'node:events';
import http from 'node:http';
import { expect, onTestFinished, test, vi } from 'vitest';
import { createWebHandler } from '../../src/main/entry-points/web.ts';
import { command, createApp } from '../support/app.ts';
import { describeWith } from '../support/programs.ts';
import { createProject } from '../support/project.ts';
import { BASE, COMMANDS, HOSTS, mount, openStream, startNginx } from './hosts.ts';
import { clientOf, withCookie, withToken } from './people.ts';

const CONTENT = 'name,größe\n'.repeat(20_000);

/** A config whose provider only says where it is. */
async function withProvider() {
  const provider = http.createServer((_, response) =>
    response
      .setHeader('content-type', 'application/json')
      .end(JSON.stringify({ issuer, authorization_endpoint: `${issuer}/auth` })),
  );
  await once(provider.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => provider.close().closeAllConnections());
  const issuer = `http://127.0.0.1:${provider.address().port}`;
  const web = { commands: ['*'], oidc: { issuer, clientId: 'console', admit: 'everyone' } };

  return { 'cuecard.config.js': `export default ${JSON.stringify({ web })};` };
}

async function expectToWork(server, project) {
  for (const page of ['', '/', '/runs', '/runs/', '/runs/1/details']) {
    const response = await fetch(server.url + page);
    const base = new URL(/<base href="(.*?)"/.exec(await response.text())[1], response.url);
    expect([page, response.status, base.href]).toEqual([page, 200, `${server.url}/`]);
  }
  expect((await fetch(`${server.url}/assets/app.js`)).status).toBe(200);

  const toProvider = (await clientOf(server).get('/sign-in/oidc')).headers.get('location');
  expect(new URL(toProvider).searchParams.get('redirect_uri')).toBe(`${server.url}/sign-in/callback`);

  const browser = clientOf(server, { origin: new URL(server.url).origin });
  const signedIn = await browser.request('POST', '/api/session', { token: project.env.CUECARD_TOKEN });
  expect(signedIn.headers.get('set-cookie')).toContain(`Path=${BASE};`);

  const user = withCookie(server, signedIn);
  const run = await user.begin('import');
  const until = await openStream(server, user.headers, run.id);
  await until(/Ready for a file/);

  const upload = await fetch(`${server.url}/api/runs/${run.id}/uploads?promptId=${run.prompt.id}&name=a.csv`, {
    method: 'POST',
    headers: { ...user.headers, 'content-type': 'application/octet-stream' },
    body: CONTENT,
  });
  expect((await user.answer(run, (await upload.json()).id)).result).toBe(CONTENT);
  await until(/event: end/);
  expect((await user.request('DELETE', '/api/session')).headers.get('set-cookie')).toContain(`Path=${BASE}`);
}

test.each(Object.keys(HOSTS))('pages, sign-in, streams and uploads work in %s', async (name) => {
  const host = await mount(HOSTS[name], await withProvider());

  await expectToWork(host, host.project);
  expect(host.printed.stdout).not.toContain('Ready');
});

test('a file that middleware has parsed is refused, and not stored changed', async () => {
  const host = await mount(HOSTS['Express behind express.json()']);
  const admin = withToken(host, host.project.env.CUECARD_TOKEN);
  const run = await admin.begin('import');

  for (const type of ['application/json', 'application/x-www-form-urlencoded']) {
    const client = clientOf(host, { ...admin.headers, 'content-type': type });
    const { body } = await client.request('POST', `/api/runs/${run.id}/uploads?promptId=${run.prompt.id}&name=a`, {});
    expect(body.error).toEqual({ code: 'body_consumed', message: expect.stringContaining('Mount the console before') });
  }
});

const STRAYS = {
  'commands/stray.js': `
    import { defineCommand } from 'cuecard';

    export default defineCommand({ signature: '{how}', handle: (io) => new Promise(() => setTimeout(() => {
      if (io.argument('how') === 'exit') process.exit(3);
      if (io.argument('how') === 'throw') throw new Error('thrown');
      Promise.reject(new Error('rejected'));
    })) });`,
};
const LISTENERS = `for (const event of ['uncaughtException', 'unhandledRejection'])
  process.on(event, (error) => { console.error('host heard', error.message); process.exit(7); });`;

test.each([
  ['throw error', '', 1, /Error: of the host\n +at /],
  ['Promise.reject(error)', '', 1, /Error: of the host\n +at /],
  ['throw error', LISTENERS, 7, /^host heard of the host\n$/],
  ['Promise.reject(error)', LISTENERS, 7, /^host heard of the host\n$/],
])("a run's stray errors fail that run, and the host's stay its own (%#)", async (fault, listeners, code, printed) => {
  const [base, serving] = HOSTS['node:http'];
  const failing = `process.on('SIGUSR2', () => { const error = new Error('of the host'); ${fault}; });`;
  const host = await mount([base, serving + listeners + failing], STRAYS);
  const admin = withToken(host, host.project.env.CUECARD_TOKEN);

  for (const [how, message] of Object.entries({ throw: 'thrown', reject: 'rejected', exit: 'process.exit(3)' })) {
    const run = await admin.begin('stray', { how });
    expect([run.status, run.error.message]).toEqual(['failed', expect.stringContaining(message)]);
  }

  await host.kill('SIGUSR2');
  expect(await host.finished).toMatchObject({ code, stderr: expect.stringMatching(printed) });
});

test('closing lets a working step finish, leaves a waiting run waiting, and lets the host end', async () => {
  const host = await mount(HOSTS.Express, {
    'commands/slow.js': `
      import fs from 'node:fs';
      import { setTimeout as sleep } from 'node:timers/promises';
      import { defineCommand } from 'cuecard';

      export default defineCommand({ async handle() { while (!fs.existsSync('go')) await sleep(20); } });`,
  });
  const admin = withToken(host, host.project.env.CUECARD_TOKEN);
  const start = (command) => admin.request('POST', '/api/runs', { command });
  const waiting = await admin.begin('import');
  const until = await openStream(host, admin.headers, waiting.id);
  const working = (await start('slow')).body;

  host.child.kill('SIGTERM');
  await vi.waitFor(async () => expect((await start('import')).status).toBe(503), { timeout: 20_000 });
  host.project.write('go', '');

  await expect(until(/never/)).rejects.toThrow('The stream ended');
  expect((await host.finished).code).toBe(0);
  const statuses = Object.fromEntries((await host.project.runs()).map(({ id, status }) => [id, status]));
  expect(statuses).toMatchObject({ [waiting.id]: 'waiting', [working.id]: 'completed' });
});

test('a closed handler refuses, and gives the process back as it found it', async () => {
  const hooks = () => [process.emit, process.exit, process.stdout.write];
  const before = hooks();
  const app = createApp([command('greet')], { web: { commands: ['*'], authenticate: () => ({ id: 1 }) } });
  const web = await createWebHandler(app);
  const status = async () => (await web.fetch(new Request('http://localhost/api/session'))).status;

  expect(await status()).toBe(200);
  await Promise.all([web.close(), web.close()]);
  expect(await status()).toBe(503);
  expect(hooks()).toEqual(before);
});

test.each(['/a b', '/a?b', '//a', '/a/../b', 'https://example.com/a', '/a;b'])('%s is no base path', (basePath) =>
  expect(createWebHandler(createApp([]), { basePath })).rejects.toThrow('Give a plain path, such as /tools.'),
);

describeWith('nginx', 'behind nginx', (program) => {
  async function proxied(lines) {
    const project = createProject({ ...COMMANDS, ...(await withProvider()) });
    const { printed } = project.start(['web:serve', '--port=0', `--base-path=${BASE}`]);
    await vi.waitFor(() => expect(printed.stdout).toContain(`${BASE}/\n`), { timeout: 20_000 });
    const origin = await startNginx(program, project, lines(/http:\/\/[\d.:]+/.exec(printed.stdout)[0]));

    return { project, url: origin + BASE };
  }

  test.each([
    ['keeps', ''],
    ['strips', '/'],
  ])('all works where it %s the path', async (_, ending) => {
    const server = await proxied(
      (upstream) => `location ${BASE}/ { proxy_pass ${upstream}${ending}; proxy_set_header Host $http_host; }`,
    );

    await expectToWork(server, server.project);
  });

  test('heartbeats keep an idle stream open past proxy_read_timeout', async () => {
    const server = await proxied((upstream) => `location / { proxy_pass ${upstream}; proxy_read_timeout 8s; }`);
    const admin = withToken(server, server.project.env.CUECARD_TOKEN);
    const until = await openStream(server, admin.headers, (await admin.begin('import')).id);

    await until(/(: waiting\n\n){3}/);
  });
});
