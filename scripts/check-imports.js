// Checks that each folder of src/ imports only from the rows above its own.
import fs from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { root } from './project.js';

const ROWS = [
  ['errors.ts'],
  ['output'],
  ['prompt', 'container'],
  ['command'],
  ['run'],
  ['store', 'terminal'],
  ['app'],
  ['web', 'ui', 'reflect', 'testing'],
  ['installer', 'sync', 'mcp'],
  ['toolchain', 'index.ts'],
];

/** The modules without side effects or Node imports that the browser app may take values from. */
const BROWSER_SAFE = [
  'run/record.ts',
  'run/answering/approval.ts',
  'output/escapes.ts',
  'output/events.ts',
  'output/amounts.ts',
  'output/text.ts',
];

const IMPORT = /(?<statement>^(?:import|export)\b[^;'"]*?|\bimport\()['"](?<target>\.[^'"]*)['"]/gm;

const rowOf = (folder) => ROWS.findIndex((row) => row.includes(folder));

/** What is wrong with the imports of one file. `file` is its path inside src/, with forward slashes. */
export function importProblems(file, source) {
  const [from] = file.split('/');
  if (rowOf(from) < 0) return [`${file}: ${from} has no row in scripts/check-imports.js`];

  return [...source.matchAll(IMPORT)].flatMap(({ groups: { statement, target } }) => {
    const imported = path.posix.join(file, '..', target);
    const [to] = imported.split('/');
    const isType = /^(import|export) type\b/.test(statement);
    const isWiring = from === 'app' && statement === 'import(';

    if (from === to || isWiring) return [];
    if (from === 'ui' && !isType && !BROWSER_SAFE.includes(imported))
      return `${file}: the browser app cannot run ${imported}`;

    return (from === 'ui' && isType) || (rowOf(to) >= 0 && rowOf(to) < rowOf(from))
      ? []
      : `${file}: ${from} may not import ${imported}`;
  });
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const folder = path.join(root, 'src');
  const files = fs.readdirSync(folder, { recursive: true }).filter((name) => /\.tsx?$/.test(name));
  const problems = files.flatMap((name) =>
    importProblems(name.replaceAll(path.sep, '/'), fs.readFileSync(path.join(folder, name), 'utf8')),
  );

  console.log(problems.join('\n') || `The imports of ${files.length} files point the right way.`);
  process.exitCode = problems.length > 0 ? 1 : 0;
}
