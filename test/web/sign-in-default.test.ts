// A route is open only if its description says so. permissions.test.ts has what each signed-in user may do.
import fs from 'node:fs';
import path from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { openRuntime } from '../../src/main/open.ts';
import { routeTable } from '../../src/web/api.ts';
import { route } from '../../src/web/route.ts';
import { createRouter } from '../../src/web/router.ts';
import { Authenticator } from '../../src/web/sign-in/authenticator.ts';
import { TerminalGuest } from '../../src/web/temporary/guest.ts';
import { scratchFolder } from '../support/project.ts';

const TOKEN = 'a token that is long enough';
const SOURCE = new URL('../../src/', import.meta.url);

const mail = {
  name: 'mail',
  routes: [
    { method: 'GET', path: '/ping', public: true, handle: () => 'pong' },
    { method: 'GET', path: '/queue', handle: () => [] },
    { method: 'GET', path: '/keys', authenticate: () => undefined, handle: () => [] },
    { method: 'POST', path: '/hook', absolute: true, handle() {} },
  ],
  pages: [{ name: 'outbox', title: 'Outbox', render() {} }],
};

async function openSite(guest = undefined) {
  const env = { CUECARD_DATABASE: path.join(scratchFolder(), 'runs.db'), CUECARD_TOKEN: TOKEN };
  const runtime = await openRuntime({ name: 'acme', modules: [mail] }, { env });
  onTestFinished(() => runtime.close());
  const runs = await runtime.runs();

  return { runtime, runs, guest, authenticator: await Authenticator.open(runtime, runs.store), logError() {} };
}

const keyOf = ({ method, path }) => `${method} ${path}`;
const endpointsOf = (router) => router.routes.filter(({ method, path }) => method !== 'ALL' || path !== '/*');

async function statusOf(router, { method, path }, headers = {}) {
  return (await router.fetch(new Request(`http://localhost${path.replaceAll(':', '')}`, { method, headers }))).status;
}

test.each([
  ['a console', () => undefined, (routes) => routes],
  ['a console whose routes are in reverse', () => undefined, (routes) => routes.toReversed()],
  ['a temporary server', () => new TerminalGuest({ type: 'os', id: 'ada', name: 'ada' }), (routes) => routes],
])('%s serves only described routes, and only the public ones without sign-in', async (_, guestOf, arrange) => {
  const site = await openSite(guestOf());
  const table = routeTable(site);
  const routes = arrange(table.routes);
  const router = createRouter(site, { ...table, routes }, []);
  const described = [...(site.guest?.routes(site) ?? []), ...routes].filter(({ enabled }) => enabled !== false);
  const open = described
    .filter(({ access, matches }) => access === 'public' && !matches)
    .map(({ endpoint }) => endpoint);

  expect(endpointsOf(router).map(keyOf)).toEqual(described.map(({ endpoint }) => endpoint));
  expect(described.length - open.length).toBeGreaterThan(25);
  for (const endpoint of endpointsOf(router))
    expect((await statusOf(router, endpoint)) !== 401, keyOf(endpoint)).toBe(open.includes(keyOf(endpoint)));
});

test.each([
  ['first', '/api/new'],
  ['last', '/api/new'],
  ['first', '/new'],
  ['last', '/new'],
  ['by a guest', '/api/new'],
  ['by a guest', '/new'],
])('a route without an access rule needs sign-in when it is added %s, at %s', async (position, path) => {
  const handle = vi.fn(({ access }) => ({ name: access.user.name }));
  const added = route(`GET ${path}`, { id: 'new', summary: 'Is new', handle });
  const site = await openSite(position === 'by a guest' ? { isSender: () => false, routes: () => [added] } : undefined);
  const table = routeTable(site);
  const routes = { first: [added, ...table.routes], last: [...table.routes, added] }[position] ?? table.routes;
  const router = createRouter(site, { ...table, routes }, []);

  expect(await statusOf(router, { method: 'GET', path })).toBe(401);
  expect(await statusOf(router, { method: 'HEAD', path })).toBe(401);
  expect(handle).not.toHaveBeenCalled();
  expect(await statusOf(router, { method: 'GET', path }, { authorization: `Bearer ${TOKEN}` })).toBe(200);
});

test('only a signed-in user learns that an API route does not exist', async () => {
  const site = await openSite();
  const router = createRouter(site, routeTable(site), []);
  const unknown = { method: 'GET', path: '/api/unknown' };

  expect(await statusOf(router, unknown)).toBe(401);
  expect(await statusOf(router, unknown, { authorization: `Bearer ${TOKEN}` })).toBe(404);
});

test('no file but the router can register a handler', () => {
  const namesHono = (file) => /^import [^;]*\bHono\b[^;]*;/m.test(fs.readFileSync(new URL(file, SOURCE), 'utf8'));
  const files = fs.readdirSync(SOURCE, { recursive: true }).map((file) => file.replaceAll(path.sep, '/'));

  expect(files.filter((file) => file.endsWith('.ts') && namesHono(file))).toEqual(['web/router.ts']);
});
