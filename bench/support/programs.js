// Builds the programs whose start is timed. A program is what `node` is given: `{ script, cwd, env }`.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { buildSync } from 'esbuild';
import { root } from '../../scripts/project.js';
import { PEERS } from '../peers/programs.js';
import { peersFolder } from './peers.js';
import { bin, createFolder, createProject } from './project.js';

export const commandNames = (count) =>
  Array.from({ length: count }, (_, index) => `task${String(index).padStart(3, '0')}`);

const node = (cwd, ...words) => execFileSync(process.execPath, words, { cwd, stdio: ['ignore', 'ignore', 'inherit'] });

/** A script that does nothing else, as an ES module or, like a bundle, as CommonJS. */
export function bare(code, extension) {
  const cwd = createFolder({ [`main.${extension}`]: code });

  return { script: path.join(cwd, `main.${extension}`), cwd };
}

/** An application with these files: installed, and bundled and then copied to where no project is. */
export function cuecard(files) {
  const config = "import { defineConfig } from 'cuecard';\nexport default defineConfig({ name: 'bench' });";
  const cwd = createProject({ 'cuecard.config.js': config, ...files });
  const shipped = createFolder();
  node(cwd, bin, 'make:bundle');
  fs.cpSync(path.join(cwd, 'dist'), shipped, { recursive: true });

  // Bundles of one name would share a cache.
  const bundled = { script: path.join(shipped, 'bench.js'), cwd: shipped, env: { XDG_CACHE_HOME: createFolder() } };
  return { installed: { script: bin, cwd }, bundled };
}

/** The project that `make:app` writes, with the command `greet` that `make:command` writes. It is all TypeScript. */
export function newProject() {
  const parent = createFolder();
  const cwd = path.join(parent, 'bench');
  node(parent, bin, 'make:app', 'bench', '-n', '--answer', 'install=no');

  fs.mkdirSync(path.join(cwd, 'node_modules'));
  fs.symlinkSync(root, path.join(cwd, 'node_modules/cuecard'), 'junction');
  fs.symlinkSync(path.join(root, 'node_modules/typescript'), path.join(cwd, 'node_modules/typescript'), 'junction');
  node(cwd, bin, 'make:command', 'greet');

  return { script: bin, cwd };
}

/** The commands of the peers' program, for Cuecard. */
export function cuecardCommands(names) {
  const fileOf = (name) => `import { defineCommand } from 'cuecard';
    export default defineCommand({
      signature: '${name} {name} {--y|yell : Shout}',
      description: 'Does the work of ${name}',
      handle: (io) => io.line((io.option('yell') ? 'HELLO ' : 'Hello ') + io.argument('name')),
    });`;

  return Object.fromEntries(names.map((name) => [`commands/${name}.js`, fileOf(name)]));
}

/** A program that imports peers: installed, and as one minified CommonJS file beside the files in `shipped/`. */
export function peer(files, { prepare, entry = 'main.js' } = {}) {
  const cwd = createFolder({ 'package.json': '{ "name": "bench", "type": "module" }', ...files });
  fs.symlinkSync(path.join(peersFolder, 'node_modules'), path.join(cwd, 'node_modules'), 'junction');
  if (prepare) node(cwd, prepare);

  const installed = { script: path.join(cwd, 'main.js'), cwd };
  const shipped = createFolder();
  if (fs.existsSync(path.join(cwd, 'shipped'))) fs.cpSync(path.join(cwd, 'shipped'), shipped, { recursive: true });
  buildSync({
    entryPoints: [path.join(cwd, entry)],
    outfile: path.join(shipped, 'bench.js'),
    bundle: true,
    minify: true,
    platform: 'node',
    banner: { js: "const ownUrl = 'file://' + __filename;" },
    define: { 'import.meta.url': 'ownUrl' },
    logLevel: 'error',
  });

  return { installed, bundled: { script: path.join(shipped, 'bench.js'), cwd: shipped } };
}

/** Cuecard and every peer with `count` commands, by name. */
export function allPrograms(count) {
  const names = commandNames(count);
  const peers = Object.entries(PEERS).map(([name, each]) => [name, peer(each.files(names), each)]);

  return { Cuecard: cuecard(cuecardCommands(names)), ...Object.fromEntries(peers) };
}
