// `emitDecoratorMetadata`.
import { expect, test } from 'vitest';
import { bundled } from '../../toolchain/support.ts';
import { describeOnNodes, projectOf, shown, tsconfig } from './support.ts';

const OPTIONS = { experimentalDecorators: true, emitDecoratorMetadata: true, strict: true };

/** As much of the polyfill as these tests use. */
const POLYFILL = `const all = new Map();
  const nameOf = (name, target, key) => [name, target.name ?? target.constructor.name, key].join();
  Reflect.metadata = (name, value) => (target, key) => void all.set(nameOf(name, target, key), value);
  Reflect.getMetadata = (name, target, key) => all.get(nameOf(name, target, key));`;

const PRELUDE = `const mark = (..._: unknown[]) => {};
  const read = (name: string, target: object, key?: string) =>
    [Reflect.getMetadata('design:' + name, target, key)].flat().map((type) => type?.name ?? 'undefined').join();`;

function withPolyfill({ main, files = {}, options = {}, type = 'module' }) {
  const settings = { 'tsconfig.json': tsconfig({ ...OPTIONS, ...options }) };

  return projectOf({
    type,
    main: `import 'reflect-metadata'; ${PRELUDE}\n${main}`,
    files: { ...settings, 'node_modules/reflect-metadata/index.js': POLYFILL, ...files },
  });
}

const INJECTED = {
  main: `import { Mailer, Options, Level, Name } from './services'; import Store from './store'; import * as all from './store';
    import { Shape } from './shapes'; import { Request } from 'only-types'; import type { Skipped } from './skipped';
    import { Quiet } from './quiet'; import { EventEmitter } from 'node:events';
    @mark class Job {
      constructor(private a: Mailer, b: Store, c: all.Table, d: Options, e: Level, f: Name, g: Shape, h: Request,
        i: Skipped, j: Quiet, k: EventEmitter) {}
    }
    export const result = read('paramtypes', Job);`,
  files: {
    'services/index.ts': "export * from './mailer';",
    'services/mailer.ts': `export class Mailer {} export interface Options {} export enum Level { Low = 'low' }
      export type Name = { first: string };`,
    'store.ts': 'export default class Store {} export class Table {}',
    'shapes.d.ts': 'export interface Shape {}',
    'skipped.ts': "export class Skipped {} throw new Error('loaded');",
    'quiet.ts': "export interface Quiet {} throw new Error('loaded');",
  },
};
const INJECTED_TYPES = 'Mailer,Store,Table,Object,String,Object,Object,Object,Object,Object,EventEmitter';

describeOnNodes((node) => {
  test.each(['module', 'commonjs'])(
    'imported classes are known in a %s package, and types are Object',
    async (type) => {
      expect(await withPolyfill({ ...INJECTED, type }).probe(node)).toEqual(shown(INJECTED_TYPES));
    },
  );
});

test.each(['module', 'commonjs'])('a bundle of a %s package agrees', async (type) => {
  const bundle = await bundled(withPolyfill({ ...INJECTED, type }));

  expect(await bundle.run(['probe'])).toEqual(shown(INJECTED_TYPES));
});

test("each kind of type gives what TypeScript's rules say", async () => {
  const TYPES = {
    string: 'String',
    "'a' | 'b'": 'String',
    '-1': 'Number',
    boolean: 'Boolean',
    bigint: 'BigInt',
    symbol: 'Symbol',
    'readonly string[]': 'Array',
    '[1, 2]': 'Array',
    'ReadonlyArray<1>': 'Array',
    '() => void': 'Function',
    Date: 'Date',
    'Promise<1>': 'Promise',
    'string | null': 'Object',
    'string | number': 'Object',
    'Record<string, 1>': 'Object',
    unknown: 'Object',
    void: 'undefined',
    Id: 'String',
    Loop: 'Object',
    Event: 'Object',
    Size: 'Number',
    Fields: 'Fields',
  };
  const fields = Object.keys(TYPES).map((type, index) => `@mark f${index}: ${type};`);
  const main = `type Id = string; type Loop = Loop | 1; interface Event {} const enum Size { Small, Large }
    class Fields { ${fields.join('\n')} }
    export const result = Array.from({ length: ${fields.length} }, (_, index) => read('type', Fields.prototype, 'f' + index));`;

  expect(await withPolyfill({ main }).probe()).toEqual(shown(Object.values(TYPES)));
});

test('methods and accessors have it, and the decorator of a parameter can read it', async () => {
  const main = `let seen; const peek = (target: object) => { seen = read('paramtypes', target); };
    class A {
      constructor(@peek private readonly first: Date, second: number = 1) {}
      @mark async send(this: A, to: string | null, ...rest: number[]) {}
      plain(@mark value: boolean): string { return ''; }
      @mark get size() { return 1; }
      set size(value: number) {}
    }
    const own = A.prototype;
    export const result = [seen, read('paramtypes', own, 'send'), read('returntype', own, 'send'), read('type', own, 'send'),
      read('returntype', own, 'plain'), read('type', own, 'size')];`;

  expect(await withPolyfill({ main, options: { strict: false } }).probe()).toEqual(
    shown(['Date,Number', 'String,Number', 'Promise', 'Function', 'String', 'Number']),
  );
});

test('a decorator may come after export', async () => {
  const main = "export @mark class A { constructor(@mark a: Date) {} } export const result = read('paramtypes', A);";

  expect(await withPolyfill({ main }).probe()).toEqual(shown('Date'));
});

test('classes that name each other still load, and lines keep their numbers', async () => {
  const entity = (name, other) =>
    `import { ${other} } from './${other}';\nexport class ${name} { @(() => {}) other: ${other};\n stack = new Error().stack; }`;
  const main = `import { User } from './User'; import { Team } from './Team';
    export const result = [read('type', User.prototype, 'other'), read('type', Team.prototype, 'other'),
      new User().stack.match(/User.ts:\\d+/g).includes('User.ts:3')];`;
  const files = { 'User.ts': entity('User', 'Team'), 'Team.ts': entity('Team', 'User') };

  expect(await withPolyfill({ main, files }).probe()).toEqual(shown(['Team', 'Object', true]));
});

test('an interface that becomes a class in another file is seen', async () => {
  const main = "import { B } from './b'; class A { @mark b: B; } export const result = read('type', A.prototype, 'b');";
  const project = withPolyfill({ main, files: { 'b.ts': 'export interface B {}' } });
  expect(await project.probe()).toEqual(shown('Object'));

  project.write('b.ts', 'export class B {}');
  expect(await project.probe()).toEqual(shown('B'));
});

test('without a polyfill no more is loaded than without the setting, and one of its own is told the fix', async () => {
  const main = `import './own.cjs'; import { B } from './b'; class A { @(() => {}) b: B; } export const result = 1;`;
  const files = {
    'tsconfig.json': tsconfig(OPTIONS),
    'own.cjs': '',
    'b.ts': "export class B {} throw new Error('loaded');",
  };
  const project = projectOf({ main, files });
  expect(await project.probe()).toEqual(shown(1));

  project.write('own.cjs', POLYFILL);
  expect(await project.probe()).toEqual({
    ...shown(1),
    stderr: expect.stringContaining('npm install reflect-metadata'),
  });
});

test.each(['./gatway', '@/gatway'])(
  'a mistyped import of %s fails by its name, and is not bundled',
  async (specifier) => {
    const main = `import { Gateway } from '${specifier}'; @mark class Job { constructor(gateway: Gateway) {} }
    export const result = read('paramtypes', Job);`;
    const project = withPolyfill({ main });

    for (const words of [['probe'], ['make:bundle']])
      expect(await project.run(words)).toMatchObject({ code: 1, stderr: expect.stringContaining('gatway') });
  },
);
