// Sync from SQLite to SQLite between two servers on loopback: the first copy, a backlog, lag at rest, the backup job.
import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { openSqlite } from '../../scripts/sqlite.js';
import { median, sized, timed } from '../support/measure.js';
import { bin, createFolder } from '../support/project.js';
import { report, whole } from '../support/report.js';
import { startServer } from '../support/server.js';

const ROWS = sized(200_000, 2000);
const BACKLOG = ROWS / 10;
const LAG_SAMPLES = sized(50, 3);

async function startPlatform(platform) {
  const sync = { platform, database: 'app.db', send: ['users'], receive: ['users'], backup: false };
  const cwd = createFolder({ 'cuecard.config.mjs': `export default ${JSON.stringify({ sync })};` });

  const database = openSqlite(path.join(cwd, 'app.db'), { timeout: 60_000 });
  database.pragma('journal_mode = WAL');
  database.exec(
    'CREATE TABLE users (id INTEGER PRIMARY KEY, uuid TEXT UNIQUE, name TEXT, email TEXT, visits INTEGER, seen_at TEXT)',
  );

  return { ...(await startServer(cwd)), cwd, database, first: (text) => database.prepare(text).pluck().get() };
}

/** Resolves to the milliseconds that it took. */
const until = (isSo, interval) =>
  timed(async () => {
    while (!isSo()) await sleep(interval);
  });

const figures = {};
const [hq, shop] = await Promise.all([startPlatform('hq'), startPlatform('shop')]);
hq.database.exec(`WITH RECURSIVE numbers (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM numbers WHERE n < ${ROWS})
  INSERT INTO users SELECT n, lower(hex(randomblob(18))), 'Person ' || n, 'person' || n || '@example.com', 0, datetime() FROM numbers`);

const secret = crypto.randomUUID();
await hq.api('/modules/sync/platforms', { name: 'shop', url: shop.url, secret });
await shop.api('/modules/sync/platforms', { name: 'hq', url: hq.url, secret });
await hq.api('/modules/sync/syncs', { table: 'users', target: 'shop' });

let copyTime = 0;
for (const copied of [ROWS / 2, ROWS]) {
  copyTime += await until(() => shop.first('SELECT max(id) FROM users') >= copied, 50);
  const peaks = [hq, shop].map(({ memory }) => whole(memory().peak));
  figures[`Peak memory of source and target after ${whole(copied)} rows`] = `${peaks.join(' and ')} MB`;
}
figures['First copy'] = `${whole((1000 * ROWS) / copyTime)} rows a second`;

hq.database.exec(`UPDATE users SET visits = 1 WHERE id <= ${BACKLOG}`);
const backlogTime = await until(() => !hq.first('SELECT 1 FROM cuecard_sync_outbox'), 50);
assert.equal(shop.first('SELECT sum(visits) FROM users'), BACKLOG);
figures[`A backlog of ${whole(BACKLOG)} updates`] = `${whole((1000 * BACKLOG) / backlogTime)} rows a second`;

const lags = [];
for (let sample = 0; sample < LAG_SAMPLES; sample++) {
  await sleep(100 + Math.random() * 200);
  hq.database.exec(`INSERT INTO users (uuid) VALUES ('sample ${sample}')`);
  lags.push(await until(() => shop.first(`SELECT 1 FROM users WHERE uuid = 'sample ${sample}'`), 1));
}
figures[`Lag at rest, over ${LAG_SAMPLES} inserts`] =
  `Median ${whole(median(lags))} ms, longest ${whole(Math.max(...lags))} ms`;

const compareTime = await timed(async () => {
  const argv = [bin, 'sync:reconcile', '--dry-run', '--json'];
  const { stdout } = await promisify(execFile)(process.execPath, argv, { cwd: hq.cwd });
  const [{ rows, missing, different, extra }] = JSON.parse(stdout);
  assert.deepEqual([rows, missing + different + extra], [ROWS + LAG_SAMPLES, 0]);
});
figures['Comparing all rows'] = `${(compareTime / 1000).toFixed(1)} seconds`;

await Promise.all([hq.stop(), shop.stop()]);
report(
  `Sync of ${whole(ROWS)} rows`,
  Object.entries(figures).map(([Work, Measured]) => ({ Work, Measured })),
);
