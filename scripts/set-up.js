// Installs and builds what a checkout is missing. It uses nothing but Node, as it runs before any install.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { root } from './project.js';

const BUILD_FOLDERS = ['src', 'scripts/build'];
const BUILD_FILES = [
  'package.json',
  'tsconfig.json',
  'scripts/build.js',
  'scripts/project.js',
  // It changes with any install, and the build holds the code of some packages.
  'node_modules/.package-lock.json',
];

const changedAt = (name, project = root) =>
  fs.statSync(path.join(project, name), { throwIfNoEntry: false })?.mtimeMs ?? 0;

/** Their output goes to stderr, which leaves stdout to whatever is run afterwards. */
function run(program, args, options = {}) {
  const { status } = spawnSync(program, args, { cwd: root, stdio: ['ignore', 2, 2], ...options });
  if (status !== 0) process.exit(status ?? 1);
}

function packagesIn(lockFile) {
  return changedAt(lockFile) ? JSON.parse(fs.readFileSync(path.join(root, lockFile), 'utf8')).packages : {};
}

/** Versions are compared, and not times, because a checkout touches the lock file. */
function isInstalled() {
  const installed = packagesIn('node_modules/.package-lock.json');

  return Object.entries(packagesIn('package-lock.json')).every(
    ([folder, { version, optional }]) => !folder || optional || installed[folder]?.version === version,
  );
}

export function install() {
  if (isInstalled()) return;

  console.error('Installing dependencies, which takes about 15 seconds.');
  // `npm ci` empties node_modules first, with the runtimes that the tests keep there.
  const how = changedAt('node_modules/.package-lock.json') ? ['install', '--no-save'] : ['ci'];
  const flags = ['--include=dev', '--ignore-scripts', '--no-audit', '--no-fund', '--loglevel=error'];
  run('npm', [...how, ...flags], { shell: process.platform === 'win32' });
}

/**
 * Whether anything that the build reads has changed since it wrote its last file. Folders count too, because a
 * folder's time is the only trace of a file that was deleted or renamed.
 */
export function isBuildStale(project = root) {
  const inFolders = BUILD_FOLDERS.flatMap((folder) =>
    fs.readdirSync(path.join(project, folder), { recursive: true }).map((name) => path.join(folder, name)),
  );
  const builtAt = changedAt('dist/LICENSES.md', project);

  return [...BUILD_FILES, ...BUILD_FOLDERS, ...inFolders].some((name) => changedAt(name, project) > builtAt);
}

export function setUp() {
  install();
  if (!isBuildStale()) return;

  console.error('Building, which takes a few seconds.');
  run(process.execPath, ['scripts/build.js']);
}
