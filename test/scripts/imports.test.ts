import { describe, expect, test } from 'vitest';
import { importProblems } from '../../scripts/check-imports.js';

/** Files that each import the next, and the last the first. */
function ring(files: string[]): Record<string, string> {
  return Object.fromEntries(files.map((file, index) => [file, `import '../${files[(index + 1) % files.length]}';`]));
}

describe('layers', () => {
  test.each([
    ['an import', 'app/a.ts', "import {\n  a,\n} from '../web/b.ts';"],
    ['an import for its side effects', 'app/a.ts', "import '../web/b.ts';"],
    ['a type import', 'app/a.ts', "import type { A } from '../web/b.ts';"],
    ['an inline type import', 'app/a.ts', "type A = import('../web/b.ts').A;"],
    ['a dynamic import', 'app/a.ts', "await import('../web/b.ts');"],
    ['a dynamic import in backticks', 'app/a.ts', 'await import(`../web/b.ts`);'],
    ['a re-export', 'app/a.ts', "export { a } from '../web/b.ts';"],
    ['a re-export of everything', 'app/a.ts', "export * from '../web/b.ts';"],
    ['require()', 'app/a.cjs', "module.exports = () => require('../web/b.ts');"],
    ['import = require()', 'app/a.d.cts', "import b = require('../web/b.ts');\nexport = b;"],
  ])('%s from a later row is refused', (_, file, source) => {
    expect(importProblems({ [file]: source })).toEqual([`${file}: app/ may not import web/b.ts`]);
  });

  test.each([
    ['run/engine/a.ts', '../../prompt/b.ts'],
    ['run/engine/a.ts', '../journal/b.ts'],
    ['run/index.ts', './worker/b.ts'],
    ['terminal/a.ts', '../store/b.ts'],
    ['web/a.ts', '../run/index.ts'],
    ['web/a.ts', '../run/model/b.ts'],
  ])('%s may import %s', (file, specifier) => {
    expect(importProblems({ [file]: `import '${specifier}';` })).toEqual([]);
  });

  test.each([
    ['store/a.ts', '../terminal/b.ts', 'store/ may not import terminal/b.ts'],
    ['base/a.ts', '../output/b.ts', 'base/ may not import output/b.ts'],
    ['run/journal/a.ts', '../engine/b.ts', 'run/journal/ may not import run/engine/b.ts'],
    ['run/worker/a.ts', '../index.ts', 'run/worker/ may not import run/index.ts'],
    ['web/a.ts', '../run/engine/b.ts', 'import run/engine/b.ts through run/index.ts'],
    ['main/a.ts', '../../test/b.ts', 'main/ may not import ../test/b.ts'],
    ['unplaced/a.ts', './b.ts', 'has no layer in scripts/check-imports.js'],
  ])('%s may not import %s', (file, specifier, problem) => {
    expect(importProblems({ [file]: `import '${specifier}';` })).toEqual([`${file}: ${problem}`]);
  });

  test('an import in a comment or in the text of a template does not count', () => {
    const source = "// import '../web/b.ts';\nconst template = `\nimport { a } from '../web/b.ts';`;";

    expect(importProblems({ 'app/a.ts': source })).toEqual([]);
  });
});

describe('cycles', () => {
  const inOneFolder = (length: number) => ring(Array.from({ length }, (_, index) => `app/${index}.ts`));

  test('a cycle inside a folder may have 12 files, and no more', () => {
    expect(importProblems(inOneFolder(12))).toEqual([]);
    expect(importProblems(inOneFolder(13))).toEqual([expect.stringContaining('A cycle has 13 files')]);
  });

  test('a cycle may not reach into a subfolder, even by a type', () => {
    const sources = { 'app/a.ts': "import './config/b.ts';", 'app/config/b.ts': "import type { A } from '../a.ts';" };

    expect(importProblems(sources)).toEqual(['A cycle spans 2 folders: app/a.ts app/config/b.ts']);
  });
});

describe('the browser app', () => {
  const lower = {
    'base/plain.ts': "import type { Stats } from 'node:fs';",
    'base/files.ts': "import fs from 'node:fs';",
    'base/global.ts': 'export const home = process.env.HOME;',
    'output/indirect.ts': "export * from '../base/files.ts';",
    'web/server.ts': "import { Hono } from 'hono';",
  };
  const problemsOf = (source: string) => importProblems({ ...lower, 'ui/page.tsx': `${source}\nconst page = <p />;` });

  test('takes types from any lower file, and values from those that need nothing of Node', () => {
    expect(problemsOf("import type { A } from '../web/server.ts';\nimport { a } from '../base/plain.ts';")).toEqual([]);
  });

  test.each([
    ['node:path', 'node:path, which ui/page.tsx uses'],
    ['../output/indirect.ts', 'node:fs, which base/files.ts uses'],
    ['../base/global.ts', 'process, which base/global.ts uses'],
    ['../web/server.ts', 'hono, which web/server.ts uses'],
  ])('takes no value from %s', (specifier, reason) => {
    expect(problemsOf(`import { a } from '${specifier}';`)).toEqual([`ui/page.tsx: a browser lacks ${reason}`]);
  });
});
