// What a first visit downloads of the browser app.
import fs from 'node:fs';
import path from 'node:path';
import { gzipSync } from 'node:zlib';
import { root } from '../../scripts/project.js';
import { report } from '../support/report.js';

const folder = path.join(root, 'dist/ui');
// The parts for runbooks are fetched only for a run that needs them.
const names = fs.readdirSync(folder).filter((name) => !name.startsWith('runbook.'));
const sizes = names.map((name) => [name, gzipSync(fs.readFileSync(path.join(folder, name))).length]);
const total = sizes.reduce((sum, [, size]) => sum + size, 0);

report(
  'The browser app, first load',
  [...sizes, ['All', total]].map(([name, size]) => ({ File: name, 'KB, gzipped': (size / 1000).toFixed(1) })),
  { '60 KB at most': total <= 60_000 },
);
