// A MariaDB server of one's own, in a temporary folder on loopback, for the tests.
import { execFileSync, spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import fs from 'node:fs';
import { tmpdir, userInfo } from 'node:os';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import mysql from 'mysql2/promise';
import { freePort } from './postgres.js';
import { findProgram } from './programs.js';

const START_TIMEOUT = 60_000;

/** Call `remove()` when done. `url` names no database. */
export async function startMariadb() {
  const folder = fs.mkdtempSync(path.join(tmpdir(), 'cuecard-mariadb-'));
  const inFolder = (name) => path.join(folder, name);
  const password = randomBytes(12).toString('hex');
  const port = await freePort();
  const url = `mysql://cuecard:${password}@127.0.0.1:${port}`;
  const shared = ['--no-defaults', `--datadir=${inFolder('data')}`, `--user=${userInfo().username}`];
  const small = ['--innodb-log-file-size=16M', '--innodb-buffer-pool-size=64M'];

  execFileSync(findProgram('mariadb-install-db'), [...shared, ...small, '--skip-test-db'], { stdio: 'pipe' });
  fs.writeFileSync(inFolder('init.sql'), `GRANT ALL ON *.* TO cuecard@'127.0.0.1' IDENTIFIED BY '${password}';\n`);

  const settings = {
    'bind-address': '127.0.0.1',
    port,
    socket: inFolder('socket'),
    'init-file': inFolder('init.sql'),
    'log-error': inFolder('log'),
    'character-set-server': 'utf8mb4',
    // Nothing reads the data after the server has ended, so it need not wait for the disk.
    'innodb-flush-log-at-trx-commit': 0,
    'skip-name-resolve': 'on',
  };
  const flags = Object.entries(settings).map(([name, value]) => `--${name}=${value}`);
  const server = spawn(findProgram('mariadb'), [...shared, ...small, ...flags], { stdio: 'ignore' });
  const exited = once(server, 'exit');
  const abandon = () => server.kill('SIGKILL');
  process.on('exit', abandon);

  async function remove() {
    process.off('exit', abandon);
    abandon();
    await exited;
    fs.rmSync(folder, { recursive: true, force: true });
  }

  const answers = () => queryMariadb(url, 'SELECT 1').catch(() => false);
  for (const deadline = Date.now() + START_TIMEOUT; !(await answers()); await sleep(50)) {
    if (server.exitCode !== null || Date.now() > deadline)
      throw new Error(`MariaDB did not start:\n${fs.readFileSync(inFolder('log'), 'utf8')}`);
  }

  return { url, remove };
}

/** Runs a statement on a connection of its own. */
export async function queryMariadb(url, text) {
  const connection = await mysql.createConnection(url);

  return (await connection.query(text).finally(() => connection.end()))[0];
}
