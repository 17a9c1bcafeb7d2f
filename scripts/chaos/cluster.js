// Two servers and a worker, on one database.
import { spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import fs from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { freePort, startPostgres } from '../postgres.js';
import { root } from '../project.js';

const START_TIMEOUT = 60_000;

class Node {
  /** All that its processes have printed. */
  printed = '';
  child;

  constructor(cluster, { port, isRemote = false }) {
    Object.assign(this, { cluster, port, isRemote });
  }

  async start() {
    const { folder, env } = this.cluster;
    const preload = this.isRemote ? ['--import', path.join(root, 'scripts/elsewhere.js')] : [];
    const command = this.port ? ['web:serve', `--port=${this.port}`] : ['runs:work'];
    const args = [...preload, 'node_modules/cuecard/dist/bin.js', ...command, '--concurrency=6'];
    const from = this.printed.length;

    this.child = spawn(process.execPath, args, { cwd: folder, env, stdio: ['ignore', 'pipe', 'pipe'] });
    for (const stream of [this.child.stdout, this.child.stderr]) stream.on('data', (text) => this.#hear(text));

    for (
      const deadline = Date.now() + START_TIMEOUT;
      !/http:|Working for/.test(this.printed.slice(from));
      await sleep(20)
    ) {
      if (this.hasExited || Date.now() > deadline)
        throw new Error(`A node did not start:\n${this.printed.slice(from)}`);
    }
  }

  get hasExited() {
    return this.child.exitCode !== null || this.child.signalCode !== null;
  }

  async kill() {
    if (this.child && !this.hasExited && this.child.kill('SIGKILL')) await once(this.child, 'exit');
  }

  #hear(text) {
    this.printed += text;
  }
}

/** One of the servers looks to the others as if it were on another machine. */
export async function startCluster({ database, withoutEpochCheck }) {
  const folder = fs.mkdtempSync(path.join(tmpdir(), 'cuecard-chaos-'));
  fs.cpSync(new URL('app', import.meta.url), folder, { recursive: true });
  fs.writeFileSync(path.join(folder, 'package.json'), '{ "type": "module" }');
  fs.writeFileSync(path.join(folder, 'ledger'), '');
  fs.mkdirSync(path.join(folder, 'node_modules'));
  (withoutEpochCheck ? copyWithoutEpochCheck : fs.symlinkSync)(root, path.join(folder, 'node_modules/cuecard'));

  const postgres = database === 'postgres' ? await startPostgres() : undefined;
  const env = {
    HOME: folder,
    CUECARD_DATABASE: postgres?.url ?? path.join(folder, 'runs.db'),
    CUECARD_KEY: randomBytes(32).toString('base64'),
    CUECARD_TOKEN: randomBytes(24).toString('hex'),
  };
  const cluster = { folder, env, postgres, request, readLedger, stop };
  cluster.servers = [
    new Node(cluster, { port: await freePort() }),
    new Node(cluster, { port: await freePort(), isRemote: true }),
  ];
  cluster.nodes = [...cluster.servers, new Node(cluster, {})];

  /** The status is 0 if no reply came. */
  async function request({ port }, method, route, body, headers = {}) {
    try {
      const response = await fetch(`http://127.0.0.1:${port}/api${route}`, {
        method,
        headers: { authorization: `Bearer ${env.CUECARD_TOKEN}`, 'content-type': 'application/json', ...headers },
        body: body && JSON.stringify(body),
        signal: AbortSignal.timeout(45_000),
      });

      return { status: response.status, body: await response.json() };
    } catch {
      return { status: 0, body: {} };
    }
  }

  const ledger = { lines: [], size: 0, file: fs.openSync(path.join(folder, 'ledger')) };

  /** Without a last line that is still being written. It is polled, so only what is new is read. */
  function readLedger() {
    const added = Buffer.alloc(fs.fstatSync(ledger.file).size - ledger.size);
    fs.readSync(ledger.file, added, { position: ledger.size });
    const whole = added.subarray(0, added.lastIndexOf('\n') + 1);

    ledger.size += whole.length;
    for (const line of whole.toString().split('\n').slice(0, -1)) ledger.lines.push(JSON.parse(line));

    return ledger.lines;
  }

  async function stop() {
    await Promise.all(cluster.nodes.map((node) => node.kill()));
    await postgres?.remove();
    fs.rmSync(folder, { recursive: true, force: true });
  }

  process.once('exit', () => cluster.nodes.map(({ child }) => child?.kill('SIGKILL')));
  await Promise.all(cluster.nodes.map((node) => node.start()));

  return cluster;
}

/** A build whose stores accept a write from a run's former holder. */
function copyWithoutEpochCheck(from, to) {
  for (const name of ['dist', 'package.json'])
    fs.cpSync(path.join(from, name), path.join(to, name), { recursive: true });
  fs.symlinkSync(path.join(from, 'node_modules'), path.join(to, 'node_modules'));
  let removed = 0;

  for (const name of fs
    .readdirSync(path.join(to, 'dist'), { recursive: true })
    .filter((each) => /\.c?js$/.test(each))) {
    const file = path.join(to, 'dist', name);
    const source = fs
      .readFileSync(file, 'utf8')
      .replace(/epoch = (\?|\$2|known_epoch)(?= AND last_event)/g, (_, parameter) => {
        removed++;
        return `CAST(${parameter} AS integer) IS NOT NULL`;
      });
    fs.writeFileSync(file, source);
  }

  if (removed < 3) throw new Error('Not every epoch check of the stores was found in the build.');
}
