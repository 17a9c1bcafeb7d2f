// Writes a SQLite file and a PostgreSQL dump with runs in every state, for the tests of all later versions to open.
// Usage: node scripts/keep-format.js test/store/formats/<version>. That folder's app/ holds the commands.
import { execFileSync, spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import fs from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import { startPostgres } from './postgres.js';
import { findProgram } from './programs.js';
import { root } from './project.js';

const target = path.resolve(process.argv[2]);
const bin = path.join(root, 'dist/bin.js');
const [key, password] = [randomBytes(32).toString('base64'), 'correct horse battery'];

async function serve(options, token, ...flags) {
  const server = spawn(process.execPath, [bin, 'web:serve', '--port=0', ...flags], options);
  const [url] = String(await once(server.stdout, 'data')).match(/http:\/\/127\.0\.0\.1:\d+/);
  const headers = { authorization: `Bearer ${token}`, 'content-type': 'application/json' };
  const get = async (route) => (await fetch(`${url}/api${route}`, { headers })).json();
  const post = async (route, body) =>
    (await fetch(`${url}/api${route}`, { method: 'POST', headers, body: JSON.stringify(body) })).json();

  async function begin(command, input, ...answers) {
    const { id } = await post('/runs', { command, input });
    for (const value of answers)
      await post(`/runs/${id}/answers`, { promptId: (await get(`/runs/${id}?wait=20`)).prompt.id, value });

    return get(`/runs/${id}?wait=20`);
  }

  return { get, post, begin, stop: () => server.kill() && once(server, 'exit') };
}

/** Leaves a sleep, a callback, a half-done batch, a parent with children, and a rollback that is available. */
async function beginRunbooks({ begin, get }) {
  const runs = {
    sleeping: await begin('bake', {}),
    callback: await begin('build', {}),
    batch: await begin('import', {}),
    rollback: await begin('migrate', {}),
    parent: await begin('fleet', {}),
  };
  for (; !runs.child; await sleep(100)) [runs.child] = (await get('/runs?command=host&status=waiting')).runs;
  // A run that has just begun to wait may still have a commit to make.
  await sleep(1000);

  return runs;
}

/** Fills a database. Gives the folder that it worked in, and all that a reader should find. */
async function fill(database) {
  const cwd = fs.mkdtempSync(path.join(tmpdir(), 'acme-'));
  const options = { cwd, env: { PATH: process.env.PATH, HOME: cwd, CUECARD_DATABASE: database, CUECARD_KEY: key } };
  const run = (...args) =>
    execFileSync(process.execPath, [bin, ...args], { ...options, input: password, encoding: 'utf8' });
  fs.cpSync(path.join(target, 'app'), cwd, { recursive: true });
  fs.writeFileSync(path.join(cwd, 'package.json'), '{ "type": "module" }');
  fs.mkdirSync(path.join(cwd, 'node_modules'));
  fs.symlinkSync(root, path.join(cwd, 'node_modules/cuecard'));

  run('web:users:add', 'approver', '--role=finance');
  const token = run('web:tokens:add', 'robot', '--role=admin').trim();
  const server = await serve(options, token);
  const order = (...answers) => server.begin('order', { item: 'tea' }, 'hunter2', 'Shop', ...answers);
  const runs = {
    waiting: await order(),
    completed: await order(true, 'High Street'),
    approval: await server.begin('refund', {}),
    ...(await beginRunbooks(server)),
  };
  fs.writeFileSync(path.join(cwd, 'closed'), '');
  runs.failed = await order(true, 'Low Street');
  runs.cancelled = await server.post(`/runs/${(await order()).id}/cancel`);
  await server.stop();

  const idle = await serve(options, token, '--no-work');
  runs.queued = await idle.post('/runs', { command: 'note', input: { text: 'later' } });
  const records = {};
  for (const [name, { id }] of Object.entries(runs))
    records[name] = { record: await idle.get(`/runs/${id}`), events: (await idle.get(`/runs/${id}/events`)).events };
  await idle.stop();

  const address = new URL(fs.readFileSync(path.join(cwd, 'address'), 'utf8')).pathname;

  return { cwd, expected: { key, token, password, address, runs: records } };
}

const keep = (name, content) => fs.writeFileSync(path.join(target, `${name}.gz`), gzipSync(content));

const sqlite = await fill('runs.db');
const files = fs
  .readdirSync(sqlite.cwd, { recursive: true })
  .filter((name) => /^runs\./.test(name) && fs.statSync(path.join(sqlite.cwd, name)).isFile());
const contents = files.map((name) => [name, fs.readFileSync(path.join(sqlite.cwd, name), 'base64')]);
keep('sqlite.json', JSON.stringify({ ...sqlite.expected, files: Object.fromEntries(contents) }));

const server = await startPostgres();
const postgres = await fill(server.url);
const pgDump = path.join(path.dirname(fs.realpathSync(findProgram('postgresql'))), 'pg_dump');
const dump = execFileSync(pgDump, [server.url, '--inserts', '--no-owner', '--schema=cuecard'], { encoding: 'utf8' });
// Lines that start with a backslash are for psql.
keep('postgres.json', JSON.stringify({ ...postgres.expected, dump: dump.replace(/^\\.*\n/gm, '') }));

await server.remove();
for (const { cwd } of [sqlite, postgres]) fs.rmSync(cwd, { recursive: true });
