import path from 'node:path';
import { expect, test } from 'vitest';
import { root } from '../../scripts/project.js';
import { holdClockOf } from '../support/clock.ts';
import { flowFile } from '../support/flow-file.ts';
import { createProject } from '../support/project.ts';
import { bundled } from '../toolchain/support.ts';
import { accept, connect, createTools, runOf, textOf } from './clients.ts';

const STDIO = { transport: 'stdio', protocol: '2026' };
const command = (definition, body) => `
  import * as c from 'cuecard';
  export default c.defineCommand({ ...${JSON.stringify(definition)}, async handle(io) { ${body} } });`;

const SEED = command(
  {
    signature: 'db:seed | Fill a table {table : Its name} {rows=10} {--force} {--tag=*} {--key=}',
    arguments: { rows: { type: 'integer' } },
    options: { tag: { choices: ['a', 'b'] }, key: { secret: true, env: 'SEED_KEY' } },
  },
  "io.line('Seeding'); if (io.argument('table') === 'bad') throw new c.CommandError('No such table.'); return { ...io.arguments(), ...io.options() };",
);
const CITIES =
  "(query) => ['Bergen', 'Berlin', 'Bern', 'Oslo'].filter((city) => query && city.toLowerCase().includes(query.toLowerCase()))";

test('nothing is a tool by default, nor what only the browser may run', async () => {
  const { client, call } = await connect(createProject({ 'commands/seed.js': SEED }), STDIO);

  expect((await client.listTools()).tools).toEqual([]);
  await expect(call('db_seed', { table: 'users' })).rejects.toThrow('There is no tool "db_seed"');
});

test('a command is a tool with its inputs, output, result and errors', async () => {
  const project = createTools(
    { 'commands/seed.js': SEED, 'commands/other.js': command({}, '') },
    { commands: ['db:*', 'runs:list'] },
  );
  project.env.SEED_KEY = 'from the environment';
  const { client, call } = await connect(project, STDIO);

  const { tools } = await client.listTools();
  expect(tools.map(({ name }) => name).filter((name) => !name.startsWith('cuecard_'))).toEqual(['db_seed']);
  expect(tools[0]).toMatchObject({ description: 'Fill a table', inputSchema: { required: ['table'] } });
  expect(tools[0].inputSchema.properties).toEqual({
    table: { type: 'string', description: 'Its name' },
    rows: { type: 'integer', default: 10 },
    force: expect.objectContaining({ type: 'boolean' }),
    tag: expect.objectContaining({ type: 'array', items: { type: 'string', enum: ['a', 'b'] } }),
    answers: expect.objectContaining({ type: 'object' }),
  });

  const result = await call('db_seed', { table: 'users', tag: ['b'], force: true });
  expect(result.content[0].text).toBe('Seeding\n');
  expect(result.structuredContent).toEqual({ table: 'users', rows: 10, force: true, tag: ['b'], key: '********' });

  for (const [given, words] of [
    [{ table: 'bad' }, 'failed: No such table.'],
    [{ rows: 'many' }, 'table'],
    [{ table: 'a', forse: true }, 'Did you mean force?'],
    [{ table: 'a', key: 'typed' }, 'Set SEED_KEY'],
    [{ table: 'a', answers: 'yes' }, 'must be an object'],
  ]) {
    const refused = await call('db_seed', given);
    expect([refused.isError, textOf(refused)]).toEqual([true, expect.stringContaining(words)]);
  }
  expect(textOf(await call('cuecard_answer_prompt', { run: 'x' }))).toContain('"promptId" is missing');
  expect(await project.runs()).toHaveLength(2);
});

test('two commands that would be one tool are reported', async () => {
  const project = createTools({ 'commands/a/b.js': command({}, ''), 'commands/a_b.js': command({}, '') });

  expect(await project.run(['mcp:serve'])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('would both be the tool "a_b"'),
  });
});

test('each kind of prompt is asked in its own form', async () => {
  const body = `return [
    await c.number({ label: 'Count', min: 1, integer: true }), await c.date('Day'), await c.confirm('Sure?'), await c.pause('Ready'),
    await c.select({ label: 'Size', options: [{ value: 1, label: 'One' }, { value: 2, label: 'Two', disabled: true }] }),
    await c.datatable({ label: 'Row', headers: ['Name', 'City'], rows: { ada: ['Ada', 'London'] } }),
    await c.text({ label: 'Kept', default: 'usual' }),
    await c.select({ label: 'Many', options: Array.from({ length: 500 }, (_, index) => 'o' + index) }),
    await c.search({ label: 'City', options: ${CITIES} }), await c.multisearch({ label: 'Cities', options: ${CITIES} }),
  ];`;
  const elicit = [
    3,
    '2026-03-01',
    false,
    accept({}),
    '1',
    'ada',
    accept({}),
    'o499',
    'zzz',
    'ber',
    'Berlin',
    'oslo, Bern',
  ];
  const { call, asked } = await connect(
    createTools({ 'commands/all.js': command({}, body) }),
    { ...STDIO, protocol: '2025' },
    { elicit },
  );

  expect((await call('all')).structuredContent.result).toEqual([
    3,
    '2026-03-01',
    false,
    null,
    1,
    'ada',
    'usual',
    'o499',
    'Berlin',
    ['Oslo', 'Bern'],
  ]);
  expect(asked.map(({ requestedSchema }) => requestedSchema.properties.value)).toMatchObject([
    { type: 'integer', minimum: 1 },
    { format: 'date' },
    { type: 'boolean' },
    undefined,
    { oneOf: [{ const: '1' }] },
    { oneOf: [{ title: 'Ada · London' }] },
    { default: 'usual' },
    { type: 'string', description: expect.stringContaining('o19, …') },
    {},
    {},
    { oneOf: [{ const: 'Bergen' }, { const: 'Berlin' }, { const: 'Bern' }] },
    {},
  ]);
  expect(asked[9].message).toContain('"zzz" names no option');
});

const FORM = command(
  {},
  `return c.form({ label: 'Server', fields: {
    host: { kind: 'text', label: 'Host', validate: 'required|min:3' },
    mode: { kind: 'select', label: 'Mode', options: ['open', 'near', 'locked'] },
    city: { kind: 'search', label: 'City', options: ${CITIES}, when: ({ mode }) => mode === 'near' },
    key: { kind: 'password', label: 'Key', when: ({ mode }) => mode === 'locked' },
  } });`,
);

test('a form is one question, and only its wrong and its new fields are asked again', async () => {
  const elicit = [accept({ host: 'x', mode: 'near' }), accept({ host: 'db1', city: 'Oslo' })];
  const { call, asked } = await connect(createTools({ 'commands/server.js': FORM }), STDIO, { elicit });

  expect((await call('server')).structuredContent).toMatchObject({ host: 'db1', mode: 'near', city: 'Oslo' });
  expect(asked.map(({ requestedSchema }) => Object.keys(requestedSchema.properties))).toEqual([
    ['host', 'mode'],
    ['host', 'city'],
  ]);
  expect(asked[1].message).toMatch(/^Host: .*at least 3/);
});

test('an agent searches and answers a form, but not one that comes to a password', async () => {
  const { call, onRun } = await connect(createTools({ 'commands/server.js': FORM }), STDIO);
  const run = runOf(await call('server'));

  for (const result of [
    await onRun('answer_prompt', run, { value: { host: 'db1', mode: 'locked', key: 'typed' } }),
    await call('server', { answers: { host: 'db1', mode: 'locked', key: 'typed' } }),
  ])
    expect([runOf(result).status, textOf(result)]).toEqual([
      'waiting',
      expect.stringContaining('must not pass through you'),
    ]);

  const search = async (given) =>
    (await onRun('search_options', run, given)).structuredContent.options.map(({ value }) => value);
  expect(await search({ field: 'mode', query: 'NE' })).toEqual(['near']);
  expect(await search({ field: 'city', query: 'berl', values: { host: 'db1', mode: 'near' } })).toEqual(['Berlin']);
  expect(
    runOf(await onRun('answer_prompt', run, { value: { host: 'db1', mode: 'near', city: 'Berlin' } })).status,
  ).toBe('completed');
});

test('an upload cannot be answered with a path, and wrong answers use up attempts', async () => {
  const project = createTools({
    'commands/import.js': flowFile({}, "async read() { await file('List'); }"),
    'commands/pin.js': flowFile({}, "async ask() { await text({ label: 'Pin', validate: 'min:4', attempts: 2 }); }"),
  });
  const { call, onRun, asked } = await connect(project, STDIO, { elicit: () => '1' });

  const run = runOf(await call('import', { answers: { list: 'package.json' } }));
  expect(await onRun('answer_prompt', run, { value: 'package.json' })).toMatchObject({
    isError: true,
    structuredContent: { run: { status: 'waiting' } },
  });
  expect(textOf(await call('pin'))).toContain('in 2 attempts');
  expect(asked).toHaveLength(2);
});

test('a long run outlasts its call, and a waiting one its server', async () => {
  const steps = "async work() { await held(); }, async ask() { this.line(await text('Name')); }";
  const project = createTools({ 'commands/slow.js': flowFile({}, steps), hold: '' }, { wait: 300 });
  const first = await connect(project, STDIO);

  const run = runOf(await first.call('slow'));
  expect(run.status).toBe('running');
  project.remove('hold');
  await expect.poll(async () => runOf(await first.onRun('continue_run', run)).status).toBe('waiting');
  await first.client.close();

  const second = await connect(project, STDIO, { elicit: ['Ada'] });
  await expect.poll(async () => textOf(await second.onRun('continue_run', run))).toMatch(/^Ada\n[\s\S]*has completed/);
});

test('nothing but protocol reaches stdout, and the server ends with its input', async () => {
  const noisy = `
    import { execFileSync } from 'node:child_process';
    import fs from 'node:fs';
    import { defineCommand } from 'cuecard';

    console.log('noise on import');
    export default defineCommand({
      handle() {
        console.log('logged');
        fs.writeSync(1, 'noise by descriptor\\n');
        execFileSync('echo', ['noise from a child'], { stdio: 'inherit' });
        process.exit(0);
      },
    });`;
  const project = createTools(
    { 'commands/noisy.js': noisy },
    {},
    "description: void console.log('noise in the config')",
  );
  const { child, printed, finished } = project.start(['mcp:serve']);
  const send = (message) => child.stdin.write(`${JSON.stringify({ jsonrpc: '2.0', ...message })}\n`);

  send({
    id: 1,
    method: 'initialize',
    params: { protocolVersion: '2025-06-18', capabilities: {}, clientInfo: { name: 'a', version: '1' } },
  });
  send({ method: 'notifications/initialized' });
  child.stdin.write('not JSON\n');
  send({ id: 2, method: 'tools/call', params: { name: 'noisy' } });
  await expect.poll(() => printed.stdout).toContain('"id":2');
  child.stdin.end();

  const { code, stdout, stderr } = await finished;
  expect(stdout.trimEnd().split('\n').map(JSON.parse)).toMatchObject([
    { id: 1 },
    { id: 2, result: { content: [{ text: 'logged\n' }] } },
  ]);
  for (const noise of ['in the config', 'on import', 'by descriptor', 'from a child'])
    expect(stderr).toContain(`noise ${noise}`);
  expect(code).toBe(0);
});

test('a bundle serves its tools, and so does a program with streams of its own', async () => {
  const own = `
    import { Application } from 'cuecard';
    import { serveMcp } from 'cuecard/mcp';
    import config from './cuecard.config.js';

    const application = new Application(config);
    await serveMcp(application, { input: process.stdin, output: process.stdout });
    await application.close();`;
  const project = createTools({ 'commands/seed.js': SEED, 'own.js': own });
  const bundle = await bundled(project);

  for (const [place, program] of [
    [bundle, bundle.file],
    [project, 'own.js'],
  ]) {
    const { call } = await connect(place, STDIO, { program });
    expect((await call('db_seed', { table: 'users' })).structuredContent).toMatchObject({ table: 'users' });
  }
});

test('a field whose question or default follows from a changed one is asked again, and a refused form comes back whole', async () => {
  const body = `return c.form({ label: 'Reset', fields: {
    env: { kind: 'select', label: 'Env', options: ['dev', 'prod'], default: 'dev' },
    wipe: ({ env }) => ({ kind: 'confirm', label: 'Wipe ' + env + '?' }),
    db: ({ env }) => ({ kind: 'text', label: 'Database', default: env + '_db' }),
  }, validate: ({ env, wipe }) => (env === 'prod' && wipe ? { wipe: 'Not there.' } : undefined) });`;
  const elicit = [{ env: 'prod', wipe: true, db: 'dev_db' }, { wipe: true, db: 'prod_db' }, { wipe: false }].map(
    accept,
  );
  const { call, asked } = await connect(createTools({ 'commands/reset.js': command({}, body) }), STDIO, { elicit });

  expect((await call('reset')).structuredContent).toEqual({ env: 'prod', wipe: false, db: 'prod_db' });
  expect(
    asked.map(({ requestedSchema }) =>
      Object.values(requestedSchema.properties).map((field) => `${field.title} ${field.default}`),
    ),
  ).toEqual([
    ['Env dev', 'Wipe dev? false', 'Database dev_db'],
    ['Wipe prod? false', 'Database prod_db'],
    ['Env prod', 'Wipe prod? true', 'Database prod_db'],
  ]);
});

test('an agent learns of the fields that its values bring up, and its answers ahead count for the open prompt', async () => {
  const { call, onRun } = await connect(createTools({ 'commands/server.js': FORM }), STDIO);
  const partial = await call('server', { answers: { host: 'db1', mode: 'near' } });

  expect(runOf(partial).prompt.fields.map(({ name }) => name)).toEqual(['host', 'mode', 'city']);
  expect(textOf(partial)).toMatch(/Ask the user, .* give all of them, with "city"/);
  expect(
    runOf(await onRun('answer_prompt', runOf(partial), { answers: { host: 'db2', mode: 'open' } })).result,
  ).toMatchObject({ host: 'db2' });
});

test('in 2025, a question that fails or a timeout after a slow answer leaves the run where it is', async () => {
  const work = 'async work() { await held(); }';
  const files = {
    'commands/slow.js': flowFile({}, `async ask() { await confirm('Go?'); }, ${work}`),
    'commands/work.js': flowFile({}, work),
    hold: '',
  };
  const project = createTools(files, { wait: 3000 });
  const advance = holdClockOf(project);
  const answerLate = () => {
    advance(3000);
    return true;
  };
  const replies = [() => Promise.reject(new Error('No window.')), answerLate];
  const { call } = await connect(project, { ...STDIO, protocol: '2025' }, { elicit: () => replies.shift()() });
  const statuses = async () => (await call('cuecard_read_run')).structuredContent.runs.map(({ status }) => status);

  async function abortOnceRunning(tool, input, expected) {
    const stop = new AbortController();
    const pending = call(tool, input, { signal: stop.signal });
    await expect.poll(statuses).toEqual(expected);
    stop.abort();
    await expect(pending).rejects.toThrow();
  }

  const { id } = runOf(await call('slow'));
  await expect.poll(statuses).toEqual(['waiting']);
  await abortOnceRunning('cuecard_continue_run', { run: id }, ['running']);

  // A later abort that comes in time does cancel its run. Once it has, the server has dealt with the first too.
  await abortOnceRunning('work', {}, ['running', 'running']);
  await expect.poll(statuses).toEqual(['cancelled', 'running']);
  project.remove('hold');
  await expect.poll(statuses).toEqual(['cancelled', 'completed']);
});

test('the example serves its tools from any folder', async () => {
  const project = createProject();
  project.env.CUECARD_DATABASE = path.join(project.dir, 'runs.db');
  const { client } = await connect(project, STDIO, { program: path.join(root, 'scripts/start.js') });

  expect((await client.listTools()).tools.map(({ name }) => name)).toContain('project_setup');
});

test('a field that differs every time is not asked for ever', async () => {
  const field = "() => ({ kind: 'text', label: 'Code ' + Math.random(), default: crypto.randomUUID() })";
  const body = `return c.form({ label: 'New', fields: { name: { kind: 'text', label: 'Name' }, code: ${field} } });`;
  const elicit = () => accept({ name: 'Ada' });
  const { call, asked } = await connect(createTools({ 'commands/add.js': command({}, body) }), STDIO, { elicit });

  expect((await call('add')).structuredContent).toMatchObject({ name: 'Ada', code: expect.any(String) });
  expect(asked).toHaveLength(2);
});

test("a run's report keeps an earlier failure, and who retried it", async () => {
  const steps = "dial() { if (fs.existsSync('outage')) throw new Error('No line'); }";
  const project = createTools({ 'commands/dial.js': flowFile({}, steps), outage: '' });
  const { call } = await connect(project, STDIO);
  const { id } = runOf(await call('dial'));
  project.remove('outage');
  await project.run(['runs:retry', id]);
  const report = await call('cuecard_read_run', { run: id });

  expect(textOf(report)).toMatch(/^Attempt 1 failed: No line\nRetried by \w/);
  expect(runOf(report)).toMatchObject({
    status: 'completed',
    attempts: [{ error: { message: 'No line' }, retriedBy: { type: 'os' } }],
  });
});
