import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { brotliDecompressSync } from 'node:zlib';
import { expect } from 'vitest';
import { binOf, root } from '../../scripts/project.js';
import { drive, scratchFolder } from '../support/project.ts';

export const printed = (stdout) => ({ code: 0, stdout, stderr: '' });

/** The source of a command file. `body` is that of its handler, and `before` comes ahead of the command. */
export const command = (definition, body, before = '') =>
  `import { defineCommand } from 'cuecard';\n${before}\nexport default defineCommand({ ${definition}${definition && ','} async handle(io) { ${body} } });`;

export const FLOW = `
  import { FlowCommand, text } from 'cuecard';
  export default class Ask extends FlowCommand({}) {
    name = '';
    promptFlowSteps() { return ['stepAsk', 'stepGreet']; }
    async stepAsk() { this.name = await text('Name'); }
    stepGreet() { this.line('Hello ' + this.name); }
  }`;

/** Bundles a project, and copies its dist/ to a folder where there is nothing else. */
export async function bundled(project, whenDone = undefined) {
  const made = await project.run(['make:bundle', '--json']);
  expect(made.code, made.stderr).toBe(0);

  const dir = scratchFolder(whenDone);
  const file = path.join(dir, 'bin', path.basename(JSON.parse(made.stdout).file));
  const env = { ...project.env, HOME: path.join(dir, 'home') };
  fs.cpSync(path.join(project.dir, 'dist'), path.join(dir, 'bin'), { recursive: true });

  return {
    dir,
    env,
    file,
    made,
    write: (name, content) => fs.writeFileSync(path.join(dir, name), content),
    read: (name) => fs.readFileSync(path.join(dir, name), 'utf8'),
    ...drive(dir, env, file, whenDone),
  };
}

/** The files under a folder, as sorted relative paths. */
export const filesIn = (folder) =>
  fs
    .readdirSync(folder, { recursive: true, encoding: 'utf8' })
    .filter((name) => fs.statSync(path.join(folder, name)).isFile())
    .sort();

/** All the text in a folder, with that of a bundle's compressed blocks. */
export function textIn(folder) {
  const text = filesIn(folder)
    .map((name) => fs.readFileSync(path.join(folder, name), 'latin1'))
    .join();
  const blocks = [...text.matchAll(/,\(\)=>\{\/\/(.*)/g)];

  expect(blocks.length).toBeGreaterThan(0);
  return text + blocks.map(([, base64]) => brotliDecompressSync(Buffer.from(base64, 'base64')));
}

/** Compiles a project's TypeScript with the strictest of the usual settings. */
export function typeCheck(project) {
  const compilerOptions = {
    strict: true,
    noEmit: true,
    noUnusedLocals: true,
    noImplicitOverride: true,
    verbatimModuleSyntax: true,
    module: 'nodenext',
    types: ['node'],
  };
  project.write('tsconfig.json', JSON.stringify({ compilerOptions }));
  fs.symlinkSync(path.join(root, 'node_modules/@types'), path.join(project.dir, 'node_modules/@types'));
  const { status, stdout } = spawnSync(process.execPath, [binOf('typescript', 'tsc')], { cwd: project.dir });

  return { status, stdout: String(stdout) };
}
