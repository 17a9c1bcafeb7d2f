import fs from 'node:fs';
import path from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { describeSource } from '../../src/reflect/source/describe.ts';
import { readValue } from '../../src/reflect/values.ts';
import { scratchFolder } from '../support/project.ts';

/** The first export of the first file. */
function describeFiles(files, folder = scratchFolder()) {
  for (const [name, text] of Object.entries(files)) {
    fs.mkdirSync(path.dirname(path.join(folder, name)), { recursive: true });
    fs.writeFileSync(path.join(folder, name), text);
  }

  const { description } = describeSource(path.join(folder, Object.keys(files)[0]));
  return JSON.parse(JSON.stringify(description)).subjects[0];
}

const accepted = ({ type }) =>
  [...type.scalars, ...type.choices.map(({ text }) => text)].join('|') + (type.isList ? '[]' : '');

test.each([
  ['(typeof SIZES)[number]', 's|m', "const SIZES = ['s', 'm'] as const;"],
  ['keyof typeof PORTS', 'web|db', 'const PORTS = Object.freeze({ web: 80, db: 5432 });'],
  ['Colour', 'r', "const Colour = { Red: 'r' } as const; type Colour = (typeof Colour)[keyof typeof Colour];"],
  ['keyof Row', 'id|name', 'interface Key { id: 1 } interface Row extends Key { name: string }'],
  ['Exclude<Flag, Flag.B>', 'A|Both', 'enum Flag { A = 1 << 0, B = 1 << 1, Both = A | B }'],
  ['Maybe<readonly Date[]>', 'date[]', 'type Maybe<T> = T | undefined;'],
  ['Id', 'number', "type Id = number & { brand: 'id' };"],
  ['Api.Verb', 'get', "namespace Api { export type Verb = 'get'; }"],
  ['Json', 'string|number', 'type Json = string | number | Json[] | { [key: string]: Json };'],
  ['-1 | 2n | true', '-1|2|true', ''],
  ['Loop', '', 'type Loop = Again; type Again = Loop;'],
  ['Date', '', 'class Date {}'],
  ['[number, number]', '', ''],
])('the type %s takes "%s"', (type, expected, before) => {
  const subject = describeFiles({ 'a.ts': `${before} export default function run(value: ${type}) {}` });

  expect(accepted(subject.methods[0].parameters[0])).toBe(expected);
});

test('base classes, enums and aliases are followed through barrels, paths and packages', () => {
  const subject = describeFiles({
    'main.ts': `
      import * as lib from '@/lib';
      import { Store, type Mode } from 'store';
      const Loud = (Base) => class extends Base { shout() {} };
      export default class extends Loud(lib.Base) { open(level: lib.Level, mode: Mode, own: import('#own').Own) {} }`,
    'tsconfig.json': '{ "extends": "./base" /* shared */ }',
    'base.json': '{ "compilerOptions": { "paths": { "@/*": ["./src/*"] } } }',
    'package.json': '{ "imports": { "#own": "./own.js" } }',
    'own.ts': 'export type Own = 1;',
    'src/lib/index.ts':
      "export * from './index.js'; export * from './level.js'; export { default as Base } from './base';",
    'src/lib/level.ts': 'export enum Level { Low }',
    'src/lib/base.ts': "import { Store } from 'store'; export default class extends Store<number> {}",
    'node_modules/store/package.json': '{ "exports": { ".": { "types": "./types.d.ts", "default": "./index.js" } } }',
    'node_modules/store/types.d.ts':
      "export type Mode = 'r'; export declare class Store<Key> { get(key: Key): void; private flush; protected lock(): void }",
  });

  expect(subject.methods.map(({ name, parameters }) => [name, ...parameters.map(accepted)])).toEqual([
    ['get', 'number'],
    ['shout'],
    ['open', 'Low', 'r', '1'],
  ]);
});

test('overloads, decorators, arrow functions and a Windows file are read', () => {
  const source = `\ufeff
    /** A service of me@example.com. See {@link Other}. */
    @sealed export class Service {
      /** Finds one. */
      find(id: number): void;
      find(this: Service, @checked id: number | string) {}
      /** Stops. @param now At once */
      stop = async (now = false) => {};
      /** @internal */
      reset() {}
      #hidden() {}
    }`;
  const { description, methods } = describeFiles({ 'a.ts': source.replaceAll('\n', '\r\n') });

  expect(description).toBe('A service of me@example.com. See Other.');
  expect(methods).toMatchObject([
    { name: 'find', description: 'Finds one.', parameters: [{ name: 'id' }] },
    { name: 'stop', description: 'Stops.', parameters: [{ description: 'At once', default: 'false' }] },
  ]);
});

test('source past a limit is refused', () => {
  const chain = (count, link) => Array.from({ length: count }, (_, index) => link(index)).join('\n');
  const reading = (text) => () => describeFiles({ 'a.ts': `${text}\nexport default (value: T0) => {};` });

  expect(reading(chain(40, (n) => `type T${n} = T${n + 1};`))).toThrow('more than 32 deep');
  expect(reading(chain(30, (n) => `type T${n} = T${n + 1} | T${n + 1};`))).toThrow('20,000 parts');
  expect(reading('class A extends B {} class B extends A {}')).toThrow('more than 32 deep');
  expect(reading(`const deep = ${'['.repeat(50_000)}`)).toThrow('nested too deeply');
  expect(reading(' '.repeat(5_000_001))).toThrow('5 MB');
});

test('a union of literals takes its own values and no others, however it is spread over aliases', () => {
  const folder = scratchFolder();
  const literal = fc.oneof(fc.string(), fc.integer(), fc.bigInt());
  const written = (value) => (typeof value === 'bigint' ? `${value}n` : JSON.stringify(value));
  const literals = fc.uniqueArray(literal, { minLength: 2, maxLength: 8, selector: String });

  const property = fc.property(literals, fc.array(fc.boolean()), ([outsider, ...members], areAliased) => {
    const aliases = members.map((value, index) => `export type T${index} = (${written(value)});`);
    const union = members.map((value, index) => (areAliased[index] ? `other.T${index}` : written(value)));
    const main = `import type * as other from './b.js'; export default (value: ${union.join(' | ')}) => {};`;
    const { type } = describeFiles({ 'a.ts': main, 'b.ts': aliases.join('\n') }, folder).methods[0].parameters[0];

    expect(members.map((value) => readValue(type, String(value)))).toEqual(members);
    expect(() => readValue(type, String(outsider))).toThrow('is not');
  });

  fc.assert(property, { seed: 7, numRuns: 100 });
});

test('a value that is written as text is read back unchanged', () => {
  const type = { name: '', scalars: ['number', 'date', 'boolean'], choices: [], isList: false };
  const date = fc.date({ min: new Date('0001-01-01'), max: new Date('9999-12-31'), noInvalidDate: true });
  const number = fc.double({ min: -1e15, max: 1e15, noNaN: true }).map((value) => value + 0);

  const property = fc.property(fc.oneof(number, date, fc.boolean()), (value) => {
    expect(readValue(type, value instanceof Date ? value.toISOString() : String(value))).toEqual(value);
  });

  fc.assert(property, { seed: 7, numRuns: 500 });
});
