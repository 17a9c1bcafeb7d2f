import { once } from 'node:events';
import { createServer } from 'node:http';
import { Client, StreamableHTTPClientTransport } from '@modelcontextprotocol/client';
import { describe, expect, onTestFinished, test } from 'vitest';
import { describeOnBoth } from '../support/databases.ts';
import { descendantsOf, expectEnded, withChildren } from '../support/processes.ts';
import { apiClient, bin, createProject, drive } from '../support/project.ts';
import { bundled } from '../toolchain/support.ts';
import { plain, startWorking, stepping } from './child-commands.ts';

const COMMANDS = {
  'commands/who.js': plain('return { pid: process.pid };'),
  'commands/ask.js': plain("const name = await text('Name'); return { name, pid: process.pid };"),
  'commands/spin.js': plain("fs.writeFileSync('pid', String(process.pid)); while (!fs.existsSync('go'));"),
  'commands/work.js': stepping(''),
  'commands/safe.js': stepping('idempotent: true'),
};

const withConfig = (config, before = '') => ({
  ...COMMANDS,
  'cuecard.config.js': `import fs from 'node:fs';
    ${before}
    export default { name: 'acme', web: { commands: ['*'] }, ${config} };`,
});

const serve = async (project, flags = ['--workers=1'], options = {}) =>
  withChildren(await project.serve(0, flags, options));
const TWO = ['--workers=2'];
const workersOf = (server) => descendantsOf(server.child.pid);

describeOnBoth('web:serve --workers', ({ env }) => {
  test('commands run in the workers, and a busy loop blocks neither pages nor the other worker', async () => {
    const project = createProject(COMMANDS, env());
    const server = await serve(project, TWO);
    const workers = workersOf(server);
    const spinning = await startWorking(project, server, 'spin');

    expect(workers).toHaveLength(2);
    expect(workers).toContain(spinning.pid);
    expect((await server.request('GET', '/health')).body).toEqual({ status: 'ok' });
    expect((await server.answer(await server.begin('ask'), 'Ada')).result).toEqual({
      name: 'Ada',
      pid: workers.find((pid) => pid !== spinning.pid),
    });

    project.write('go', '');
    expect((await server.settled(spinning.id)).status).toBe('completed');
    expect(await server.kill('SIGTERM')).toEqual([0, null]);
    expect(server.printed).toEqual({ stdout: `Serving acme at ${server.url}\n`, stderr: '' });
  });

  test('a killed worker is replaced, its working run is interrupted, and an answer waits for the next', async () => {
    const project = createProject(COMMANDS, env());
    const server = await serve(project);
    const waiting = await server.begin('ask');
    const working = await startWorking(project, server, 'work');

    process.kill(working.pid, 'SIGKILL');
    const answered = await server.answer(waiting, 'Ada');

    expect(answered.result).toEqual({ name: 'Ada', pid: workersOf(server)[0] });
    expect(await server.settled(working.id)).toMatchObject({ status: 'interrupted', failedAtStep: 'first' });
    expect(server.printed.stderr).toBe(`The worker ${working.pid} was ended by SIGKILL. Another takes its place.\n`);
  });

  test('an idempotent step goes on in the replacement', async () => {
    const project = createProject(COMMANDS, env());
    const server = await serve(project);
    const { id, pid } = await startWorking(project, server, 'safe');

    process.kill(pid, 'SIGKILL');
    await expectEnded([pid]);
    project.write('go', '');

    expect((await server.settled(id)).status).toBe('completed');
    expect(project.read('log')).toBe('first second ');
  });

  test('a callback has the address of the server, and reaches its run', async () => {
    const body = "const ci = await callback({ name: 'ci' }); fs.writeFileSync('url', ci.url); return ci.wait();";
    const project = createProject({ 'commands/hook.js': plain(body, 'history: true,') }, env());
    const server = await serve(project, ['--workers=1', '--base-path=/tools']);
    const headers = { authorization: `Bearer ${project.env.CUECARD_TOKEN}`, 'content-type': 'application/json' };
    const post = (url, json) => fetch(url, { method: 'POST', headers, body: JSON.stringify(json) });

    const { id } = await (await post(`${server.url}/tools/api/runs`, { command: 'hook' })).json();
    await expect.poll(() => project.read('url')).toContain(`${server.url}/tools/api/callbacks/`);
    await post(project.read('url'), { ok: true });

    await expect.poll(() => server.record(id)).toMatchObject({ status: 'completed', result: { ok: true } });
  });
});

describe('a worker that dies', () => {
  test('of a leak takes only its own runs with it', async () => {
    const leak = plain('const kept = []; for (;;) kept.push(new Array(100_000).fill(kept.length));');
    const project = createProject({ ...COMMANDS, 'commands/leak.js': leak });
    const server = await serve(project, ['--workers=1'], { env: { NODE_OPTIONS: '--max-old-space-size=96' } });

    expect((await server.begin('leak')).status).toBe('interrupted');
    expect((await server.begin('who')).status).toBe('completed');
  });

  test('by an exit that belongs to no run is replaced, and an exit in a run ends only that run', async () => {
    const timer = "setInterval(() => fs.existsSync('exit-' + process.pid) && process.exit(3), 20).unref();";
    const project = createProject({ ...withConfig('', timer), 'commands/quit.js': plain('process.exit(4);') });
    const server = await serve(project);
    const [first] = workersOf(server);

    expect(await server.begin('quit')).toMatchObject({ status: 'failed', exitCode: 4 });
    expect(workersOf(server)).toEqual([first]);

    project.write(`exit-${first}`, '');
    await expect.poll(() => server.printed.stderr).toContain(`The worker ${first} exited with code 3.`);
    expect((await server.begin('who')).result.pid).not.toBe(first);
  });

  test('again and again is replaced ever more slowly, until one starts', async () => {
    const project = createProject(withConfig('', "if (fs.existsSync('broken')) throw new Error('No luck');"));
    const server = await serve(project);

    project.write('broken', '');
    process.kill(workersOf(server)[0], 'SIGKILL');
    await expect
      .poll(() => server.printed.stderr)
      .toContain('exited with code 1 before it could take work. Another takes its place in 1 s.');
    const { id } = await server.post('who');
    project.remove('broken');

    expect(server.printed.stderr).toContain('No luck');
    expect((await server.settled(id)).status).toBe('completed');
  });

  test('does not cost a cancelled run its cleanup', async () => {
    const tidy = plain("try { await text('Name'); } finally { fs.writeFileSync('tidied', 'yes'); }");
    const project = createProject({ 'commands/tidy.js': tidy });
    const server = await serve(project);
    const { id } = await server.begin('tidy');

    process.kill(workersOf(server)[0], 'SIGKILL');

    expect((await server.request('POST', `/runs/${id}/cancel`)).body.status).toBe('cancelled');
    expect(project.read('tidied')).toBe('yes');
  });

  test('by SIGTERM finishes its step, while another takes new runs', async () => {
    const project = createProject(COMMANDS);
    const server = await serve(project);
    const { id, pid } = await startWorking(project, server, 'work');

    process.kill(pid, 'SIGTERM');
    await expect.poll(() => server.printed.stderr).toContain(`The worker ${pid} was told to stop.`);
    expect((await server.begin('who')).result.pid).not.toBe(pid);

    project.write('go', '');
    expect((await server.settled(id)).status).toBe('completed');
    await expectEnded([pid]);
  });
});

describe('starting', () => {
  test('the sign-in link is printed only once the workers take work', async () => {
    const wait = `while (process.send && !fs.existsSync('go')) {
      fs.writeFileSync('waiting', 'yes');
      await new Promise((resolve) => setTimeout(resolve, 20));
    }`;
    const project = createProject(withConfig('', wait), { CUECARD_TOKEN: '' });
    const server = withChildren(project.start(['web:serve', '--port=0', '--workers=2']));

    await expect.poll(() => project.read('waiting')).toBe('yes');
    expect(server.printed.stdout).toBe('');
    project.write('go', '');
    await expect.poll(() => server.printed.stdout).toContain('Sign in (works once)');
  });

  test('a worker that cannot start ends the server, with its error', async () => {
    const project = createProject(withConfig('', "if (process.send) throw new Error('Port 9 is taken');"));
    const { code, stdout, stderr } = await project.run(['web:serve', '--port=0', '--workers=2']);

    expect({ code, stdout }).toEqual({ code: 1, stdout: '' });
    expect(stderr).toContain('Port 9 is taken');
    expect(stderr).toContain('A worker exited with code 1 before it could take work.');
  });

  test.each([
    [['--workers=0'], '--workers must be from 1 to 64.'],
    [['--workers=65'], '--workers must be from 1 to 64.'],
    [['--workers=many'], '--workers'],
    [['--workers=2', '--no-work'], '--workers runs commands, and --no-work runs none.'],
    [['--workers=2', '--concurrency=0'], '--concurrency must be 1 or more.'],
    [['--watch', '--concurrency=0'], '--concurrency must be 1 or more.'],
  ])('%j is refused', async (flags, problem) => {
    const refused = await createProject().run(['web:serve', '--port=0', ...flags]);

    expect(refused).toMatchObject({ code: 2, stderr: expect.stringContaining(problem) });
  });

  test('it is refused where the command line leads elsewhere, which a child would repeat', async () => {
    const project = createProject({ 'commands/up.js': plain("await io.call('web:serve', { port: 0, workers: 1 });") });
    const refusal = "--workers starts this program again, so it works only on the program's own command line.";

    expect((await project.run(['up'])).stderr).toContain(refusal);
    expect((await project.run(['shell'], 'web:serve --port=0 --workers=1\n')).stderr).toContain(refusal);
  });

  test('a child that has no channel to its parent starts no children of its own', async () => {
    const refused = await createProject().run(['web:serve', '--port=0', '--workers=1'], '', {
      env: { CUECARD_PARENT: '1' },
    });

    expect(refused).toMatchObject({ code: 1, stderr: expect.stringContaining('cannot reach its parent') });
  });

  test('workers find the application of --config', async () => {
    const files = Object.entries(withConfig('')).map(([name, text]) => [`app/${name}`, text]);
    const server = await serve(createProject(Object.fromEntries(files)), [
      '--workers=1',
      '--config',
      'app/cuecard.config.js',
    ]);

    expect((await server.begin('who')).result).toEqual({ pid: workersOf(server)[0] });
  });

  test('a program with its own executable has workers, whatever it calls runs:work', async () => {
    const project = createProject({
      ...COMMANDS,
      'main.js': `import { Application } from 'cuecard';
        await new Application({ web: { commands: ['*'] }, overrides: { 'runs:work': { name: 'toil' } } }).run();`,
    });
    const server = await serve(drive(project.dir, project.env, 'main.js'));

    expect((await server.begin('who')).result).toEqual({ pid: workersOf(server)[0] });
  });

  test('a bundle has workers, and refuses --watch in one line', async () => {
    const bundle = await bundled(createProject(COMMANDS));
    const server = await serve(bundle);

    expect((await server.answer(await server.begin('ask'), 'Ada')).result.pid).toBe(workersOf(server)[0]);
    expect(await bundle.run(['web:serve', '--port=0', '--watch'])).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/^A bundle has no source files to watch\..*\n$/),
    });
  });

  test("workers get Node's options, and a debugger of their own", async () => {
    const project = createProject({ 'commands/options.js': plain('return process.execArgv;') });
    const words = ['--inspect=127.0.0.1:0', '--stack-size=900', bin, 'web:serve', '--port=0', '--workers=1'];
    const { printed } = withChildren(project.launch(process.execPath, words));

    await expect.poll(() => printed.stdout).toContain('Serving');
    const server = apiClient(printed.stdout.match(/http:\S+/)[0], project.env.CUECARD_TOKEN);

    expect(new Set(printed.stderr.match(/ws:\/\/127\.0\.0\.1:\d+/g)).size).toBe(2);
    expect((await server.begin('options')).result).toEqual([...words.slice(0, 2), '--inspect-port=0']);
  });
});

describe('stopping', () => {
  test.each([
    ['SIGTERM', (server) => server.child.kill('SIGTERM')],
    ['Ctrl-C', (server) => process.kill(-server.child.pid, 'SIGINT')],
  ])('%s lets a step finish, and serves pages meanwhile', async (_, signal) => {
    const project = createProject(COMMANDS);
    const server = await serve(project, TWO, { detached: true });
    const workers = workersOf(server);
    const { id } = await startWorking(project, server, 'work');

    signal(server);
    await expect.poll(async () => (await server.request('GET', '/health')).status).toBe(503);
    await expect.poll(() => workersOf(server)).toHaveLength(1);
    expect((await server.record(id)).status).toBe('running');
    project.write('go', '');

    expect(await server.finished).toMatchObject({ code: 0, stderr: '' });
    expect(project.read('log')).toBe('first ');
    expect(await project.runs()).toMatchObject([{ status: 'queued' }]);
    await expectEnded(workers);
  });

  test('a worker in a busy loop is killed after the grace time', async () => {
    const project = createProject(withConfig('runs: { graceTime: 100 }'));
    const server = await serve(project);
    const { pid } = await startWorking(project, server, 'spin');

    server.child.kill('SIGTERM');

    expect(await server.finished).toMatchObject({
      code: 0,
      stderr: `The worker ${pid} did not stop in time, and was killed.\n`,
    });
    expect(await project.runs()).toMatchObject([{ status: 'interrupted' }]);
  });

  test.each(['work', 'spin'])('a second signal does not wait for %s', async (command) => {
    const project = createProject(withConfig("runs: { graceTime: '1h' }"));
    const server = await serve(project);
    const { pid } = await startWorking(project, server, command);

    server.child.kill('SIGTERM');
    await expect.poll(async () => (await server.request('GET', '/health')).status).toBe(503);
    await server.kill('SIGTERM');

    await expectEnded([pid]);
    expect(await project.runs()).toMatchObject([{ status: 'interrupted' }]);
  });

  test('a killed server leaves no worker behind, not even one in a busy loop', async () => {
    const project = createProject(COMMANDS);
    const server = await serve(project, TWO);
    const workers = workersOf(server);
    await startWorking(project, server, 'spin');

    await server.kill('SIGKILL');

    await expectEnded(workers);
    expect(await project.runs()).toMatchObject([{ status: 'interrupted' }]);
  });
});

describe('what a server does besides', () => {
  test("its metrics count the workers' runs and slots, and its log has each entry once", async () => {
    const project = createProject(withConfig("web: { commands: ['*'], log: 'json' }"));
    const server = await serve(project, ['--workers=2', '--concurrency=3']);
    await server.begin('who');
    const metrics = async () => (await server.request('GET', '/metrics')).body;

    await expect.poll(metrics).toContain('cuecard_runs_ended_total{command="who",status="completed"} 1\n');
    expect(await metrics()).toContain('cuecard_runs_started_total{command="who"} 1\n');
    expect(await metrics()).toContain('cuecard_slots 6\n');

    server.child.kill('SIGTERM');
    const lines = (await server.finished).stderr.trim().split('\n');
    const events = lines.map((line) => JSON.parse(line).event).filter((event) => event !== 'request');
    expect(events.sort()).toEqual(['run:ended', 'run:started', 'server:started', 'server:stopped', 'server:stopping']);
  });

  test("schedules start each tick once, and modules' work runs in the workers", async () => {
    const config = `schedule: [{ command: 'who', cron: '* * * * * *' }],
      modules: [{ name: 'pump', work() { fs.appendFileSync('pumps', process.pid + ' '); } }]`;
    const project = createProject(withConfig(config));
    const server = await serve(project, TWO);
    const workers = workersOf(server);
    const completed = async () => (await server.request('GET', '/runs?status=completed')).body.runs;

    await expect.poll(async () => (await completed()).length).toBeGreaterThan(1);
    for (const { result } of await completed()) expect(workers).toContain(result.pid);
    expect(project.read('pumps').trim().split(' ').map(Number).sort()).toEqual(workers.sort());
  });

  test('webhooks are sent once', async () => {
    const received = [];
    const receiver = createServer(async (request, response) => {
      received.push(JSON.parse(Buffer.concat(await request.toArray()).toString()).type);
      response.end();
    });
    onTestFinished(() => receiver.close().closeAllConnections());
    await once(receiver.listen(0, '127.0.0.1'), 'listening');
    const secret = `whsec_${Buffer.alloc(32, 1).toString('base64')}`;
    const webhook = { url: `http://127.0.0.1:${receiver.address().port}`, secret, events: ['run.completed'] };
    const server = await serve(createProject(withConfig(`webhooks: [${JSON.stringify(webhook)}]`)), TWO);

    await server.begin('who');
    await expect.poll(() => received).toHaveLength(1);
    await server.kill('SIGTERM');

    expect(received).toEqual(['run.completed']);
  });

  test("an agent's call at /mcp runs in a worker", async () => {
    const project = createProject(withConfig("mcp: { commands: ['who'] }"));
    const server = await serve(project);
    const client = new Client({ name: 'agent', version: '1' });
    const headers = { authorization: `Bearer ${project.env.CUECARD_TOKEN}` };
    await client.connect(new StreamableHTTPClientTransport(new URL('/mcp', server.url), { requestInit: { headers } }));
    onTestFinished(() => client.close());

    expect((await client.callTool({ name: 'who', arguments: {} })).structuredContent).toEqual({
      pid: workersOf(server)[0],
    });
  });
});
