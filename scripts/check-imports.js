// Checks the direction of every import in src/, types and dynamic imports included. docs/architecture.md has the rules.
import fs from 'node:fs';
import { isBuiltin } from 'node:module';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { parse } from '@babel/parser';
import { traverseFast } from '@babel/types';
import { manifest, root } from './project.js';

/** A layer imports only from the rows above its own, and from the layers to its left. */
export const ROWS = [
  ['base/'],
  ['output/', 'prompt/', 'container/', 'command/'],
  ['run/model/'],
  ['run/journal/'],
  ['run/engine/'],
  ['run/worker/'],
  ['run/index.ts'],
  ['store/', 'terminal/'],
  ['app/'],
  ['access/', 'history/', 'notifications/', 'schedule/'],
  ['cli/', 'web/', 'ui/', 'mcp/', 'testing/'],
  ['sync/', 'reflect/', 'installer/'],
  ['main/', 'index.ts'],
  ['toolchain/'],
];

const LAYERS = ROWS.flat();
const WAYS_INTO_RUN = ['run/model/', 'run/index.ts'];
const MAX_FILES_IN_CYCLE = 12;
const SERVER_PACKAGES = Object.keys({ ...manifest.dependencies, ...manifest.peerDependencies });
const NODE_GLOBALS = ['process', 'Buffer'];

const layerOf = (file) => LAYERS.find((layer) => file.startsWith(layer));

/** Returns a line for each broken rule. `sources` has each file's text by its path in src/, with forward slashes. */
export function importProblems(sources) {
  const modules = new Map(Object.entries(sources).map(([file, source]) => [file, readModule(file, source)]));
  const problems = [...directionProblems(modules), ...browserProblems(modules), ...cycleProblems(modules)];

  return [...new Set(problems)];
}

/** Finds the files that a module imports, and what it uses that only Node has. */
function readModule(file, source) {
  const plugins = [['typescript', { dts: /\.d\.c?ts$/.test(file) }], ...(file.endsWith('x') ? ['jsx'] : [])];
  const program = parse(source, { sourceType: 'module', createImportExpressions: true, plugins });
  const imports = [];
  const needsFromNode = [];

  traverseFast(program, (node) => {
    if (node.type === 'MemberExpression' && NODE_GLOBALS.includes(node.object.name))
      needsFromNode.push(node.object.name);

    const specifier = specifierOf(node);
    if (typeof specifier !== 'string') return;

    const isType = node.type === 'TSImportType' || (node.importKind ?? node.exportKind) === 'type';
    if (specifier.startsWith('.')) imports.push({ target: path.posix.join(file, '..', specifier), isType });
    else if (!isType && isForServers(specifier)) needsFromNode.push(specifier);
  });

  return { imports, needsFromNode };
}

function specifierOf(node) {
  if (node.type === 'TSImportType') return node.argument.value;
  if (node.type === 'TSImportEqualsDeclaration') return node.moduleReference.expression?.value;
  if (node.type === 'CallExpression' && node.callee.name === 'require') return node.arguments[0]?.value;

  // Import declarations, re-exports and import() all have a source.
  return node.source?.value ?? node.source?.quasis?.[0].value.cooked;
}

function isForServers(specifier) {
  return isBuiltin(specifier) || SERVER_PACKAGES.some((name) => `${specifier}/`.startsWith(`${name}/`));
}

function* directionProblems(modules) {
  for (const [file, { imports }] of modules) {
    const from = layerOf(file);
    if (!from) {
      yield `${file}: has no layer in scripts/check-imports.js`;
      continue;
    }

    for (const { target } of imports) {
      const to = layerOf(target);
      const entersRun = target.startsWith('run/') && !file.startsWith('run/');

      if (!to || LAYERS.indexOf(to) > LAYERS.indexOf(from)) yield `${file}: ${from} may not import ${target}`;
      else if (entersRun && !WAYS_INTO_RUN.includes(to)) yield `${file}: import ${target} through run/index.ts`;
    }
  }
}

/** The browser app may take types from any lower layer, but values only from files that need nothing of Node. */
function* browserProblems(modules) {
  const valueImportsOf = (file) => targetsOf(modules, file, ({ isType }) => !isType);

  for (const file of [...modules.keys()].filter((each) => layerOf(each) === 'ui/')) {
    const outside = valueImportsOf(file).filter((target) => layerOf(target) !== 'ui/');

    for (const start of [file, ...outside]) {
      const loaded = start === file ? [file] : [...reachableFrom(start, valueImportsOf)];
      const culprit = loaded.find((each) => modules.get(each).needsFromNode.length > 0);
      if (culprit) yield `${file}: a browser lacks ${modules.get(culprit).needsFromNode[0]}, which ${culprit} uses`;
    }
  }
}

/** A cycle is a largest set of files that all reach each other. */
function* cycleProblems(modules) {
  const importsOf = new Map([...modules.keys()].map((file) => [file, targetsOf(modules, file)]));
  const reach = new Map([...modules.keys()].map((file) => [file, reachableFrom(file, (each) => importsOf.get(each))]));

  for (const [file, reached] of reach) {
    const cycle = [...reached].filter((other) => reach.get(other).has(file)).sort();
    if (cycle[0] !== file) continue;

    const folders = new Set(cycle.map((each) => path.posix.dirname(each)));
    if (folders.size > 1) yield `A cycle spans ${folders.size} folders: ${cycle.join(' ')}`;
    else if (cycle.length > MAX_FILES_IN_CYCLE) yield `A cycle has ${cycle.length} files: ${cycle.join(' ')}`;
  }
}

function targetsOf(modules, file, isWanted = () => true) {
  const wanted = modules.get(file).imports.filter(isWanted);

  return wanted.map(({ target }) => target).filter((target) => modules.has(target));
}

/** Includes `start` itself. */
function reachableFrom(start, next) {
  const reached = new Set([start]);
  for (const file of reached) for (const target of next(file)) reached.add(target);

  return reached;
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const folder = path.join(root, 'src');
  const files = fs.readdirSync(folder, { recursive: true }).filter((name) => /\.[cm]?[jt]sx?$/.test(name));
  const sources = files.map((name) => [
    name.replaceAll(path.sep, '/'),
    fs.readFileSync(path.join(folder, name), 'utf8'),
  ]);
  const problems = importProblems(Object.fromEntries(sources));

  console.log(problems.join('\n') || `The imports of ${files.length} files point the right way.`);
  process.exitCode = problems.length > 0 ? 1 : 0;
}
