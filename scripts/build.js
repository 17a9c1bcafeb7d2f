// Builds dist/: the package's bundles, the browser app, the type declarations and the licences of bundled code.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { build } from 'esbuild';
import { binOf, manifest, root } from './project.js';

const dist = path.join(root, 'dist');
const shared = { absWorkingDir: root, bundle: true, format: 'esm', metafile: true, logLevel: 'warning' };

/** Dependencies stay outside. What the source imports from devDependencies is bundled, because it loads faster so. */
function bundlePackage() {
  return build({
    ...shared,
    entryPoints: {
      index: 'src/index.ts',
      installer: 'src/installer/index.ts',
      mcp: 'src/mcp/index.ts',
      reflect: 'src/reflect/index.ts',
      sync: 'src/sync/index.ts',
      testing: 'src/testing/index.ts',
      web: 'src/web/index.ts',
      bin: 'src/toolchain/bin.ts',
      start: 'src/toolchain/bundled/start.ts',
      surveyor: 'src/toolchain/bundle/surveyor.ts',
    },
    outdir: dist,
    platform: 'node',
    target: 'node20.19',
    splitting: true,
    // A package's ES module build is preferred, as its CommonJS one may call require() for Node's own modules.
    mainFields: ['module', 'main'],
    alias: { yaml: './node_modules/yaml/browser/index.js' },
    external: Object.keys({ ...manifest.dependencies, ...manifest.peerDependencies }),
  });
}

/** The text that `make:bundle` puts at the top of a bundle. */
function bundleLoader() {
  return build({
    ...shared,
    entryPoints: { loader: 'src/toolchain/bundled/loader.ts' },
    outdir: dist,
    format: 'iife',
    globalName: 'cuecard',
    target: 'node20.19',
    minify: true,
    lineLimit: 200,
  });
}

function bundleBrowserApp() {
  return build({
    ...shared,
    entryPoints: { app: 'src/ui/main.tsx', style: 'src/ui/styles/index.css', icon: 'src/ui/icon.svg' },
    outdir: path.join(dist, 'ui'),
    loader: { '.svg': 'copy' },
    target: ['chrome111', 'firefox115', 'safari16.4'],
    minify: true,
  });
}

function writeDeclarations() {
  const flags = ['--noEmit', 'false', '--declaration', '--emitDeclarationOnly', '--noCheck'];
  const command = [binOf('typescript', 'tsc'), '-p', root, ...flags, '--outDir', path.join(dist, 'types')];
  execFileSync(process.execPath, command, { stdio: 'inherit' });
}

function writeLicences(results) {
  const inputs = results.flatMap((result) => Object.keys(result.metafile.inputs));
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
const results = await Promise.all([bundlePackage(), bundleLoader(), bundleBrowserApp()]);
fs.chmodSync(path.join(dist, 'bin.js'), 0o755);
writeDeclarations();
writeLicences(results);
