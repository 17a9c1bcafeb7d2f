import fs from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { root } from '../../scripts/project.js';

/** The `cuecard` executable. */
export const bin = path.join(root, 'dist/bin.js');

const folders = [];
process.on('exit', () => {
  for (const folder of folders) fs.rmSync(folder, { recursive: true, force: true });
});

/** A temporary folder with these files, by path. It is removed when the benchmark ends. */
export function createFolder(files = {}) {
  const folder = fs.realpathSync(fs.mkdtempSync(path.join(tmpdir(), 'cuecard-bench-')));
  folders.push(folder);

  for (const [name, content] of Object.entries(files)) {
    fs.mkdirSync(path.dirname(path.join(folder, name)), { recursive: true });
    fs.writeFileSync(path.join(folder, name), content);
  }

  return folder;
}

/** The same, with this checkout as its `cuecard` package. */
export function createProject(files) {
  const folder = createFolder({ 'package.json': '{ "name": "bench", "type": "module" }', ...files });
  fs.mkdirSync(path.join(folder, 'node_modules'));
  fs.symlinkSync(root, path.join(folder, 'node_modules/cuecard'), 'junction');

  return folder;
}
