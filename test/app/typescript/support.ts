import fs from 'node:fs';
import path from 'node:path';
import { describe } from 'vitest';
import { root } from '../../../scripts/project.js';
import { describeWith } from '../../support/programs.ts';
import { createProject } from '../../support/project.ts';
import { filesOf } from './table.js';

export const tsconfig = (compilerOptions, rest = {}) => JSON.stringify({ compilerOptions, ...rest });

/** What `probe` prints for a result. */
export const shown = (result) => ({ code: 0, stdout: `${JSON.stringify(result)}\n`, stderr: '' });

/** Node 20 runs the loader's hooks in a thread, and the current LTS in the main one. */
export function describeOnNodes(suite) {
  describe(`on Node ${process.versions.node}`, () => suite(process.execPath));
  describeWith('node-lts', 'on the current LTS', suite);
}

/** The project of a row in the table. With `isCopied` it has a copy of the package, and so a cache of its own. */
export function projectOf({ type = 'module', links = {}, env = {}, isCopied = false, ...row }) {
  const project = createProject(filesOf({ type, ...row }), env);
  const inProject = (name) => path.join(project.dir, name);
  const own = inProject('node_modules/cuecard');

  for (const name of ['tsx', '@esbuild'])
    fs.symlinkSync(path.join(root, 'node_modules', name), inProject(`node_modules/${name}`));
  for (const [name, target] of Object.entries(links)) fs.symlinkSync(inProject(target), inProject(name));
  if (isCopied) {
    const filter = (file) => !/dist.(types|ui|vendor.sqlite)$/.test(file);
    fs.rmSync(own);
    for (const name of ['dist', 'package.json'])
      fs.cpSync(path.join(root, name), path.join(own, name), { recursive: true, filter });
  }

  const bin = path.join(own, 'dist/bin.js');
  const probe = (node = process.execPath, { flags = [], words = [], ...options } = {}) =>
    project.launch(node, [...flags, bin, ...words, 'probe'], options).finished;
  const run = (words, _stdin = '', options = {}) => project.launch(process.execPath, [bin, ...words], options).finished;

  return { ...project, own, inProject, probe, run };
}
