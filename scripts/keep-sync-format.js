// Writes the databases of two platforms in mid-sync, for the tests of all later versions to open.
// Usage: node scripts/keep-sync-format.js test/sync/formats/<version>
import { execFileSync, spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import fs from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { gzipSync } from 'node:zlib';
import { root } from './project.js';
import { openSqlite } from './sqlite.js';

const target = path.resolve(process.argv[2]);
const bin = path.join(root, 'dist/bin.js');
const env = { CUECARD_KEY: randomBytes(32).toString('base64') };

function createPlatform(platform, sql) {
  const cwd = fs.mkdtempSync(path.join(tmpdir(), 'cuecard-format-'));
  const sync = { platform, database: 'app.db', send: ['users'], receive: ['users'] };
  fs.writeFileSync(path.join(cwd, 'cuecard.config.mjs'), `export default ${JSON.stringify({ sync })};`);

  const database = openSqlite(path.join(cwd, 'app.db'));
  database.exec(sql);
  const run = (...args) => String(execFileSync(process.execPath, [bin, ...args], { cwd, env })).trim();

  return { platform, cwd, database, run };
}

const TABLE =
  'CREATE TABLE users (id INTEGER PRIMARY KEY, uuid TEXT UNIQUE, email TEXT UNIQUE); INSERT INTO users VALUES';
const hq = createPlatform('hq', `${TABLE} (1, 'a', 'a'), (2, 'b', 'b'), (3, 'aside', 'taken'), (4, 'missed', 'm')`);
const shop = createPlatform('shop', `${TABLE} (1, 'own', 'taken')`);
const server = spawn(process.execPath, [bin, 'web:serve', '--port=0'], { cwd: shop.cwd, env });
const [url] = String(await once(server.stdout, 'data')).match(/http:\/\/127\.0\.0\.1:\d+/);

shop.run('sync:platforms:add', 'hq', url, `--secret=${hq.run('sync:platforms:add', 'shop', url)}`);
hq.run('sync:add', 'users', 'shop');
hq.run('sync:platforms:pause', 'shop');
await once(server.kill() && server, 'exit');
hq.database.exec(`DELETE FROM users WHERE uuid = 'missed'; DELETE FROM cuecard_sync_outbox;
  UPDATE users SET uuid = 'renamed' WHERE uuid = 'a'; DELETE FROM users WHERE uuid = 'b'`);

fs.mkdirSync(target, { recursive: true });
fs.writeFileSync(path.join(target, 'env.json'), `${JSON.stringify(env, null, 2)}\n`);
for (const { platform, cwd, database } of [hq, shop]) {
  fs.writeFileSync(path.join(target, `${platform}.db.gz`), gzipSync(database.serialize()));
  fs.rmSync(cwd, { recursive: true });
}
