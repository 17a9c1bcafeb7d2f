// The peers have a folder of their own, so that working on Cuecard does not install them.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { root } from '../../scripts/project.js';

export const peersFolder = path.join(root, 'bench/peers');

const read = (file) => JSON.parse(fs.readFileSync(path.join(peersFolder, file), 'utf8'));

export function installPeers() {
  const isInstalled = ([name, version]) =>
    fs.existsSync(path.join(peersFolder, 'node_modules', name)) &&
    read(`node_modules/${name}/package.json`).version === version;
  if (Object.entries(read('package.json').dependencies).every(isInstalled)) return;

  console.error('Installing the peers.');
  const options = { cwd: peersFolder, stdio: ['ignore', 2, 2], shell: process.platform === 'win32' };
  const { status } = spawnSync('npm', ['ci', '--ignore-scripts', '--no-audit', '--no-fund'], options);
  if (status !== 0) process.exit(status ?? 1);
}
