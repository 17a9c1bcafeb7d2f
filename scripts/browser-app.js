// Builds dist/ui/. A first visit loads app.js and style.css. runbook.js and runbook.css follow for a run that needs them,
// and watch.js and watch.css under `web:serve --watch`.
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { build } from 'esbuild';
import { rolldown } from 'rolldown';
import { root } from './project.js';

const TARGET = ['chrome111', 'firefox115', 'safari16.4'];
const SCRIPTS = 'app.js, runbook.js, watch.js';
const BUILD_ID_MARK = '__BUILD_ID__';

/** Resolves to Rolldown's description of each script. */
export async function buildBrowserApp(dist) {
  const folder = path.join(dist, 'ui');
  const [scripts] = await Promise.all([bundleScripts(), bundleStyles(folder)]);

  // The scripts share minified names, so a tab that was opened before a deploy must be able to tell them apart.
  const id = createHash('sha256')
    .update(scripts.map(({ code }) => code).join())
    .digest('hex')
    .slice(0, 12);
  for (const { fileName, code } of scripts)
    fs.writeFileSync(path.join(folder, fileName), code.replaceAll(BUILD_ID_MARK, id));

  return scripts;
}

/** Rolldown leaves what both scripts use in app.js. esbuild would make a third file of it, and the first load slower. */
async function bundleScripts() {
  const bundle = await rolldown({
    cwd: root,
    input: { app: 'src/ui/main.tsx' },
    platform: 'browser',
    tsconfig: path.join(root, 'src/ui/tsconfig.json'),
    transform: { target: TARGET, define: { BUILD_ID: JSON.stringify(BUILD_ID_MARK) } },
    preserveEntrySignatures: false,
  });
  const { output } = await bundle.generate({ format: 'esm', minify: true, chunkFileNames: '[name].js' });
  const names = output
    .map(({ fileName }) => fileName)
    .sort()
    .join(', ');
  if (names !== SCRIPTS) throw new Error(`The server serves only ${SCRIPTS}, not ${names}.`);

  return output;
}

function bundleStyles(outdir) {
  return build({
    absWorkingDir: root,
    entryPoints: {
      style: 'src/ui/styles/index.css',
      runbook: 'src/ui/styles/runbook.css',
      watch: 'src/ui/styles/watch.css',
      icon: 'src/ui/icon.svg',
    },
    outdir,
    bundle: true,
    loader: { '.svg': 'copy' },
    target: TARGET,
    minify: true,
    logLevel: 'warning',
  });
}
