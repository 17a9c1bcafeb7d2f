// The files that Node imports. Each is an ES module that holds the chunk loader, and passes on what one chunk exports.
import fs from 'node:fs';
import path from 'node:path';
import { buildSync } from 'esbuild';
import { manifest, root } from '../project.js';

const PROGRAMS = ['bin', 'analyzer'];

export function writeEntryPoints(dist, chunks) {
  for (const name of PROGRAMS) {
    write(
      path.join(dist, `${name}.js`),
      `#!/usr/bin/env node`,
      `export const ended = await load('${name}.cjs').main();`,
    );
    fs.chmodSync(path.join(dist, `${name}.js`), 0o755);
  }

  write(
    path.join(dist, 'typescript-thread.js'),
    '',
    `const { initialize, resolve, load: loadHook } = load('typescript-thread.cjs');
    export { initialize, resolve, loadHook as load };`,
  );

  write(path.join(dist, 'register.js'), '', "await load('register.cjs').registerTypeScript();");

  for (const entry of Object.values(manifest.exports).filter((each) => each.default)) {
    const { name } = path.parse(entry.default);
    const chunk = `${name}.cjs`;
    const names = chunks.find(({ fileName }) => fileName === chunk).exports.join(', ');

    write(path.join(root, entry.default), '', `export const { ${names} } = load('${chunk}');`);
    // A bundler cannot follow the loader, and takes this file by the `module` condition.
    fs.writeFileSync(path.join(root, entry.module), `export { ${names} } from './${chunk}';\n`);
    if (name !== 'index') writeTypes(path.join(root, entry.types), name);
  }
}

/** The compiler puts declarations where their source lies, and package.json names them by the entry point. */
function writeTypes(file, name) {
  fs.mkdirSync(path.dirname(file), { recursive: true });
  fs.writeFileSync(file, `export * from '../main/entry-points/${name}.js';\n`);
}

function write(outfile, banner, code) {
  buildSync({
    stdin: { contents: `import { load } from './src/toolchain/installed/chunks.ts';\n${code}`, resolveDir: root },
    outfile,
    bundle: true,
    format: 'esm',
    target: 'node20.19',
    minify: true,
    lineLimit: 200,
    banner: { js: banner },
  });
}
