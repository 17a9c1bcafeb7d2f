// Other versions of Node, other runtimes and other package managers, for the tests. Each comes from npm into a folder
// of its own: as a devDependency, a `node` would take the place of the system's in every npm script.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { root } from './project.js';

const { platform, arch } = process;
const node = (version) => [
  `node-${platform === 'darwin' && arch === 'arm64' ? 'bin-' : ''}${platform}-${arch}@${version}`,
  'bin/node',
];

/** The package of each, and its executable in there. */
const RUNTIMES = {
  'node-lts': node('24'),
  'node-20.19': node('20.19.0'),
  'node-22.2': node('22.2.0'),
  'node-22.13': node('22.13.1'),
  'node-22.16': node('22.16.0'),
  'node-22': node('22'),
  bun: [`@oven/bun-${platform}-${arch === 'arm64' ? 'aarch64' : arch}@1`, 'bin/bun'],
  deno: [`@deno/${platform}-${arch}${platform === 'linux' ? '-glibc' : ''}@2`, 'deno'],
  pnpm: [`@pnpm/exe.${platform}-${arch}@12`, 'pnpm'],
  'pnpm-10': ['pnpm@10', 'bin/pnpm.cjs'],
  'yarn-1': ['yarn@1', 'bin/yarn.js'],
  'yarn-4': ['@yarnpkg/cli-dist@4', 'bin/yarn.js'],
};

const folderOf = (name) => path.join(root, 'node_modules/.cache/runtimes', name);

/** The path of an executable, or undefined if it is not installed. */
export function findRuntime(name) {
  const file = path.join(folderOf(name), 'node_modules/runtime', RUNTIMES[name][1]);

  return fs.existsSync(file) ? file : undefined;
}

/** Installs it unless it is there, and returns its path. Undefined if that fails. */
export function installRuntime(name) {
  if (findRuntime(name)) return findRuntime(name);

  const cwd = folderOf(name);
  const manifest = { private: true, dependencies: { runtime: `npm:${RUNTIMES[name][0]}` } };
  const flags = ['--ignore-scripts', '--no-audit', '--no-fund', '--loglevel=error'];

  console.error(`Installing ${RUNTIMES[name][0]} for the tests.`);
  fs.mkdirSync(cwd, { recursive: true });
  fs.writeFileSync(path.join(cwd, 'package.json'), JSON.stringify(manifest));
  spawnSync('npm', ['install', ...flags], { cwd, stdio: ['ignore', 'ignore', 2], shell: platform === 'win32' });

  return findRuntime(name);
}
