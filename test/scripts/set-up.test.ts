// The tests run the build, so a change that goes unnoticed here would leave them testing old code.
import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { isBuildStale } from '../../scripts/set-up.js';
import { scratchFolder } from '../support/project.ts';

const INPUTS = [
  'src/index.ts',
  'src/run/runs.ts',
  'scripts/build.js',
  'scripts/build/chunks.js',
  'scripts/project.js',
  'package.json',
  'tsconfig.json',
  'node_modules/.package-lock.json',
];

/** A checkout that was written two minutes ago, and built one minute ago. */
function builtCheckout() {
  const folder = scratchFolder();
  const inFolder = (name) => path.join(folder, name);
  const backdate = (name, seconds) => fs.utimesSync(inFolder(name), 0, Date.now() / 1000 - seconds);

  for (const name of [...INPUTS, 'dist/LICENSES.md', 'README.md']) {
    fs.mkdirSync(path.dirname(inFolder(name)), { recursive: true });
    fs.writeFileSync(inFolder(name), '');
  }
  for (const name of fs.readdirSync(folder, { recursive: true })) backdate(name, 120);
  backdate('dist/LICENSES.md', 60);
  expect(isBuildStale(folder)).toBe(false);

  return { inFolder, isStale: () => isBuildStale(folder) };
}

test.each(INPUTS)('a change to %s makes the build stale', (name) => {
  const { inFolder, isStale } = builtCheckout();
  fs.writeFileSync(inFolder(name), 'changed');

  expect(isStale()).toBe(true);
});

test.each(['src/index.ts', 'src/run/runs.ts', 'scripts/build/chunks.js', 'dist/LICENSES.md'])(
  'deleting %s makes the build stale',
  (name) => {
    const { inFolder, isStale } = builtCheckout();
    fs.rmSync(inFolder(name));

    expect(isStale()).toBe(true);
  },
);

test('a change to what the build does not read leaves it fresh', () => {
  const { inFolder, isStale } = builtCheckout();
  fs.writeFileSync(inFolder('README.md'), 'changed');

  expect(isStale()).toBe(false);
});
