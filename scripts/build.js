// Builds dist/: the package's bundles, the browser app, the type declarations and the licences of bundled code.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { build } from 'esbuild';
import { buildBrowserApp } from './browser-app.js';
import { buildChunks } from './build/chunks.js';
import { writeEntryPoints } from './build/entry-points.js';
import { copyVendored } from './build/vendor.js';
import { binOf, root } from './project.js';

const dist = path.join(root, 'dist');
const shared = { absWorkingDir: root, bundle: true, format: 'esm', metafile: true, logLevel: 'warning' };

/** The code that `make:bundle` puts at the top of a bundle, and of its runtime. */
function bundleLoader() {
  return build({
    ...shared,
    entryPoints: { boot: 'src/toolchain/bundled/boot.ts', loader: 'src/toolchain/bundled/loader.ts' },
    outdir: dist,
    format: 'iife',
    globalName: 'cuecard',
    target: 'node20.19',
    minify: true,
    lineLimit: 200,
  });
}

function writeDeclarations() {
  const flags = ['--noEmit', 'false', '--declaration', '--emitDeclarationOnly', '--noCheck'];
  const command = [binOf('typescript', 'tsc'), '-p', root, ...flags, '--outDir', path.join(dist, 'types')];
  execFileSync(process.execPath, command, { stdio: 'inherit' });
}

/** `inputs` are the bundled files, from the project's root. */
function writeLicences(inputs) {
  const folders = new Set(inputs.flatMap((input) => input.match(/^.*node_modules\/(@[^/]+\/)?[^/]+/)?.[0] ?? []));
  const sections = [...folders].sort().map((folder) => {
    const file = fs.readdirSync(path.join(root, folder)).find((name) => /^licen[cs]e/i.test(name));
    if (!file) throw new Error(`${folder} is bundled, but has no licence file.`);

    const licence = fs.readFileSync(path.join(root, folder, file), 'utf8').trim();
    return `## ${folder.split('node_modules/').at(-1)}\n\n${licence}\n`;
  });

  fs.writeFileSync(path.join(dist, 'LICENSES.md'), ['# Bundled packages\n', ...sections].join('\n'));
}

fs.rmSync(dist, { recursive: true, force: true });
// A running process may be writing to the cache. What is left does no harm, as each entry says what it was made from.
await fs.promises.rm(path.join(root, 'node_modules/.cache/cuecard'), { recursive: true, force: true }).catch(() => {});

const [chunks, scripts, loader] = await Promise.all([buildChunks(dist), buildBrowserApp(dist), bundleLoader()]);
writeEntryPoints(dist, chunks);
writeDeclarations();
writeLicences([
  ...[...chunks, ...scripts].flatMap(({ moduleIds }) =>
    moduleIds.map((file) => path.relative(root, file).replaceAll(path.sep, '/')),
  ),
  ...Object.keys(loader.metafile.inputs),
  ...copyVendored(dist),
]);
