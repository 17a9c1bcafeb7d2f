import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { reflect } from '../../src/main/entry-points/reflect.ts';
import { createApp } from '../support/app.ts';
import { scratchFolder } from '../support/project.ts';

/** Runs command lines against the methods of a class body. */
function appFor(body, before = '', name = 'subject.ts') {
  const file = path.join(scratchFolder(), name);
  fs.writeFileSync(file, `${before}\nexport default class Subject { ${body} }`);
  const app = createApp([reflect(file, { name: '' })]);

  return (line) => app.execute(line);
}

test('enums, dates, unions and lists arrive as the code declares them', async () => {
  const run = appFor(
    `pick(level: Level, colour: Colour, on: boolean, size: number | 'auto', ids: number[], day: Date, note: string | null) {
      return [level, colour, on, size, ids, day, note];
    }`,
    "enum Level { Low = 1, High } enum Colour { Red = 'red' }",
  );

  expect((await run('pick High red no auto 1,2 2030-01-31')).result).toEqual([
    2,
    'red',
    false,
    'auto',
    [1, 2],
    new Date('2030-01-31'),
    null,
  ]);
  expect((await run('pick 3 red maybe big 1,x 2030-02-30')).errorOutput.split('\n').slice(0, -2)).toEqual([
    '<level>: "3" is not one of Low or High.',
    '<on>: "maybe" is neither true nor false.',
    '<size>: "big" is not a number or auto.',
    '<ids>: "x" is not a number.',
    '<day>: "2030-02-30" is not a date such as 2030-01-31 or 2030-01-31T09:30Z.',
  ]);
});

test('JSDoc types are enforced in JavaScript, and a constructor makes fields', async () => {
  const run = appFor(
    `constructor() {
      /** How many */
      this.count = 1;
      /** @private */
      this.key = 'k';
    }
    /**
     * @param {Mode} mode
     * @param {number} [times]
     * @param {...bigint} rest
     */
    go(mode, times, ...rest) { return { mode, times, rest, count: this.count }; }`,
    "/** @typedef {'fast'|'slow'} Mode */",
    'subject.mjs',
  );

  expect((await run('go fast 2 3 --count 4')).result).toEqual({ mode: 'fast', times: 2, rest: [3n], count: 4 });
  expect((await run('go quick')).errorOutput).toContain('not one of fast or slow');
  expect((await run('go fast --key=x')).exitCode).toBe(2);
});

test('a type that cannot come from text is named, and spoils no other method', async () => {
  const run = appFor('send(to: Map<string, Date>) {} poll(signal?: AbortSignal) { return "polled"; }');

  expect((await run('send x')).errorOutput).toContain('its parameter to has the type Map<string, Date>');
  expect((await run('poll x')).errorOutput).toContain('Its type, AbortSignal, cannot come from text.');
  expect((await run('poll')).output).toBe('polled\n');
});

test('fields are options, short or long, with or without a value', async () => {
  const run = appFor(`
    x = false; cache = true; tags: string[] = []; colour: boolean | string = false; readonly id = 1; started = Date.now();
    #level = 0;
    set level(level: number) { this.#level = level; }
    show() { return [this.x, this.cache, this.tags, this.colour, this.#level, this.started > 0]; }`);

  expect((await run('show')).result).toEqual([false, true, [], false, 0, true]);
  expect((await run('show -x --no-cache --tags a --tags b --colour --level 2')).result).toEqual([
    true,
    false,
    ['a', 'b'],
    true,
    2,
    true,
  ]);
  expect((await run('show --colour=red')).result[3]).toBe('red');
  expect((await run('show --id=2')).exitCode).toBe(2);
});

test('what is returned is printed by its shape, with only its public fields', async () => {
  const run = appFor(
    `rows() { return [new User('Ada'), { name: 'Grace', tags: ['navy'] }]; }
    async one() { return { user: new User('Ada'), at: new Date(0) }; }
    words() { return new Set(['a', 'b']); }
    nothing() {}
    zero() { return 0; }
    loop() { const ring = {}; ring.self = ring; return ring; }
    async *count() { yield 1; yield new User('Ada'); }
    *endless() { for (;;) yield 1; }`,
    "class User { private hash = 'x'; _draft = 1; constructor(public name: string) {} }",
  );

  expect((await run('rows')).output).toMatch(/name +\|? *tags.*Ada.*Grace.*\["navy"\]/s);
  expect((await run('rows --json')).result).toEqual([{ name: 'Ada' }, { name: 'Grace', tags: ['navy'] }]);
  expect((await run('one')).output).toBe('user: {"name":"Ada"}\nat: 1970-01-01T00:00:00.000Z\n');
  expect((await run('words')).output).toBe('a\nb\n');
  expect((await run('nothing')).output).toBe('');
  expect(await run('zero')).toMatchObject({ output: '0\n', result: 0 });
  expect((await run('loop')).output).toBe('self: [circular]\n');
  expect((await run('count')).output).toBe('1\nname: Ada\n');
  expect(JSON.parse((await run('count --json')).output)).toEqual([1, { name: 'Ada' }]);
  expect((await run('endless --json')).errorOutput).toContain('100,000 items at most');
});
