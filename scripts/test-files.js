// Which test files belong to which run.
import fs from 'node:fs';
import path from 'node:path';
import { root } from './project.js';

const RELATIVE_IMPORT = /^(?:import [^;]*?|\} )from '(\.[^']+\.tsx?)';$/gm;

const read = (file) => fs.readFileSync(path.join(root, file), 'utf8');
const isSoak = (file) => file.endsWith('.soak.test.ts');

/** Whether a file imports, itself or through helpers, one whose path starts with `prefix`. */
export function importsAny(file, prefix) {
  if (file.startsWith(prefix)) return true;
  if (!file.startsWith('test/') || !fs.existsSync(path.join(root, file))) return false;

  const imports = [...read(file).matchAll(RELATIVE_IMPORT)];

  return imports.some(([, specifier]) => importsAny(path.posix.join(file, '..', specifier), prefix));
}

/** A file that imports no source can only test the build. So can one whose tests all share a built project. */
const mayHaveQuickTests = (file) => importsAny(file, 'src/') && !read(file).includes('whenSuiteIsDone');

/** Paths from the project's root, or patterns of them. In the quick files, test/support/quick.ts chooses the tests. */
export function testFiles(mode) {
  const files = fs
    .readdirSync(path.join(root, 'test'), { recursive: true })
    .filter((name) => name.endsWith('.test.ts'))
    .map((name) => `test/${name.replaceAll(path.sep, '/')}`);
  if (mode === 'soak') return files.filter(isSoak);

  const usual = files.filter((file) => !isSoak(file));

  return mode === 'quick' ? usual.filter(mayHaveQuickTests) : [...usual, 'examples/*/test/*.test.ts'];
}
