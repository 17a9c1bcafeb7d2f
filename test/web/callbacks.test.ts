import { describe, expect, test } from 'vitest';
import { RateLimit } from '../../src/web/rate-limit.ts';
import { holdClock } from '../support/clock.ts';
import { describeOnBoth } from '../support/databases.ts';
import { BASE, HOSTS, mount } from './hosts.ts';
import { conformanceTo } from './openapi.ts';
import { clientOf, withToken } from './people.ts';
import { as, createRunbooks, plainFile, RUNBOOKS, reaches } from './runbooks.ts';

const ROUTE = 'POST /api/callbacks/:id/:token';

const CHECKED = plainFile(`
  const validate = (value) => (value?.passed === undefined ? { issues: [{ message: 'It needs "passed".' }] } : { value });
  const build = await callback({ name: 'ci', schema: { '~standard': { version: 1, vendor: 'test', validate } } });
  fs.writeFileSync('url', build.url);
  return build.wait();`);

/** Bytes get no content type from `fetch`. */
async function post(url, body = undefined, headers = {}) {
  const response = await fetch(url, { method: 'POST', body: body && Buffer.from(body), headers });

  return { status: response.status, headers: response.headers, body: await response.json() };
}

const withWrongToken = (url) => url.slice(0, -1) + (url.endsWith('a') ? 'b' : 'a');

describeOnBoth('a callback', ({ env }) => {
  test('takes any JSON under any content type, once', async () => {
    const project = createRunbooks({ env: env() });
    const server = await project.serve();

    for (const [body, type, message] of [
      [undefined, undefined, null],
      ['{"passed":true}', undefined, { passed: true }],
      ['[1,"ü\\u0000"]', 'application/x-www-form-urlencoded', [1, 'ü\0']],
      ['false', 'text/plain', false],
      ['"done"', 'application/json', 'done'],
    ]) {
      const run = await server.begin('build');
      const url = project.read('url');
      expect(url).toContain(`${server.url}/api/callbacks/${run.id}/`);
      expect((await fetch(url)).status).toBe(405);

      expect(await post(url, body, type && { 'content-type': type })).toMatchObject({ status: 202 });
      expect((await reaches(server, run, { status: 'completed' })).result).toEqual({ message });
      expect(await post(url, '"again"')).toMatchObject({ status: 200, body: { status: 'repeated' } });
    }
  });

  test('refuses what is wrong, stays open, and tells a stranger and the log nothing', async () => {
    const project = createRunbooks({ files: { 'commands/checked.js': CHECKED }, web: "log: 'json'", env: env() });
    const server = await project.serve();
    const expectDescribed = conformanceTo((await server.request('GET', '/openapi.json')).body);
    const run = await server.begin('checked');
    const url = project.read('url');
    const token = url.split('/').at(-1);
    const replies = [];
    const statusOf = async (address, body) => replies[replies.push(await post(address, body)) - 1].status;

    expect(await statusOf(url, 'passed=1')).toBe(400);
    expect(await statusOf(url, '{}')).toBe(422);
    expect(await statusOf(url, `{"passed":${'['.repeat(10_000)}${']'.repeat(10_000)}}`)).toBe(422);
    expect(await statusOf(url, JSON.stringify({ passed: 'x'.repeat(65_536) }))).toBe(413);
    for (const id of ['0'.repeat(16), '%00']) expect(await statusOf(url.replace(run.id, id), '1')).toBe(404);
    expect(await statusOf(withWrongToken(url), '1')).toBe(404);
    expect(replies.at(-1).body).toEqual(replies.at(-3).body);
    expect(await server.record(run.id)).toMatchObject({ status: 'waiting', waits: [{ kind: 'callback' }] });

    await server.request('POST', `/runs/${run.id}/cancel`);
    expect(await statusOf(url, '{"passed":true}')).toBe(410);
    expect(await statusOf(withWrongToken(url), '1')).toBe(404);

    for (const reply of replies) expectDescribed(ROUTE, reply);
    expect(JSON.stringify(replies)).not.toMatch(new RegExp(`checked|cancel|${run.id}|${token}`));

    const told = await Promise.all(
      ['/metrics', `/runs/${run.id}`, `/runs/${run.id}/events`].map((path) => server.request('GET', path)),
    );
    await expect.poll(() => server.printed.stderr).toContain(`"route":"/api/callbacks/:id/:token","status":410`);
    expect(JSON.stringify([told, server.printed])).not.toContain(token);
  });

  test('is stored by a server that runs no commands while no worker is up', async () => {
    const project = createRunbooks({ env: env() });
    const [server, worker] = await Promise.all([project.serve(0, ['--no-work']), project.work()]);
    const run = await server.begin('build');
    await worker.kill();

    expect((await post(project.read('url'), '7')).status).toBe(202);
    await project.work();
    await reaches(server, run, { status: 'completed', result: { message: 7 } });
  });

  test('takes a signal by its name from whoever may answer', async () => {
    const project = createRunbooks({ env: env() });
    const server = await project.serve();
    const ada = as(server, 'ada');
    const run = await ada.begin('build');
    const signal = async (user, body) => (await user.request('POST', `/api/runs/${run.id}/signals`, body)).status;

    expect(run.can.signal).toBe(true);
    expect(await signal(as(server, 'bob'), { name: 'ci' })).toBe(404);
    expect(await signal(ada, { value: 1 })).toBe(400);
    expect(await signal(ada, { name: 'other' })).toBe(404);
    expect(await signal(ada, { name: 'ci', value: 'x'.repeat(70_000) })).toBe(413);
    expect(await signal(ada, { name: 'ci', value: [0] })).toBe(202);
    expect(await signal(ada, { name: 'ci' })).toBe(200);
    await reaches(server, run, { result: { message: [0] } });
  });
});

test('a flood is refused, and guesses at one run do not shut out the callback of another', async () => {
  const project = createRunbooks();
  const server = await project.serve();
  const urls = [];
  for (let count = 0; count < 2; count++) urls.push(await server.begin('build').then(() => project.read('url')));
  const flood = async (urlFor) => {
    const statuses = [];
    for (let count = 0; count < 61; count++) statuses.push((await post(urlFor(count), '1')).status);

    return statuses;
  };

  expect(await flood((count) => `${urls[0]}${count}`)).toEqual([...Array(60).fill(404), 429]);
  expect(await flood(() => urls[1])).toEqual([202, ...Array(59).fill(200), 429]);
  expect((await post(urls[1])).headers.get('retry-after')).toBe('60');
});

test('a rate limit lapses after a minute, and forgets its oldest keys', async () => {
  const advance = holdClock();
  const limit = new RateLimit(1);

  limit.count('a');
  await advance(59_000);
  expect([limit.isExhausted('a'), limit.isExhausted('b')]).toEqual([true, false]);
  await advance(1001);
  expect(limit.isExhausted('a')).toBe(false);

  for (let key = 0; key <= 10_000; key++) limit.count(String(key));
  expect([limit.isExhausted('0'), limit.isExhausted('1')]).toEqual([false, true]);
});

describe('the address', () => {
  test('has the base path, and never the host name of a request', async () => {
    const project = createRunbooks();
    const server = await project.serve(0, [`--base-path=${BASE}`]);
    await as({ url: `http://localhost:${server.port}${BASE}` }, 'ada').begin('build');

    expect(project.read('url')).toContain(`${server.url}${BASE}/api/callbacks/`);
    expect((await post(project.read('url'))).status).toBe(202);
  });

  test.each(['node:http', 'Express behind express.json()', 'Fastify', 'Hono, which strips the path'])(
    'starts with web.url in a console that is mounted in %s',
    async (host) => {
      const config = "export default { web: { commands: ['*'], url: 'https://tools.example.test/team/tools/' } };";
      const server = await mount(HOSTS[host], { ...RUNBOOKS, 'cuecard.config.js': config });
      const { project } = server;
      const admin = withToken(server, project.env.CUECARD_TOKEN);

      for (const [body, message] of [
        ['{"passed":true}', { passed: true }],
        [undefined, null],
      ]) {
        const { id } = await admin.begin('build');
        const url = project.read('url').replace('https://tools.example.test/team/tools/', `${server.url}/`);

        expect((await post(url, body, { 'content-type': 'application/json' })).status).toBe(202);
        expect((await admin.get(`/api/runs/${id}?wait=20&until=prompt`)).body.result).toEqual({ message });
      }
    },
  );

  test("is that of a terminal's temporary server", async () => {
    const project = createRunbooks();
    const terminal = project.start(['build', '--web']);
    await expect.poll(() => terminal.printed.stderr).toMatch(/sign-in\?code=\S+\n/);
    const link = new URL(terminal.printed.stderr.match(/http:\S+/)[0]);
    await clientOf({ url: link.origin }).get(link.pathname + link.search);

    await expect.poll(() => project.read('url')).toContain(`${link.origin}/api/callbacks/`);
    expect((await post(project.read('url'), '1')).status).toBe(202);
    expect((await terminal.finished).code).toBe(0);
  });
});
