// A call from the command line does what the same call in code would, or is refused.
import { expect, test } from 'vitest';
import { classProject, printed, refused } from './support.ts';

const call = (source, words, file = 'f.ts') => classProject({ [file]: source }).call(file, ...words.split(' '));

test.each([
  ['a constructor', "constructor() { super(); console.log('made', this.file) }"],
  ['an initialiser', "private db = 'opened ' + this.file;"],
  ['a private method', 'private db = this.#open(); #open() { const { file } = this; return file }'],
  ['an override that a base calls', 'protected setUp() { return this.file }'],
  ['a function', 'private db = open(this);'],
])('a field that %s reads is refused as an option', async (_title, members) => {
  const source = `
    function open(store) { return store.file }
    class Base { constructor() { this.setUp() } protected setUp() {} }
    export class Store extends Base { file = 'prod.json'; ${members} wipe() { return 'wiped' } }`;

  expect(await call(source, 'wipe --file test.json')).toEqual(refused(2, 'Make file a parameter of the constructor'));
});

test('a field that is read only later, or is a parameter, stays an option', async () => {
  const source = `export class Store {
    mode = 'a'; private db: string; private later = () => this.mode;
    constructor(public file = 'prod.json') { this.db = this.file; this.mode = 'b'; this.wipe = this.wipe.bind(this) }
    wipe() { return this.db + this.later() } }`;

  expect(await call(source, 'wipe --file x --mode y')).toEqual(printed('xy\n'));
});

const client = (initial, before = '') => `${before}
  export class Client {
    constructor(private opts: { host?: string; retries?: number } = ${initial}) {}
    show() { return JSON.stringify(this.opts) } }`;

test('an object of settings keeps its other defaults, and help shows them', async () => {
  const source = client('{ ...BASE, retries: 3 }', "const BASE = { host: 'localhost', tls: { on: true } };");

  expect(await call(source, 'show --retries 5')).toEqual(
    printed('{"host":"localhost","tls":{"on":true},"retries":5}\n'),
  );
  expect((await call(source, 'show --help')).stdout).toMatch(/--host.*localhost.*--retries.*3/s);
});

test.each([
  ["{ host: String('h'), retries: 3 }", ''],
  ['load()', "const load = () => ({ host: 'h' });"],
  ['BASE', "const BASE = { host: 'old' }; BASE.host = 'h';"],
])('the computed default %s is not lost', async (initial, before) => {
  expect(await call(client(initial, before), 'show --retries 5')).toEqual(refused(2, 'Give --host too'));
});

const OVERLOADS = `export class Sums {
  constructor(start: number); constructor(label: string, width: number); constructor();
  constructor(private first?: any, private second?: any) {}
  made() { return JSON.stringify([this.first, this.second]) }
  sum(a: number): number; sum(a: number, b: number): number; sum(a: any, b?: any) { return a + (b ?? 0) }
  pair(a: number, b: number): string; pair(a: string, ...b: string[]): string; pair(...all: any[]) { return JSON.stringify(all) }
  span(a: number): void; span(a: number, b: number, c: number): void; span() {}
}`;

test.each([
  ['sum 1 2', printed('3\n')],
  ['sum 1 x', refused(2, 'number')],
  ['pair 1 2', printed('[1,2]\n')],
  ['pair 01 x', printed('["01","x"]\n')],
  ['span 1 2', refused(2, 'span(a: number, b: number, c: number)')],
  ['made --start 1', printed('[1,null]\n')],
  ['made --label 1 --width 2', printed('["1",2]\n')],
  ['made --start 1 --width 2', refused(2, 'fits no overload')],
])('overloads give the types: %s', async (words, expected) => {
  expect(await call(OVERLOADS, words)).toEqual(expected);
});

test.each([
  [
    'f.ts',
    'export function sum(a: number): number; export function sum(a: number, b: number): number;\nexport function sum(a: any, b?: any)',
  ],
  ['f.ts', 'export default function (a: number, b: number): number;\nexport default function (a: any, b: any)'],
  [
    'f.js',
    '/** @overload\n@param {number} a\n@param {number} b */\n/** @param {*} a\n@param {*} b */\nexport function sum(a, b)',
  ],
])('a function has overloads too, in %s', async (file, head) => {
  expect(await call(`${head} { return a + b }`, '1 2', file)).toEqual(printed('3\n'));
});

test.each([
  ['level x', refused(1, 'f.ts imports "./nope.js", which cannot be found')],
  ['retry 2', printed('3\n')],
  ['range 1 2', printed('3\n')],
  ['guess 2', refused(2, 'Write the type, as in n: number')],
])('a type is found, or its real obstacle is named: %s', async (words, expected) => {
  const source = `import type { Level } from './nope.js';
    export class Log { private readonly retries = 3;
      level(x: Level) {} retry(n = this.retries) { return n + 1 } range(a: number, b = a) { return a + b } guess(n = this.retry()) {} }`;

  expect(await call(source, words)).toEqual(expected);
});

test.each([
  ["toString() { return '5 EUR' }", '5 EUR\n'],
  ['private get key() { return 1 } get twice() { return new Money() }', 'amount: 5\ntwice: [Money]\n'],
])('an object without public fields prints by %s', async (members, stdout) => {
  const source = `class Money { #amount = 5; get amount() { return this.#amount } ${members} }
    export class Till { total() { return new Money() } }`;

  expect(await call(source, 'total')).toEqual(printed(stdout));
});

test('config:show names a loader, and not its methods', async () => {
  const project = classProject({
    'cuecard.config.js': `import { reflect } from 'cuecard/reflect';
      export default { commands: ['./commands', reflect('./calculator.ts'), { listCommands: () => [], loadCommand() {} }] };`,
    'commands/.keep': '',
  });

  expect(JSON.parse((await project.run(['config:show', 'commands', '--json'])).stdout)).toEqual({
    commands: ['./commands', '[reflect calculator.ts]', '[loader]'],
  });
});
