import { execFile } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { promisify } from 'node:util';
import { root } from '../../scripts/project.js';
import { scratchFolder } from '../support/project.ts';

export const INSTALL_TIME = 600_000;
const BINDING = 'node_modules/better-sqlite3/build/Release/better_sqlite3.node';

export const run = (program, args, cwd, env = {}) =>
  promisify(execFile)(program, args, { cwd, env: { ...process.env, ...env } });

/** Offers this checkout's SQLite binary as the prebuilt one, which saves compiling it for every install. */
export async function prebuiltSqlite() {
  const folder = scratchFolder();
  const installed = path.join(root, 'node_modules/better-sqlite3');
  const { version } = JSON.parse(fs.readFileSync(path.join(installed, 'package.json'), 'utf8'));
  const name = `better-sqlite3-v${version}-node-v${process.versions.modules}-${process.platform}-${process.arch}.tar.gz`;
  if (fs.existsSync(path.join(root, BINDING)))
    await run('tar', ['czf', path.join(folder, name), 'build/Release/better_sqlite3.node'], installed);

  return { npm_config_better_sqlite3_local_prebuilds: folder };
}
