// Sync from SQLite to SQLite between two servers on loopback: the first copy, a backlog, lag at rest, the backup job.
import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import Database from 'better-sqlite3';
import { root } from '../scripts/project.js';

const ROWS = Number(process.argv[2] ?? 1_000_000);
const BACKLOG = Math.ceil(ROWS / 10);
const LAG_SAMPLES = 100;
const TOKEN = crypto.randomUUID();
const folder = fs.mkdtempSync(path.join(tmpdir(), 'cuecard-bench-'));
const bin = path.join(root, 'dist/bin.js');

async function startPlatform(platform) {
  const cwd = path.join(folder, platform);
  const sync = { platform, database: 'app.db', send: ['users'], receive: ['users'], backup: false };
  fs.mkdirSync(cwd);
  fs.writeFileSync(path.join(cwd, 'cuecard.config.mjs'), `export default ${JSON.stringify({ sync })};`);

  const database = new Database(path.join(cwd, 'app.db'), { timeout: 60_000 });
  database.pragma('journal_mode = WAL');
  database.exec(
    'CREATE TABLE users (id INTEGER PRIMARY KEY, uuid TEXT UNIQUE, name TEXT, email TEXT, visits INTEGER, seen_at TEXT)',
  );

  const server = spawn(process.execPath, [bin, 'web:serve', '--port=0'], { cwd, env: { CUECARD_TOKEN: TOKEN } });
  process.on('exit', () => server.kill());
  const [url] = String(await once(server.stdout, 'data')).match(/http:\/\/127\.0\.0\.1:\d+/);

  async function api(route, body) {
    const headers = { authorization: `Bearer ${TOKEN}`, 'content-type': 'application/json' };
    const response = await fetch(`${url}/api/modules/sync${route}`, {
      method: body ? 'POST' : 'GET',
      headers,
      body: JSON.stringify(body),
    });
    if (!response.ok) throw new Error(await response.text());

    return response.json();
  }

  const first = (text) => database.prepare(text).pluck().get();
  const peakMemory = () =>
    Math.round(fs.readFileSync(`/proc/${server.pid}/status`, 'utf8').match(/VmHWM:\s*(\d+)/)[1] / 1024);

  return { cwd, url, server, database, api, first, peakMemory };
}

/** Resolves to the milliseconds that it took. */
async function until(isSo, interval) {
  const start = performance.now();
  while (!isSo()) await sleep(interval);

  return performance.now() - start;
}

const [hq, shop] = await Promise.all([startPlatform('hq'), startPlatform('shop')]);
hq.database.exec(`WITH RECURSIVE numbers (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM numbers WHERE n < ${ROWS})
  INSERT INTO users SELECT n, lower(hex(randomblob(18))), 'Person ' || n, 'person' || n || '@example.com', 0, datetime() FROM numbers`);

const secret = crypto.randomUUID();
await hq.api('/platforms', { name: 'shop', url: shop.url, secret });
await shop.api('/platforms', { name: 'hq', url: hq.url, secret });
await hq.api('/syncs', { table: 'users', target: 'shop' });
let copyTime = 0;
for (const share of [0.1, 0.5, 1]) {
  copyTime += await until(() => shop.first('SELECT max(id) FROM users') >= ROWS * share, 50);
  console.log(`Peak memory after ${ROWS * share} rows: source ${hq.peakMemory()} MB, target ${shop.peakMemory()} MB`);
}
console.log(`First copy: ${Math.round((ROWS / copyTime) * 1000)} rows a second`);

hq.database.exec(`UPDATE users SET visits = 1 WHERE id <= ${BACKLOG}`);
const backlogTime = await until(() => !hq.first('SELECT 1 FROM cuecard_sync_outbox'), 50);
console.log(`A backlog of ${BACKLOG} updates: ${Math.round((BACKLOG / backlogTime) * 1000)} rows a second`);

const lags = [];
for (let sample = 0; sample < LAG_SAMPLES; sample++) {
  await sleep(100 + Math.random() * 200);
  hq.database.exec(`INSERT INTO users (uuid) VALUES ('sample ${sample}')`);
  lags.push(await until(() => shop.first(`SELECT 1 FROM users WHERE uuid = 'sample ${sample}'`), 1));
}
const percentile = (share) => Math.round(lags.sort((one, other) => one - other)[Math.ceil(share * LAG_SAMPLES) - 1]);
console.log(`Lag at rest: median ${percentile(0.5)} ms, longest ${percentile(1)} ms`);

const start = performance.now();
const { stdout } = await promisify(execFile)(process.execPath, [bin, 'sync:reconcile', '--dry-run', '--json'], {
  cwd: hq.cwd,
});
const [{ rows, missing, different, extra }] = JSON.parse(stdout);
console.log(
  `Comparing ${rows} rows: ${Math.round((performance.now() - start) / 1000)} seconds, ${missing + different + extra} differences`,
);

await Promise.all([hq, shop].map(({ server }) => server.kill() && once(server, 'exit')));
fs.rmSync(folder, { recursive: true });
