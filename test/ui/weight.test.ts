import fs from 'node:fs';
import path from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { root } from '../../scripts/project.js';

test('the whole browser app is under 60 KB gzipped', () => {
  const folder = path.join(root, 'dist/ui');
  const sizes = fs.readdirSync(folder).map((name) => gzipSync(fs.readFileSync(path.join(folder, name))).length);

  expect(sizes.reduce((sum, size) => sum + size)).toBeLessThan(60_000);
});
