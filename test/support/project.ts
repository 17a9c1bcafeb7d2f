import { spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import fs from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { afterAll, expect, onTestFinished, vi } from 'vitest';
import { root } from '../../scripts/project.js';
import { skipIfQuick } from './quick.ts';

export const bin = path.join(root, 'dist/bin.js');

/** Gives a `whenDone` for what all the tests of a suite share. Without one, things end with the current test. */
export function whenSuiteIsDone() {
  const cleanUps = [];
  afterAll(async () => {
    for (const cleanUp of cleanUps.reverse()) await cleanUp();
  });

  return (cleanUp) => {
    cleanUps.push(cleanUp);
  };
}

/** A folder that is removed when the current test ends. */
export function scratchFolder(whenDone = onTestFinished) {
  const folder = fs.realpathSync(fs.mkdtempSync(path.join(tmpdir(), 'cuecard-test-')));
  whenDone(() => fs.rmSync(folder, { recursive: true, force: true, maxRetries: 5 }));

  return folder;
}

/** The files of the example application, for `createProject`. */
export function exampleFiles() {
  const folder = path.join(root, 'examples/acme');
  const names = fs.readdirSync(folder, { recursive: true, encoding: 'utf8' });
  const sources = names.filter(
    (name) => !/^(\.cuecard|config|hosts|projects)\//.test(name) && fs.statSync(path.join(folder, name)).isFile(),
  );

  return Object.fromEntries(sources.map((name) => [name, fs.readFileSync(path.join(folder, name), 'utf8')]));
}

/** `--answer` flags for the given values. */
export const answers = (values) => Object.entries(values).flatMap(([name, value]) => ['--answer', `${name}=${value}`]);

/**
 * An application in a scratch folder, with the built package as its dependency and its own database.
 * Unless `files` has a config, it is called `acme` and the browser may run all of `commands/`.
 */
export function createProject(files = {}, extraEnv = {}, whenDone = onTestFinished) {
  skipIfQuick();
  const dir = scratchFolder(whenDone);
  const env = {
    PATH: process.env.PATH,
    HOME: dir,
    LANG: 'C.UTF-8',
    CUECARD_TOKEN: randomBytes(24).toString('hex'),
    ...extraEnv,
  };

  const exists = (name) => fs.existsSync(path.join(dir, name));
  const read = (name) => (exists(name) ? fs.readFileSync(path.join(dir, name), 'utf8') : '');
  const remove = (name) => fs.rmSync(path.join(dir, name), { recursive: true });
  const write = (name, content) => {
    fs.mkdirSync(path.dirname(path.join(dir, name)), { recursive: true });
    fs.writeFileSync(path.join(dir, name), content);
  };

  write('package.json', '{ "name": "acme", "type": "module" }');
  if (!Object.keys(files).some((name) => name.startsWith('cuecard.config'))) {
    write('cuecard.config.js', "export default { name: 'acme', version: '1.0.0', web: { commands: ['*'] } };");
  }
  for (const [name, content] of Object.entries(files)) write(name, content);
  fs.mkdirSync(path.join(dir, 'node_modules'), { recursive: true });
  fs.symlinkSync(root, path.join(dir, 'node_modules/cuecard'));

  return { dir, env, exists, read, remove, write, ...drive(dir, env, bin, whenDone) };
}

/** Ways to run the executable of the application in `dir`. Every process ends with the current test. */
export function drive(dir, env, executable, whenDone = onTestFinished) {
  function launch(program, args, options = {}) {
    skipIfQuick();
    const child = spawn(program, args, { cwd: dir, ...options, env: { ...env, ...options.env } });
    const printed = { stdout: '', stderr: '' };
    for (const name of ['stdout', 'stderr']) {
      child[name].setEncoding('utf8').on('data', (text) => {
        printed[name] += text;
      });
    }
    child.stdin.on('error', () => {});

    const exited = once(child, 'exit');
    const finished = once(child, 'close').then(([code]) => ({ code, ...printed }));
    const kill = (signal = 'SIGKILL') => {
      child.kill(signal);
      return exited;
    };
    whenDone(async () => {
      await kill();
    });

    return { child, printed, finished, kill };
  }

  /** Starts a command and leaves its stdin open. */
  const start = (args, options) => launch(process.execPath, [executable, ...args], options);

  /** Runs a command to its end: `{ code, stdout, stderr }`. */
  function run(args, stdin = '', options = {}) {
    const { child, finished } = start(args, options);
    child.stdin.end(stdin);

    return finished;
  }

  const runs = async () => JSON.parse((await run(['runs:list', '--json'])).stdout);

  /** Starts `web:serve`. `link` is its one-time sign-in link, which it prints when `CUECARD_TOKEN` is empty. */
  async function serve(port = 0, flags = [], options = {}) {
    const server = start(['web:serve', `--port=${port}`, ...flags], options);
    const awaited = env.CUECARD_TOKEN ? /http:\/\/\S+\n/ : /sign-in\?\S+\n/;
    // Not `expect.poll`, which works only inside a test.
    await vi.waitFor(() => expect(server.printed.stdout + server.printed.stderr).toMatch(awaited), { timeout: 20_000 });
    const url = server.printed.stdout.match(/http:\/\/127\.0\.0\.1:\d+/)[0];
    const link = server.printed.stdout.match(/http:\S+sign-in\?\S+/)?.[0];

    return { ...server, url, port: Number(new URL(url).port), link, ...apiClient(url, env.CUECARD_TOKEN) };
  }

  /** Starts `runs:work`, and waits until it takes runs. */
  async function work(flags = [], options = {}) {
    const worker = start(['runs:work', ...flags], options);
    await vi.waitFor(() => expect(worker.printed.stdout + worker.printed.stderr).toContain('Working for'), {
      timeout: 20_000,
    });

    return worker;
  }

  return { launch, start, run, runs, serve, work };
}

export function apiClient(url, token) {
  async function request(method, route, body, headers = {}) {
    const response = await fetch(`${url}/api${route}`, {
      method,
      headers: { authorization: `Bearer ${token}`, 'content-type': 'application/json', ...headers },
      body: body && JSON.stringify(body),
    });
    const isJson = response.headers.get('content-type')?.includes('json');

    return { status: response.status, body: await (isJson ? response.json() : response.text()) };
  }

  async function expectStatus(status, pending) {
    const response = await pending;
    expect(response.status, JSON.stringify(response.body)).toBe(status);

    return response.body;
  }

  const settled = (id) => expectStatus(200, request('GET', `/runs/${id}?wait=20`));
  const submit = (run, value) => request('POST', `/runs/${run.id}/answers`, { promptId: run.prompt.id, value });
  const record = (id) => expectStatus(200, request('GET', `/runs/${id}`));
  const post = (command, input = {}) => expectStatus(201, request('POST', '/runs', { command, input }));
  const begin = async (command, input) => settled((await post(command, input)).id);

  /** Answers one prompt after another, and gives the record as it then stands. */
  async function answer(run, ...values) {
    let current = run;
    for (const value of values) current = await settled((await expectStatus(200, submit(current, value))).id);

    return current;
  }

  return { request, record, post, settled, submit, begin, answer };
}
