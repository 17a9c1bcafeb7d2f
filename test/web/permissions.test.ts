// Every route, for every kind of user. A new route needs a row in ROUTES.
import path from 'node:path';
import { beforeAll, expect, onTestFinished, test } from 'vitest';
import { openRuntime } from '../../src/main/open.ts';
import { routeTable } from '../../src/web/api.ts';
import { createRouter } from '../../src/web/router.ts';
import { Authenticator } from '../../src/web/sign-in/authenticator.ts';
import { withChildren } from '../support/processes.ts';
import { createProject, whenSuiteIsDone } from '../support/project.ts';
import { conformanceTo } from './openapi.ts';
import { addToken, addUser, clientOf, signedIn, withCookie, withToken } from './people.ts';
import { plainFile, RUNBOOKS } from './runbooks.ts';

const FILES = {
  'cuecard.config.js': `
    import http from 'node:http';

    // A provider that is out of order is enough for its routes to be there.
    const provider = http.createServer((_, response) => response.writeHead(503).end()).unref();
    await new Promise((resolve) => provider.listen(0, '127.0.0.1', resolve));

    export default {
      web: {
        commands: ['*'],
        oidc: { issuer: 'http://127.0.0.1:' + provider.address().port, clientId: 'console', admit: 'everyone' },
        authenticate: ({ headers }) => headers.has('x-user') && { id: headers.get('x-user'), roles: headers.get('x-roles').split(' ') },
        authorize: ({ user, action }) => user.id !== 'shut-out' && (user.id !== 'auditor' || action === 'read'),
      },
      modules: [{
        name: 'mail',
        routes: [
          { method: 'GET', path: '/ping', public: true, handle: () => 'pong' },
          { method: 'GET', path: '/queue', handle: () => [] },
          { method: 'POST', path: '/queue', roles: ['ops'], handle() {} },
        ],
        pages: [{ name: 'outbox', title: 'Outbox', roles: ['ops'], render() {} }],
      }],
    };`,
  'commands/deploy.js': `
    import { approval, download, FlowCommand, form, search } from 'cuecard';

    export default class extends FlowCommand({ roles: ['ops'] }) {
      promptFlowSteps() { return ['ask']; }
      async ask() {
        await download({ name: 'plan.txt', content: 'The plan' });
        await approval({ label: 'Go?', roles: ['lead'] });
        await form({ label: 'Details', fields: {
          host: { kind: 'search', label: 'Host', options: () => ['a'] },
          notes: { kind: 'file', label: 'Notes', required: false },
        } });
        throw new Error('No room');
      }
    }`,
  'commands/bake.js': plainFile(
    `await each([1, 2], { name: 'rows' }, () => {});
    const build = await callback({ name: 'ci' });
    await Promise.all([approval({ label: 'Go?', roles: ['lead'] }), sleep('1h'), sleep({ for: '1h', skippable: true }), build.wait()]);`,
    { roles: ['ops'] },
  ),
  'commands/release.js': RUNBOOKS['commands/release.js'],
};

const ADMINS = ['admin account', 'CUECARD_TOKEN', 'link'];
const IN_CHARGE = ['starter', "starter's token", ...ADMINS];
const OPERATORS = [...IN_CHARGE, 'colleague', 'token of its own', 'host user'];
const LEADS = ['approver', 'past approver', 'oidc approver'];
const SIGNED_IN = [...OPERATORS, ...LEADS, 'no roles', 'hook allows reading', 'hook allows nothing'];
const EVERYONE = [...SIGNED_IN, 'anonymous'];

/** Who can see the run at each stage. To all others it does not exist. */
const READERS = {
  approval: [...IN_CHARGE, ...LEADS, 'hook allows reading'],
  form: [...IN_CHARGE, 'past approver', 'hook allows reading'],
  failed: [...IN_CHARGE, 'past approver', 'hook allows reading'],
};

const RUNBOOK_READERS = { asleep: READERS.approval, undoable: [...IN_CHARGE, 'hook allows reading'] };

const answering = (value) => (run) => ({ body: { promptId: run.prompt.id, value } });
const asking = (rest) => (run) => ({ query: `?promptId=${run.prompt.id}&${rest}` });
const posting = (rest) => (run) => ({ body: { promptId: run.prompt.id, values: {}, ...rest } });
const skipping = (skippable) => (run) => ({
  waitId: run.waits.find((wait) => wait.kind === 'timer' && Boolean(wait.skippable) === skippable).id,
});
const ASSETS = ['app.js', 'style.css', 'runbook.js', 'runbook.css', 'logo'].map((name) => `/assets/${name}`);
const PAGES = [
  '/',
  '/commands/:name',
  '/approvals',
  '/schedules',
  '/runs',
  '/runs/:id',
  '/runs/:id/details',
  '/runs/:id/log',
  '/modules/:module/:name',
];

/** The route, who gets through and with which status, the stage of the run that it is about, and what is sent. */
const ROUTES = [
  ...[...PAGES, ...ASSETS].map((page) => [`GET ${page}`, EVERYONE, 200]),
  ['GET /sign-in', EVERYONE, 303],
  ['GET /sign-in/oidc', EVERYONE, 303],
  ['GET /sign-in/callback', EVERYONE, 303],
  ['GET /api/sign-in', EVERYONE, 200],
  ['GET /api/health', EVERYONE, 200],
  ['GET /api/metrics', ADMINS, 200],
  ['GET /api/schedules', ADMINS, 200],
  ['GET /api/openapi.json', [...OPERATORS, ...LEADS, 'no roles'], 200],
  ['POST /api/session', EVERYONE, 400, null, () => ({ body: [] })],
  ['GET /api/session', SIGNED_IN, 200],
  ['GET /api/commands', SIGNED_IN, 200],
  ['GET /api/runs', SIGNED_IN, 200],
  ['GET /api/history/runs', SIGNED_IN, 200],
  ['GET /api/history/days', SIGNED_IN, 200],
  ['GET /api/history/export', SIGNED_IN, 200],
  ['POST /api/history/delete', SIGNED_IN, 200, null, () => ({ body: { ids: [] } })],
  ['GET /api/approvals', SIGNED_IN, 200],
  ['POST /api/runs', OPERATORS, 201, null, () => ({ body: { command: 'deploy' } })],
  ['GET /api/modules/mail/ping', EVERYONE, 200],
  ['GET /api/modules/mail/queue', [...OPERATORS, ...LEADS, 'no roles'], 200],
  ['POST /api/modules/mail/queue', OPERATORS, 204],
  ['GET /api/pages/mail/outbox', OPERATORS, 200],
  ...Object.entries(READERS).flatMap(([stage, readers]) =>
    ['', '/events', '/log', '/log/lines', '/queue'].map((rest) => [`GET /api/runs/:id${rest}`, readers, 200, stage]),
  ),
  ['GET /api/runs/:id/log/matches', READERS.form, 200, 'form', () => ({ query: '?q=plan' })],
  ['GET /api/runs/:id/files/:file', IN_CHARGE, 200, 'approval'],
  ['POST /api/runs/:id/answers', [...LEADS, 'admin account', 'link'], 200, 'approval', answering({ approved: true })],
  ['POST /api/runs/:id/answers', IN_CHARGE, 200, 'form', answering({ host: 'a' })],
  ['GET /api/runs/:id/prompt', [...LEADS, 'admin account', 'link'], 200, 'approval', asking('')],
  ['GET /api/runs/:id/prompt', IN_CHARGE, 200, 'form', asking('')],
  ['GET /api/runs/:id/options', IN_CHARGE, 200, 'form', asking('field=host')],
  ['POST /api/runs/:id/options', IN_CHARGE, 200, 'form', posting({ field: 'host' })],
  ['POST /api/runs/:id/review', IN_CHARGE, 200, 'form', posting()],
  // The form has no custom kind, which only those who get through are told.
  ['GET /api/runs/:id/prompt.js', IN_CHARGE, 400, 'form', asking('type=none')],
  ['POST /api/runs/:id/uploads', IN_CHARGE, 201, 'form', asking('field=notes&name=notes.txt')],
  // The command does not go back, which only those who get through are told.
  ['POST /api/runs/:id/back', IN_CHARGE, 409, 'form'],
  ['POST /api/runs/:id/reset', IN_CHARGE, 409, 'form'],
  ['POST /api/runs/:id/cancel', IN_CHARGE, 200, 'approval'],
  ['POST /api/runs/:id/retry', IN_CHARGE, 200, 'failed'],
  ['DELETE /api/runs/:id', IN_CHARGE, 204, 'failed'],
  // Only its token opens a callback, and no sign-in makes up for a wrong one.
  ['POST /api/callbacks/:id/:token', EVERYONE, 404],
  ['GET /api/callbacks/:id/:token', EVERYONE, 405],
  ['POST /api/runs/:id/signals', IN_CHARGE, 202, 'asleep', () => ({ body: { name: 'ci' } })],
  ['POST /api/runs/:id/waits/:waitId/skip', ADMINS, 200, 'asleep', skipping(false)],
  ['POST /api/runs/:id/waits/:waitId/skip', IN_CHARGE, 200, 'asleep', skipping(true)],
  ['GET /api/runs/:id/batches/:batchId/items', RUNBOOK_READERS.asleep, 200, 'asleep'],
  ['GET /api/runs/:id/batches/:batchId/items.csv', IN_CHARGE, 200, 'asleep'],
  // The batch has finished, which only those who get through are told.
  ['POST /api/runs/:id/batches/:batchId/pause', IN_CHARGE, 409, 'asleep'],
  ['POST /api/runs/:id/batches/:batchId/resume', IN_CHARGE, 409, 'asleep'],
  ['POST /api/runs/:id/batches/:batchId/retry', IN_CHARGE, 409, 'asleep'],
  ['POST /api/runs/:id/rollback', IN_CHARGE, 200, 'undoable'],
  // It is not rolling back, which only those who get through are told.
  ['POST /api/runs/:id/rollback/stop', IN_CHARGE, 409, 'undoable'],
  ['DELETE /api/runs/:id/rollback', IN_CHARGE, 200, 'undoable'],
  // It ends the sessions, so it stays the last.
  ['DELETE /api/session', SIGNED_IN, 204],
];

const whenDone = whenSuiteIsDone();
const users = {};
let project = null;
let served = [];
let document = null;
let expectDescribed = null;

beforeAll(async () => {
  project = createProject(FILES, {}, whenDone);
  const accounts = { ada: ['ops', 'lead'], bob: ['ops'], cleo: ['lead'], dan: ['lead'], eve: [], fay: ['admin'] };
  await Promise.all(Object.entries(accounts).map(([name, roles]) => addUser(project, name, ...roles)));
  const server = await project.serve();

  const config = { web: { oidc: { issuer: server.url, clientId: 'console', admit: 'everyone' } } };
  const runtime = await openRuntime(config, { env: { CUECARD_DATABASE: path.join(project.dir, '.cuecard/runs.db') } });
  whenDone(() => runtime.close());
  const runs = await runtime.runs();
  const authenticator = await Authenticator.open(runtime, runs.store);
  const site = { runtime, runs, authenticator };
  served = createRouter(site, routeTable(site), []).routes.filter(({ method }) => method !== 'ALL');

  const byLink = async (user) =>
    withCookie(server, await clientOf(server).get(`/sign-in?code=${await authenticator.issueLink(user)}`));
  const byHost = (id, roles) => clientOf(server, { 'x-user': id, 'x-roles': roles });

  Object.assign(users, {
    anonymous: clientOf(server),
    starter: await signedIn(server, 'ada'),
    colleague: await signedIn(server, 'bob'),
    approver: await signedIn(server, 'cleo'),
    'past approver': await signedIn(server, 'dan'),
    'no roles': await signedIn(server, 'eve'),
    'admin account': await signedIn(server, 'fay'),
    "starter's token": withToken(server, await addToken(project, 'laptop', '--user=ada')),
    'token of its own': withToken(server, await addToken(project, 'ci', '--role=ops,lead')),
    CUECARD_TOKEN: withToken(server, project.env.CUECARD_TOKEN),
    link: await byLink({ type: 'link', id: 'gus', name: 'gus' }),
    'oidc approver': await byLink({ type: 'oidc', id: 'sub-1', name: 'Hal', roles: ['lead'] }),
    // The starter's id, from another source of users.
    'host user': byHost((await (await signedIn(server, 'ada')).get('/api/session')).body.user.id, 'ops'),
    'hook allows reading': byHost('auditor', 'admin'),
    'hook allows nothing': byHost('shut-out', 'admin'),
  });
  document = (await users.link.get('/api/openapi.json')).body;
  expectDescribed = conformanceTo(document);
});

async function runAt(stage) {
  if (stage === 'undoable') return users.starter.begin('release');
  if (stage === 'asleep') {
    const { id } = await users.starter.begin('bake');
    const read = async () => (await users.starter.get(`/api/runs/${id}`)).body;
    await expect.poll(read).toMatchObject({ waits: [{}, {}, {}, {}] });

    return read();
  }

  let run = await users.starter.begin('deploy');
  if (stage !== 'approval') run = await users['past approver'].answer(run, { approved: true });
  if (stage === 'failed') run = await users.starter.answer(run, { host: 'a' });

  const { events } = (await users.starter.get(`/api/runs/${run.id}/events`)).body;
  return { ...run, file: events.find(({ output }) => output?.kind === 'download').output.id };
}

test('every route and every kind of user is in the table', () => {
  const listed = ROUTES.map(([route]) => route);

  expect(served.length).toBeGreaterThan(25);
  expect(served.map(({ method, path }) => `${method} ${path}`).filter((route) => !listed.includes(route))).toEqual([]);
  expect(Object.keys(users).sort()).toEqual([...EVERYONE].sort());
});

test('the OpenAPI document has these routes and no others, and knows which need no sign-in', () => {
  const described = Object.entries(document.paths).flatMap(([path, operations]) =>
    Object.entries(operations).map(([method, { security }]) => [
      `${method.toUpperCase()} ${path.replace(/\{(\w+)\}/g, ':$1')}`,
      security?.length === 0,
    ]),
  );

  expect(Object.fromEntries(described)).toEqual(
    Object.fromEntries(ROUTES.map(([route, permitted]) => [route, permitted.includes('anonymous')])),
  );
});

test.each(Object.keys(READERS))('a run at the stage %s is listed to its readers only', async (stage) => {
  const { id } = await runAt(stage);
  const whoFinds = async (route, find) => {
    const found = await Promise.all(SIGNED_IN.map(async (name) => find((await users[name].get(route)).body)));

    return SIGNED_IN.filter((_, index) => found[index]).sort();
  };

  for (const list of ['/api/runs', '/api/history/runs'])
    expect(await whoFinds(list, ({ runs }) => runs.some((run) => run.id === id))).toEqual([...READERS[stage]].sort());
  expect(await whoFinds('/api/history/export?format=csv', (text) => text.includes(id))).toEqual(
    [...READERS[stage]].sort(),
  );
  expect(await whoFinds(`/api/history/days?q=${id}`, ({ days }) => days.some(({ runs }) => runs > 0))).toEqual(
    [...READERS[stage]].sort(),
  );
  expect(await whoFinds('/api/approvals', ({ approvals }) => approvals.some(({ runId }) => runId === id))).toEqual(
    stage === 'approval' ? [...LEADS, 'admin account', 'link'].sort() : [],
  );
  expect(await whoFinds(`/api/runs/${id}`, ({ stack }) => stack)).toEqual(
    stage === 'failed' ? [...ADMINS, 'hook allows reading'].sort() : [],
  );
  expect(await whoFinds(`/api/runs/${id}`, ({ allowed }) => allowed?.includes('cancel'))).toEqual(
    [...IN_CHARGE].sort(),
  );
  expect(await whoFinds('/api/commands', ({ commands }) => commands.some(({ name }) => name === 'deploy'))).toEqual(
    [...OPERATORS].sort(),
  );
  expect(await whoFinds('/api/session', ({ pages }) => pages.length > 0)).toEqual([...OPERATORS].sort());
});

test('a bulk delete takes only what its user may delete', async () => {
  const succeeded = [];
  let run = null;

  for (const name of SIGNED_IN) {
    run ??= await runAt('failed');
    const { body } = await users[name].request('POST', '/api/history/delete', { ids: [run.id] });
    if (body.skipped.includes(run.id)) continue;

    succeeded.push(name);
    run = null;
  }

  expect(succeeded).toEqual(IN_CHARGE);
});

test('under --watch, only administrators see source code, and only those who may answer a run replay it', async () => {
  project.write('commands/broken.js', 'const = 1;');
  onTestFinished(() => project.remove('commands/broken.js'));
  const watched = withChildren(await project.serve(0, ['--watch']));
  const { id } = await runAt('form');
  const whoGets = async (method, route, isGiven) => {
    const responses = EVERYONE.map((name) => clientOf(watched, users[name].headers).request(method, route));

    return (await Promise.all(responses)).flatMap((response, index) => (isGiven(response) ? EVERYONE[index] : []));
  };
  const isOk = ({ status }) => status < 300;
  const showsSource = ({ body }) => /broken\.js|const =/.test(JSON.stringify(body));

  await expect.poll(() => whoGets('GET', '/api/watch', showsSource)).toEqual(ADMINS);
  // Each process of this config has a provider of its own, and a session holds only for the one that began it.
  expect(await whoGets('GET', '/api/watch', isOk)).toEqual(SIGNED_IN.filter((name) => name !== 'oidc approver'));
  expect(await whoGets('POST', `/api/runs/${id}/replay`, isOk)).toEqual(IN_CHARGE);
  for (const asset of ['watch.js', 'watch.css'])
    expect(await whoGets('GET', `/assets/${asset}`, isOk)).toEqual(EVERYONE);

  // No other server has these routes.
  for (const route of ['/api/watch', '/assets/watch.js']) expect((await users.link.get(route)).status).toBe(404);
  expect((await users.link.request('POST', `/api/runs/${id}/replay`)).status).toBe(404);
});

test.for(ROUTES.map((row) => [[row[0], row[3]].filter(Boolean).join(' at '), row]))('%s', async ([, row]) => {
  const [route, permitted, success, stage, build = () => ({})] = row;
  const [method, pattern] = route.split(' ');
  const readers = READERS[stage] ?? RUNBOOK_READERS[stage];
  const refusalFor = (name) => (name === 'anonymous' ? 401 : stage && !readers.includes(name) ? 404 : 403);
  const statuses = {};
  let run = null;

  for (const name of EVERYONE) {
    run ??= stage ? await runAt(stage) : {};
    const { query = '', body, waitId } = build(run);
    const values = { ...run, waitId, batchId: run.batches?.[0]?.id };
    const response = await users[name].request(
      method,
      pattern.replace(/:(id|file|waitId|batchId)\b/g, (_, key) => encodeURIComponent(values[key])) + query,
      body,
    );
    statuses[name] = response.status;
    expectDescribed(route, response);

    if (response.status === 404 && stage) expect(response.body.error.code, name).toBe('run_not_found');
    if (method !== 'GET' && response.status < 300) run = null;
  }

  expect(statuses).toEqual(
    Object.fromEntries(EVERYONE.map((name) => [name, permitted.includes(name) ? success : refusalFor(name)])),
  );
});
