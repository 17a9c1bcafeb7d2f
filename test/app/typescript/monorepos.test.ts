// Which tsconfig applies, when there are several.
import { expect, test } from 'vitest';
import { describeOnNodes, projectOf, shown, tsconfig } from './support.ts';
import { filesOf } from './table.js';

const exporting = (value) => `export const value: string = '${value}';`;
const LEGACY =
  'let at; class A { method(@((_a, _b, index) => { at = index; }) first: string) {} } export const value = at;';
const aliased = (folder, more = {}) => tsconfig({ paths: { '@/*': [`./${folder}/*`] }, ...more });

/** Runs the application in apps/api from the root, whose own files are `files`. */
function probeFromRoot(node, app, files, links = {}) {
  const inApp = Object.entries(filesOf(app)).map(([name, text]) => [`apps/api/${name}`, text]);
  const project = projectOf({ main: '', files: { ...files, ...Object.fromEntries(inApp) }, links });

  return project.probe(node, { words: ['--config', 'apps/api/cuecard.config.ts'] });
}

describeOnNodes((node) => {
  test.each(['module', 'commonjs'])("--config applies that %s project's tsconfig before the root's", async (type) => {
    const main = `import { value as a } from '@/a'; import { value as b } from './via.js'; import { value as c } from '@/c';
      export const result = [a, b, c];`;
    const files = {
      'tsconfig.json': aliased('src', { experimentalDecorators: true }),
      'via.js': "export * from '@/a';",
      'src/a.ts': exporting('app'),
      'src/c.ts': LEGACY,
    };
    const inRoot = { 'tsconfig.json': aliased('lib'), 'lib/a.ts': exporting('root') };

    expect(await probeFromRoot(node, { type, main, files }, inRoot)).toEqual(shown(['app', 'app', 0]));
  });
});

test("what only the current folder's tsconfig has still applies", async () => {
  const main = "import { value as a } from '@/a'; import { value as b } from './b'; export const result = [a, b];";
  const app = { type: 'module', main, files: { 'tsconfig.json': tsconfig({ strict: true }), 'b.ts': LEGACY } };
  const inRoot = { 'tsconfig.json': aliased('lib', { experimentalDecorators: true }), 'lib/a.ts': exporting('root') };

  expect(await probeFromRoot(undefined, app, inRoot)).toEqual(shown(['root', 0]));
});

test('a workspace package has its own aliases and decorators, but its aliases hide no package', async () => {
  const app = {
    type: 'module',
    main: "export * from 'shared';",
    files: { 'tsconfig.json': aliased('src'), 'src/a.ts': exporting('app') },
  };
  const paths = { '@/*': ['./src/*'], '~b': ['./src/b.ts'], dep: ['./src/a.ts'] };
  const inRoot = {
    'packages/shared/package.json': '{ "type": "module", "exports": "./index.ts" }',
    'packages/shared/tsconfig.json': tsconfig({ paths, experimentalDecorators: true }),
    'packages/shared/index.ts': `import { value as a } from '@/a'; import { value as b } from '~b'; import dep from 'dep';
      export const result = [a, b, dep];`,
    'packages/shared/src/a.ts': exporting('shared'),
    'packages/shared/src/b.ts': LEGACY,
    'node_modules/dep/index.js': "module.exports = 'package';",
  };

  const ended = await probeFromRoot(undefined, app, inRoot, { 'node_modules/shared': 'packages/shared' });
  expect(ended).toEqual(shown(['shared', 0, 'package']));
});
