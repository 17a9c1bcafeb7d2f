// Builds the package's code as CommonJS chunks. What a plain command needs is one of them, `core.cjs`.
import { hash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { transformSync } from 'esbuild';
import { rolldown } from 'rolldown';
import { manifest, root } from '../project.js';
import { apiSchemas } from './api-schemas.js';
import { deferModules } from './deferred.js';
import { patchLibraries } from './patches.js';
import { VENDORED } from './vendor.js';

const ENTRIES = {
  index: 'src/index.ts',
  installer: 'src/main/entry-points/installer.ts',
  mcp: 'src/main/entry-points/mcp.ts',
  reflect: 'src/main/entry-points/reflect.ts',
  register: 'src/main/entry-points/register.ts',
  sync: 'src/main/entry-points/sync.ts',
  testing: 'src/main/entry-points/testing.ts',
  web: 'src/main/entry-points/web.ts',
  bin: 'src/toolchain/bin.ts',
  start: 'src/toolchain/bundled/start.ts',
  analyzer: 'src/toolchain/bundle/analyzer.ts',
  'typescript-thread': 'src/app/typescript/thread.ts',
};

const inSource = (...files) => files.map((file) => path.join(root, 'src', file));

const CORE = inSource(
  'index.ts',
  'toolchain/run-to-end.ts',
  'toolchain/bundled/format.ts',
  'app/lookup/summary.ts',
  'run/model/record.ts',
);

/** Files outside the core that also get stand-ins for what they seldom call. */
const DEFERRING = inSource(
  'main/built-ins/index.ts',
  'app/lookup/stamps.ts',
  'app/typescript/register.ts',
  'app/typescript/metadata/emit.ts',
);

/**
 * Each holds the files that match, with all that they import and no earlier group has. Fewer chunks load faster, so
 * these follow what a flow needs on the way to its first prompt. Rolldown divides the rest by where it is imported.
 */
const GROUPS = {
  core: (file) => CORE.includes(file),
  cells: /src.output.cells/,
  prompts: /src.(prompt.(kinds|prefill)|base.json|run.engine.(answers.outside-run|waits.prompts|undo))/,
  display: /src.(terminal.(activities|output)|output.(functions.(messages|progress|task)|table-event))/,
  recording: /src.run.worker.(runs|memory-run)/,
  // Apart from `recording`, which a flow that is kept in memory loads too.
  'run-store': /src.main.open-runs/,
  effects: /src.run.engine.(call|effects.(download|exec|once)|retry|traits)/,
  help: /src.(app.lookup.(directory|route-in-directory)|cli.(help|completion.complete)|main.built-ins.index)\./,
  'folder-index': /src.app.lookup.folder-index/,
  widgets: /src.terminal.ask.(ask|with-widget)\./,
  typescript: /src.app.typescript.(register|import-hooks)/,
};

/** Dependencies stay outside. What the source imports from devDependencies is bundled, because it loads faster so. */
const OUTSIDE = Object.keys({ ...manifest.dependencies, ...manifest.peerDependencies });
const isAmong = (packages, name) => packages.some((each) => `${name}/`.startsWith(`${each}/`));

/** Resolves to Rolldown's description of each chunk. */
export async function buildChunks(dist) {
  const define = {
    API_SCHEMAS: JSON.stringify(apiSchemas()),
    LOADER_DIGEST: JSON.stringify(loaderDigest()),
    IS_BUILT: 'true',
  };
  const bundle = await rolldown({
    cwd: root,
    input: ENTRIES,
    platform: 'node',
    transform: { target: 'node20.19', define },
    external: (name) => isAmong([...OUTSIDE, ...VENDORED], name),
    // A package's ES module build is preferred, as its CommonJS one cannot be cut down to what is used.
    resolve: { mainFields: ['module', 'main'], alias: { yaml: path.join(root, 'node_modules/yaml/browser/index.js') } },
    // It takes a module that a group holds for one that is not loaded late.
    checks: { ineffectiveDynamicImport: false },
    plugins: [deferModules([...CORE, ...DEFERRING]), patchLibraries(), finishChunks()],
  });

  const { output } = await bundle.write({
    dir: dist,
    format: 'cjs',
    strict: true,
    paths: (name) => (isAmong(VENDORED, name) ? `#${name}` : name),
    minify: false,
    entryFileNames: '[name].cjs',
    chunkFileNames: (chunk) => `${nameOf(chunk)}.cjs`,
    generatedCode: { symbols: false },
    codeSplitting: {
      groups: Object.entries(GROUPS).map(([name, test], index) => ({ name, test, priority: 100 - index })),
    },
  });

  return output;
}

/** By its path in src/, as in `web-serve`. `make:bundle` goes by these names to leave parts out. */
function nameOf({ name, facadeModuleId, moduleIds }) {
  const file = path.relative(path.join(root, 'src'), facadeModuleId ?? moduleIds.at(-1));
  if (name in GROUPS || file.startsWith('..')) return name;

  return file.replace(/\.\w+$/, '').replaceAll(path.sep, '-');
}

/** Changes with all that decides how the TypeScript loader compiles, so that its cache knows another build's entries. */
function loaderDigest() {
  const own = fs.readdirSync(path.join(root, 'src/app/typescript'), { recursive: true, withFileTypes: true });
  const files = [
    ...own.filter((item) => item.isFile()).map((item) => path.join(item.parentPath, item.name)),
    ...['esbuild', 'es-module-lexer', '@babel/parser'].map((name) =>
      path.join(root, 'node_modules', name, 'package.json'),
    ),
  ];

  return hash(
    'sha1',
    files
      .sort()
      .map((file) => fs.readFileSync(file, 'utf8'))
      .join(),
  );
}

function finishChunks() {
  return {
    name: 'finish-chunks',
    renderChunk(code) {
      const options = { minify: true, lineLimit: 200, legalComments: 'none' };
      const compact = inAscii(transformSync(withPlainBuiltIns(withPlainExports(code)), options).code);

      return withMarkedImports(compact, this.parse(compact));
    },
  };
}

/** A getter for each of some hundred exports is slow to set up and to call. Only a variable that changes needs one. */
function withPlainExports(code) {
  const getter =
    /^Object\.defineProperty\(exports, ["']([\w$]+)["'], \{\s+enumerable: true,\s+get: function ?\(\) \{\s+return ([\w$]+);\s+\}\s+\}\);/gm;
  const declaration = /^(?:(?:async )?function\*? |const |class |var (?=[\w$]+ = class\b))([\w$]+)/gm;
  const constants = new Set(Array.from(code.matchAll(declaration), ([, name]) => name));

  return code.replace(getter, (whole, name, local) => (constants.has(local) ? `exports.${name} = ${local};` : whole));
}

/** A default import of `node:fs` would otherwise make a getter for everything in it, in every chunk. */
function withPlainBuiltIns(code) {
  const plain = code.replace(
    /^(node_\w+|fs|path) = (?:\w+\.)?__toESM\(\1(?:, 1)?\);$/gm,
    '$1 = { __proto__: $1, default: $1 };',
  );

  return plain.includes('require_rolldown_runtime.')
    ? plain
    : plain.replace(/^const require_rolldown_runtime = .*/m, '');
}

/** One other character makes the text twice as large in memory. esbuild leaves them only in patterns. */
function inAscii(code) {
  return code.replace(/[\x80-\uffff]/g, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

/** Puts the mark that `toolchain/installed/chunks.ts` looks for on each `import()`. */
function withMarkedImports(code, program) {
  const ends = [];
  JSON.stringify(program, (_, node) => {
    if (node?.type === 'ImportExpression') ends.push(node.start + 'import'.length);
    return typeof node === 'bigint' ? undefined : node;
  });

  return [0, ...ends.sort((one, other) => one - other)]
    .map((from, index, all) => code.slice(from, all[index + 1]))
    .join('/**/');
}
