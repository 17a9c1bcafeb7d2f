// The current LTS of Node, for the tests. It has a folder of its own: as a devDependency, its `node` would take the
// place of the system's in every npm script.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { root } from './project.js';

const LTS = 24;
const folder = path.join(root, `node_modules/.cache/node-${LTS}`);

/** The checkout's own binary of SQLite fits only the Node that installed it. Version 13 ships one for 22 and newer. */
export const sqliteForLts = path.join(folder, 'node_modules/better-sqlite3');

export function findNodeLts() {
  const file = path.join(folder, 'node_modules/node/bin', process.platform === 'win32' ? 'node.exe' : 'node');

  return fs.existsSync(file) ? file : undefined;
}

export function installNodeLts() {
  const manifest = {
    private: true,
    dependencies: { node: `${LTS}`, 'better-sqlite3': '13' },
    allowScripts: { node: true },
  };
  const options = { cwd: folder, stdio: ['ignore', 2, 2], shell: process.platform === 'win32' };

  console.error(`Installing Node ${LTS} for the tests.`);
  fs.mkdirSync(folder, { recursive: true });
  fs.writeFileSync(path.join(folder, 'package.json'), JSON.stringify(manifest));
  spawnSync('npm', ['install', '--ignore-scripts', '--no-audit', '--no-fund', '--loglevel=error'], options);
  spawnSync('npm', ['rebuild', 'node'], options);
}
