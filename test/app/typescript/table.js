// What loads. Each row is a project whose `main.ts` exports `result`, and is tried as an ES module package and as a
// CommonJS one, unless it names a `type`. The expected values are what tsx gives on Node 20, as released programs may
// rely on any of them.
const json = JSON.stringify;
const tsconfig = (compilerOptions, rest) => json({ compilerOptions, ...rest });
const exporting = (value) => `export const value: string = ${json(value)};`;
const showing = (specifier) => `import { value } from '${specifier}'; export const result = value;`;
const REQUIRE = "import { createRequire } from 'node:module'; const load = createRequire(import.meta.url);";

const inPackage = (name, manifest, files) =>
  Object.fromEntries(
    Object.entries({ 'package.json': json({ name, ...manifest }), ...files }).map(([file, text]) => [
      `node_modules/${name}/${file}`,
      text,
    ]),
  );

const EXTENSIONS = {
  '.ts, .mts and .cts': {
    main: `import { value as a } from './a.ts'; import { value as b } from './b.mts'; import c from './c.cts';
      export const result = [a, b, c.value];`,
    files: { 'a.ts': exporting('a'), 'b.mts': exporting('b'), 'c.cts': "export = { value: 'c' as string };" },
    result: ['a', 'b', 'c'],
  },
  '.js, .mjs and .cjs that name TypeScript': {
    main: `import { value as a } from './a.js'; import { value as b } from './b.mjs'; import c from './c.cjs';
      export const result = [a, b, c.value];`,
    files: { 'a.ts': exporting('a'), 'b.mts': exporting('b'), 'c.cts': "module.exports = { value: 'c' as string };" },
    result: ['a', 'b', 'c'],
  },
  'TypeScript before JavaScript of the same name': {
    main: showing('./a.js'),
    files: { 'a.ts': exporting('ts'), 'a.js': "export const value = 'js';" },
    result: 'ts',
  },
  'JavaScript first for an importer in JavaScript': {
    main: showing('./via.js'),
    files: { 'via.js': "export * from './a.js';", 'a.ts': exporting('ts'), 'a.js': "export const value = 'js';" },
    result: 'js',
  },
  'TypeScript first for an importer in JavaScript, with allowJs': {
    main: showing('./via.js'),
    files: {
      'tsconfig.json': tsconfig({ allowJs: true }),
      'via.js': "export * from './a.js';",
      'a.ts': exporting('ts'),
      'a.js': "export const value = 'js';",
    },
    result: 'ts',
  },
  'no extension, a dotted name and folders': {
    main: `import { value as a } from './a'; import { value as b } from './b.service'; import { value as c } from './c';
      import { value as d } from './d/'; import { value as e } from './c/inner'; export const result = [a, b, c, d, e];`,
    files: {
      'a.ts': exporting('a'),
      'a/index.ts': exporting('the folder'),
      'b.service.ts': exporting('b'),
      'c/index.ts': exporting('c'),
      'c/inner.ts': "export { value } from '.';",
      'd.ts': exporting('the file'),
      'd/index.js': "export const value = 'd';",
    },
    result: ['a', 'b', 'c', 'd', 'c'],
  },
  'no extension in JavaScript': {
    main: showing('./via.js'),
    files: { 'via.js': "export { value } from './a';", 'a.ts': exporting('a') },
    result: 'a',
  },
  'names with spaces, accents and a percent sign': {
    main: showing('./für alle/via'),
    files: { 'für alle/via.ts': "export * from './a';", 'für alle/a.ts': exporting('100%') },
    result: '100%',
  },
  'a hashbang and a byte order mark': {
    main: "import { value as a } from './a.ts'; import { value as b } from './b.ts'; export const result = a + b;",
    files: { 'a.ts': `\ufeff${exporting('a')}`, 'b.ts': `#!/usr/bin/env node\n${exporting('b')}` },
    type: 'module',
    result: 'ab',
  },
  '.tsx and .jsx with a factory': {
    main: "import { a } from './a'; import { b } from './b.jsx'; export const result = [a, b];",
    files: {
      'tsconfig.json': tsconfig({ jsx: 'react', jsxFactory: 'h', allowJs: true }),
      'a.tsx': 'const h = (tag: string) => tag; export const a = <p />;',
      'b.jsx': 'const h = (tag) => tag; export const b = <b />;',
    },
    result: ['p', 'b'],
  },
  '.tsx with the automatic runtime': {
    main: showing('./a.js'),
    files: {
      'tsconfig.json': tsconfig({ jsx: 'react-jsx', jsxImportSource: 'view' }),
      'a.tsx': 'export const value = <p />;',
      ...inPackage('view', {}, { 'jsx-runtime.js': "exports.jsx = (tag) => 'made ' + tag;" }),
    },
    result: 'made p',
  },
};

const TSCONFIG = {
  'paths, with a second choice and an exact name': {
    main: `import { value as a } from '@/a'; import { value as b } from '@/b.js'; import { value as c } from 'exact';
      export const result = [a, b, c];`,
    files: {
      'tsconfig.json': tsconfig({ paths: { '@/*': ['./src/*', './lib/*'], exact: ['./lib/c'] } }),
      'src/a.ts': exporting('a'),
      'lib/b.ts': exporting('b'),
      'lib/c/index.ts': exporting('c'),
    },
    result: ['a', 'b', 'c'],
  },
  'baseUrl, beside packages': {
    main: "import { value } from 'lib/a'; import dep from 'dep'; export const result = [value, dep];",
    files: {
      'tsconfig.json': tsconfig({ baseUrl: 'src' }),
      'src/lib/a.ts': exporting('a'),
      ...inPackage('dep', {}, { 'index.js': "module.exports = 'dep';" }),
    },
    result: ['a', 'dep'],
  },
  'an alias in JavaScript, but not in a package': {
    main: "import { value } from './via.js'; import dep from 'dep'; export const result = [value, dep];",
    files: {
      'tsconfig.json': tsconfig({ paths: { other: ['./a.ts'] } }),
      'via.js': "export { value } from 'other';",
      'a.ts': exporting('alias'),
      ...inPackage('dep', {}, { 'index.js': "module.exports = require('other');" }),
      ...inPackage('other', {}, { 'index.js': "module.exports = 'package';" }),
    },
    result: ['alias', 'package'],
  },
  'extends, from a file and a package, with comments': {
    main: "import { value } from '~/a'; class A { field?: string } export const result = [value, 'field' in new A()];",
    files: {
      'tsconfig.json': '{ // Both.\n "extends": ["presets/strict", "./config/base"], /* none */ }',
      'config/base.json': tsconfig({ paths: { '~/*': ['../src/*'] } }),
      'src/a.ts': exporting('a'),
      ...inPackage('presets', { exports: { './strict': './s.json' } }, { 's.json': tsconfig({ target: 'es2020' }) }),
    },
    result: ['a', false],
  },
  'a tsconfig that extends what is not installed': {
    main: showing('./a'),
    files: { 'tsconfig.json': json({ extends: 'missing' }), 'a.ts': exporting('a') },
    result: 'a',
  },
  TSX_TSCONFIG_PATH: {
    main: showing('a'),
    files: {
      'tsconfig.json': tsconfig({ paths: { a: ['./usual.ts'] } }),
      'other.json': tsconfig({ paths: { a: ['./named.ts'] } }),
      'usual.ts': exporting('usual'),
      'named.ts': exporting('named'),
    },
    env: { TSX_TSCONFIG_PATH: 'other.json' },
    result: 'named',
  },
  'useDefineForClassFields, only for included files': {
    main: "import { has as a } from './src/a'; import { has as b } from './b'; export const result = [a, b];",
    files: {
      'tsconfig.json': tsconfig({ useDefineForClassFields: false }, { include: ['src'] }),
      'src/a.ts': "export const has = 'field' in new (class { field?: string })();",
      'b.ts': "export const has = 'field' in new (class { field?: string })();",
    },
    result: [false, true],
  },
  'imports of types alone are dropped': {
    main: "import { Shape } from './types'; import { Gone } from 'gone'; export const result: Shape | Gone = 1;",
    files: { 'types.d.ts': 'export type Shape = number;' },
    result: 1,
  },
  verbatimModuleSyntax: {
    main: "import { type A } from './a.ts'; export const result = globalThis.seen;",
    files: { 'tsconfig.json': tsconfig({ verbatimModuleSyntax: true }), 'a.ts': 'globalThis.seen = true; export {};' },
    result: true,
  },
};

const PACKAGES = {
  'imports of package.json': {
    main: "import { value as a } from '#a'; import { value as b } from '#lib/b.js'; export const result = [a, b];",
    manifest: { imports: { '#a': './a.ts', '#lib/*': './lib/*' } },
    files: { 'a.ts': exporting('a'), 'lib/b.ts': exporting('b') },
    result: ['a', 'b'],
  },
  'exports and main that lead to TypeScript under node_modules': {
    main: `import { value as a } from 'one'; import { value as b } from 'one/b'; import { value as c } from 'two';
      import { value as d } from 'two/d.js'; export const result = [a, b, c, d];`,
    files: {
      ...inPackage(
        'one',
        { type: 'module', exports: { '.': './a.ts', './b': './b.js' } },
        { 'a.ts': "enum E { A = 'a' } export const value = E.A;", 'b.ts': exporting('b') },
      ),
      ...inPackage('two', { type: 'module', main: 'c.js' }, { 'c.ts': exporting('c'), 'd.ts': exporting('d') }),
    },
    result: ['a', 'b', 'c', 'd'],
  },
  "a package's file without its extension, and its folders": {
    main: "import a from 'dep/a'; import b from 'dep/b'; import c from 'dep/c'; export const result = [a, b, c];",
    files: inPackage(
      'dep',
      {},
      {
        'a.js': "module.exports = 'a';",
        'a.ts': "export default 'the source';",
        'b/index.js': "module.exports = 'b';",
        'c/package.json': json({ main: '../lib/c' }),
        'lib/c.js': "module.exports = 'c';",
      },
    ),
    result: ['a', 'b', 'c'],
  },
  'a package that was built for bundlers': {
    main: showing('dep'),
    files: inPackage(
      'dep',
      { main: 'index.js' },
      { 'index.js': "export { value } from './a';", 'a.js': "export const value = 'a';" },
    ),
    result: 'a',
  },
  'a linked workspace package': {
    main: showing('shared'),
    files: {
      'packages/shared/package.json': json({ type: 'module', exports: './index.ts' }),
      'packages/shared/index.ts': "export * from './a';",
      'packages/shared/a.ts': exporting('a'),
    },
    links: { 'node_modules/shared': 'packages/shared' },
    result: 'a',
  },
  "a package's own import() of TypeScript": {
    main: `import a from 'modern'; import b from 'classic'; const url = new URL('./a.ts', import.meta.url).href;
      export const result = Promise.all([a(url), b(url)]).then(([a, b]) => [a.value, b.value ?? b.default.value]);`,
    files: {
      'a.ts': "enum E { A = 'a' } export const value = E.A;",
      ...inPackage('modern', { type: 'module', main: 'a.js' }, { 'a.js': 'export default (url) => import(url);' }),
      ...inPackage('classic', {}, { 'index.js': 'module.exports = (url) => import(url);' }),
    },
    result: ['a', 'a'],
  },
  'a CommonJS package has the whole of require, and runs once': {
    main: `${REQUIRE} import dep, { facts, more } from 'dep'; export const result = [facts, more, load('dep') === dep];`,
    files: inPackage(
      'dep',
      {},
      {
        'index.js': `'use strict';
          exports.facts = [typeof require.cache, typeof require.extensions, require.resolve.paths.name,
            require.cache[__filename] === module, (function () { return this; })() === undefined, require('./b').back === exports];
          exports.more = require('./c.json');`,
        'b.js': "exports.back = require('./index.js');",
        'c.json': '3',
      },
    ),
    result: [['object', 'object', 'paths', true, true, true], 3, true],
  },
  'names that a CommonJS package passes on': {
    main: showing('dep'),
    files: inPackage('dep', {}, { 'index.js': "module.exports = require('./a');", 'a.js': "exports.value = 'a';" }),
    result: 'a',
  },
  'the conditions of import and require': {
    main: `${REQUIRE} export const result = import('dep').then((dep) => [dep.default, load('dep')]);`,
    files: inPackage(
      'dep',
      { exports: { import: './a.mjs', require: './a.cjs' } },
      { 'a.mjs': "export default 'import';", 'a.cjs': "module.exports = 'require';" },
    ),
    result: ['import', 'require'],
  },
};

const INTEROP = {
  'JSON, with and without attributes, and by name': {
    main: `import a from './a.json'; import b from './b.json' with { type: 'json' }; import { c } from './c.json';
      import d from './d'; export const result = import('./a.json').then((again) => [a, b, c, d, again.default]);`,
    files: { 'a.json': '[1]', 'b.json': '[2]', 'c.json': '{ "c": 3 }', 'd.json': '[4]' },
    result: [[1], [2], 3, [4], [1]],
  },
  'require() of TypeScript': {
    main: `${REQUIRE} export const result = ['./a.ts', './a', './b.cts', './c.mts', './d'].map((name) => load(name).value);`,
    files: { 'a.ts': exporting('a'), 'b.cts': exporting('b'), 'c.mts': exporting('c'), 'd/index.ts': exporting('d') },
    result: ['a', 'a', 'b', 'c', 'd'],
  },
  'require() of TypeScript in a .cjs file': {
    main: "import via from './via.cjs'; export const result = via;",
    files: { 'via.cjs': "module.exports = require('./a').value;", 'a.ts': exporting('a') },
    result: 'a',
  },
  'require() of an ES module that imports TypeScript': {
    main: `${REQUIRE} export const result = load('./via.mjs').value;`,
    files: { 'via.mjs': "export { value } from './a';", 'a.ts': exporting('a') },
    result: 'a',
  },
  "require() of an ES module's module.exports": {
    main: `${REQUIRE} export const result = load('./a.mjs');`,
    files: { 'a.mjs': "const value = 'a'; export { value as 'module.exports' };" },
    result: 'a',
  },
  'names from TypeScript in CommonJS': {
    main: `import { value as a } from './old/a.ts'; import { value as b } from './b.cts'; import { value as c } from './c.cts';
      import * as all from './old/a.ts'; export const result = [a, b, c, all.value];`,
    files: {
      'old/package.json': '{}',
      'old/a.ts': exporting('a'),
      'b.cts': exporting('b'),
      'c.cts': "exports.value = 'c' as string;",
    },
    result: ['a', 'b', 'c', 'a'],
  },
  'names that TypeScript in CommonJS passes on': {
    main: showing('./old/index.ts'),
    files: { 'old/package.json': '{}', 'old/index.ts': "export * from './a';", 'old/a.ts': exporting('a') },
    type: 'commonjs',
    result: 'a',
  },
  'import() of TypeScript in CommonJS gives its exports': {
    main: "export const result = import('./a.cts').then((a) => [a.default, a.value]);",
    files: { 'a.cts': `${exporting('a')} export default 'main';` },
    result: ['main', 'a'],
  },
  'the same in JavaScript': {
    main: "import { load } from './via.mjs'; export const result = load().then((a) => a.default);",
    files: { 'via.mjs': "export const load = () => import('./a.cts');", 'a.cts': "export default 'main';" },
    result: 'main',
  },
  'module syntax in a .js file of a CommonJS package': {
    main: "export const result = import('./a.js').then((a) => a.value);",
    files: { 'a.js': 'export const value = typeof __dirname;' },
    type: 'commonjs',
    result: 'string',
  },
  'the variables of CommonJS': {
    main: `import path = require('node:path');
      export const result = [path.basename(__filename), typeof require.cache, require.resolve('./a').endsWith('a.ts')];`,
    files: { 'a.ts': '' },
    type: 'commonjs',
    result: ['main.ts', 'object', true],
  },
  'a package.json without a type': {
    main: 'export const result = typeof require;',
    manifest: { type: undefined },
    type: 'commonjs',
    result: 'function',
  },
  'import.meta.url, dirname and filename': {
    main: `const { url, dirname, filename } = import.meta;
      export const result = [url === 'file://' + filename, filename === dirname + '/main.ts', dirname === process.cwd()];`,
    result: [true, true, true],
  },
  'import.meta.resolve': {
    main: "export const result = ['./a', '@/a.js', './none.txt'].map((name) => import.meta.resolve(name).split('/').at(-1));",
    files: { 'tsconfig.json': tsconfig({ paths: { '@/*': ['./*'] } }), 'a.ts': '' },
    type: 'module',
    result: ['a.ts', 'a.ts', 'none.txt'],
  },
  'a query makes a new instance': {
    main: `const load = async (name: string) => (await import(name)).value;
      export const result = (async () => [await load('./a.mts?1'), await load('./a.mjs?2'), await load('./a.mts?1')])();`,
    files: {
      'a.mts': 'globalThis.count ??= 0; export const value = [++globalThis.count, new URL(import.meta.url).search];',
    },
    result: [
      [1, '?1'],
      [2, '?2'],
      [1, '?1'],
    ],
  },
  'a query on CommonJS': {
    main: `${REQUIRE} export const result = (async () => [load('./a.cts?1').value, load('./a.cts?2').value,
      (await import('./b.cts?1')).value, (await import('./b.cts?2')).value])();`,
    files: {
      'a.cts': 'globalThis.a ??= 0; export const value = ++globalThis.a;',
      'b.cts': 'globalThis.b ??= 0; export const value = ++globalThis.b;',
    },
    result: [1, 2, 1, 2],
  },
  'a data: URL': {
    main: `export const result = import('data:text/javascript,export default "a"').then((a) => a.default);`,
    result: 'a',
  },
  'a cycle, with live bindings': {
    main: "import { count, raise } from './a'; raise(); export const result = count;",
    files: {
      'a.ts': "import { step } from './b'; export let count = 1; export function raise() { count += step(); }",
      'b.ts': "import { count } from './a'; export const step = (): number => count * 10;",
    },
    result: 11,
  },
  'top-level await': { main: 'export const result: number = await Promise.resolve(1);', type: 'module', result: 1 },
  'a Worker in JavaScript': {
    main: `import { Worker } from 'node:worker_threads';
      export const result = new Promise((resolve) => new Worker(new URL('./w.mjs', import.meta.url)).on('message', resolve));`,
    files: { 'w.mjs': "import { parentPort } from 'node:worker_threads'; parentPort.postMessage('a');" },
    result: 'a',
  },
  'a Worker in TypeScript that is given tsx': {
    main: `import { Worker } from 'node:worker_threads';
      const start = "import('tsx/esm/api').then((tsx) => tsx.tsImport('./w.mts', process.cwd() + '/'))";
      export const result = new Promise((resolve) => new Worker(start, { eval: true }).on('message', resolve));`,
    files: { 'w.mts': "import { parentPort } from 'node:worker_threads'; enum E { A } parentPort.postMessage(E[0]);" },
    result: 'A',
  },
  'hooks that the program registers itself': {
    main: `import { register } from 'node:module'; register('./hooks.mjs', import.meta.url);
      export const result = Promise.all([import('virtual:a'), import('dep'), import('./a.mts')])
        .then(([a, b, c]) => [a.default, b.default, c.value]);`,
    files: {
      'hooks.mjs': `export const resolve = (name, context, next) =>
        name === 'virtual:a' ? { url: 'data:text/javascript,export default 1', shortCircuit: true } : next(name, context);`,
      'a.mts': exporting('a'),
      ...inPackage('dep', {}, { 'index.js': 'module.exports = 2;' }),
    },
    env: { NODE_NO_WARNINGS: '1' },
    result: [1, 2, 'a'],
  },
  'the code of a missing import': {
    main: `${REQUIRE} const codeOf = async (work) => { try { await work(); } catch (error) { return error.code; } };
      export const result = Promise.all([() => import('./none'), () => import('none'), () => load('./none')].map(codeOf));`,
    result: ['ERR_MODULE_NOT_FOUND', 'ERR_MODULE_NOT_FOUND', 'MODULE_NOT_FOUND'],
  },
};

const SYNTAX = {
  'enums, namespaces and parameter properties': {
    main: `enum A { One = 1 } const enum B { Two = 2 } namespace C { export const three = 3; }
      class D { constructor(readonly four: number) {} } export const result = [A.One, B.Two, C.three, new D(4).four];`,
    result: [1, 2, 3, 4],
  },
  'legacy decorators': {
    main: `const seen: unknown[] = []; const note = (_: object, key?: string, at?: unknown) => void seen.push([key, typeof at]);
      class A { @note field = 1; method(@note first: string) {} } export const result = seen;`,
    files: { 'tsconfig.json': tsconfig({ experimentalDecorators: true }) },
    result: [
      ['field', 'undefined'],
      ['method', 'number'],
    ],
  },
  'standard decorators': {
    main: `const seen: string[] = []; const note = (_: unknown, { kind }: DecoratorContext) => void seen.push(kind);
      @note class A { @note accessor field = 1; @note method() {} } export const result = seen;`,
    result: ['accessor', 'method', 'class'],
  },
  'names of classes and functions': {
    main: `const named = (value: unknown) => value; @named class Deploy { static self = Deploy; }
      const arrow = () => {}; namespace Inner { export function exports() {} export class Deploy {} }
      export const result = [Deploy.name, arrow.name, Inner.exports.name, Inner.Deploy.name];`,
    result: ['Deploy', 'arrow', 'exports', 'Deploy'],
  },
  using: {
    main: `export const result: string[] = [];
      { using a = { [Symbol.dispose]: () => result.push('closed') }; result.push('open'); }`,
    result: ['open', 'closed'],
  },
  'the lines of a trace': {
    main: "import { fail } from './a'; export const result = fail().stack.match(/a\\.ts:\\d+:\\d+/)[0];",
    files: { 'a.ts': "interface A {\n  b: 1;\n}\n\nexport const fail = (): Error =>\n  new Error('x');" },
    result: 'a.ts:6:3',
  },
};

export const ROWS = Object.entries({ ...EXTENSIONS, ...TSCONFIG, ...PACKAGES, ...INTEROP, ...SYNTAX }).flatMap(
  ([name, row]) => (row.type ? [row.type] : ['module', 'commonjs']).map((type) => ({ ...row, name, type })),
);

/** All the files of a row's project. Its command `probe` prints the result. */
export function filesOf({ main, files, type, manifest }) {
  return {
    'package.json': json({ name: 'acme', type, ...manifest }),
    'cuecard.config.ts': "export default { name: 'acme' as string };",
    'commands/probe.ts': `import { defineCommand } from 'cuecard'; import { result } from '../main.ts';
      export default defineCommand({ handle: async (io) => io.line(JSON.stringify(await result)) });`,
    'main.ts': main,
    ...files,
  };
}
