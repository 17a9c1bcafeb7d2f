// A PostgreSQL server of one's own, in a temporary folder on loopback, for the tests, the chaos run and benchmarks.
import { execFileSync, spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import fs from 'node:fs';
import net from 'node:net';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import pg from 'pg';
import { findProgram } from './programs.js';

const START_TIMEOUT = 60_000;

/** `settings` are those of postgresql.conf. Call `remove()` when done. */
export async function startPostgres(settings = {}) {
  const program = findProgram('postgresql');
  if (!program) throw new Error('PostgreSQL is not installed.');

  const password = randomBytes(12).toString('hex');
  const { folder, options } = createCluster(path.dirname(fs.realpathSync(program)), password);
  const port = await freePort();
  const url = `postgres://cuecard:${password}@127.0.0.1:${port}/postgres`;
  const flags = Object.entries({ listen_addresses: '127.0.0.1', unix_socket_directories: '', port, ...settings });
  const query = (text, values) => queryPostgres(url, text, values);
  let server;

  async function start() {
    const args = ['-D', 'data', ...flags.flatMap(([name, value]) => ['-c', `${name}=${value}`])];
    const log = fs.openSync(path.join(folder, 'log'), 'a');
    server = spawn(program, args, { ...options, stdio: ['ignore', log, log] });
    fs.closeSync(log);

    for (const deadline = Date.now() + START_TIMEOUT; !(await query('SELECT').catch(() => false)); await sleep(50)) {
      if (server.exitCode !== null || Date.now() > deadline)
        throw new Error(`PostgreSQL did not start:\n${fs.readFileSync(path.join(folder, 'log'), 'utf8')}`);
    }
  }

  /** A crash skips the last checkpoint, so the next start recovers from the write-ahead log. */
  async function stop({ crash = false } = {}) {
    if (server.exitCode !== null || server.signalCode !== null) return;

    server.kill(crash ? 'SIGQUIT' : 'SIGINT');
    await once(server, 'exit');
  }

  async function remove() {
    process.off('exit', abandon);
    await stop({ crash: true });
    fs.rmSync(folder, { recursive: true, force: true });
  }

  const abandon = () => server.kill('SIGQUIT');
  process.on('exit', abandon);
  await start();

  return { url, query, start, stop, remove };
}

/** Runs a statement on a connection of its own. */
export async function queryPostgres(url, text, values) {
  const client = new pg.Client(url).on('error', () => {});
  await client.connect();

  return (await client.query(text, values).finally(() => client.end())).rows;
}

function createCluster(programs, password) {
  const folder = fs.mkdtempSync(path.join(tmpdir(), 'cuecard-postgres-'));
  fs.writeFileSync(path.join(folder, 'password'), password);

  // PostgreSQL refuses to run as root.
  const idOf = (flag) => Number(execFileSync('id', [flag, 'postgres']));
  const owner = process.getuid?.() === 0 ? { uid: idOf('-u'), gid: idOf('-g') } : {};
  if (owner.uid) fs.chownSync(folder, owner.uid, owner.gid);

  const options = { ...owner, cwd: folder, env: { PATH: process.env.PATH, LC_ALL: 'C' } };
  const login = ['--username=cuecard', '--pwfile=password', '--auth=scram-sha-256'];
  execFileSync(path.join(programs, 'initdb'), ['-D', 'data', '--encoding=UTF8', '--no-sync', ...login], options);

  return { folder, options };
}

export async function freePort() {
  const probe = net.createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address();
  await once(probe.close(), 'close');

  return port;
}
