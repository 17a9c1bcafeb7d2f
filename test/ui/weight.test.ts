import fs from 'node:fs';
import path from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { root } from '../../scripts/project.js';

const folder = path.join(root, 'dist/ui');
const isForRunbooks = (name) => name.startsWith('runbook.');
const isLoadedLate = (name) => isForRunbooks(name) || name.startsWith('watch.');

function gzippedSize(isCounted) {
  const names = fs.readdirSync(folder).filter(isCounted);

  return names.reduce((sum, name) => sum + gzipSync(fs.readFileSync(path.join(folder, name))).length, 0);
}

test('the first load of the browser app is under 60 KB gzipped', () => {
  expect(gzippedSize((name) => !isLoadedLate(name))).toBeLessThan(60_000);
});

test('what a runbook adds to it is under 10 KB gzipped', () => {
  expect(gzippedSize(isForRunbooks)).toBeLessThan(10_000);
});
