import { describe, expect, test, vi } from 'vitest';
import { z } from 'zod';
import { buildCommand, select } from '../../src/index.ts';
import { attendant, command, createApp } from '../support/app.ts';

/** The values that a definition gives for a command line, or the message that refuses it. */
async function read(definition, line) {
  const { exitCode, result, errorOutput } = await createApp([command(definition)]).execute(`try ${line}`);

  return exitCode === 0 ? result : `${exitCode}: ${errorOutput}`;
}

const refusal = (message) => expect.stringMatching(new RegExp(`^2: [^]*${message.replace(/[?*.()+[\]]/g, '\\$&')}`));

describe('the signature', () => {
  test.each([
    ['{a} {b?} {c=} {d=x}', '1', { a: '1', b: undefined, c: undefined, d: 'x' }],
    ['{a=*.txt}', '', { a: '*.txt' }],
    ['{a*}', '1 2', { a: ['1', '2'] }],
    ['{a[]}', '', refusal('Missing <a>.')],
    ['{a?*}', '', { a: [] }],
    ['{a[]?}', '1', { a: ['1'] }],
    ['{a=[x, y]}', '', { a: ['x', 'y'] }],
    ['{--o} {--y|yell}', '-y', { o: false, yell: true }],
    ['{--one=} {--two=x}', '', { one: undefined, two: 'x' }],
    ['{--one=*} {--two[]} {--three=[x,y]}', '--one a --one=b', { one: ['a', 'b'], two: [], three: ['x', 'y'] }],
    ['| Text\n  {a=http://x : The a : really}\n  {--b : The b}', '', { a: 'http://x', b: false }],
  ])('%j reads %j', async (tokens, line, expected) => {
    expect(await read(`try ${tokens}`, line)).toEqual(expected);
  });

  test.each([
    [{ signature: 'try {a?} {b}' }, 'the required argument <b> follows the optional <a>.'],
    [{ signature: 'try {a*} {b?}' }, 'the list <a> must be the last argument'],
    [{ signature: 'try {a} {--a}' }, 'the name "a" is used twice.'],
    [{ signature: 'try {--f|force} {--f|file=}' }, 'the name "f" is used twice.'],
    [{ signature: 'try {--cache} {--no-cache}' }, '--no-cache clashes with the switch --cache'],
    [{ signature: 'try {--o=*a,b}' }, 'write the defaults of a list as =[a,b].'],
    [{ signature: 'try {--force|f}' }, 'the short name comes first, as in {--f|force}.'],
    [{ signature: 'try {a' }, 'a brace in its signature has no partner.'],
    [{ signature: 'try', descripton: '' }, 'there is no key "descripton". Did you mean description?'],
    [{ signature: 'try {--n=x}', options: { n: { type: 'integer' } } }, 'the default of -n is wrong.'],
    [
      { signature: 'try {--dry}', options: { dry: { conflicts: ['wet'] } } },
      '--dry refers to --wet, which is not an option.',
    ],
    [{ signature: 'try', timeout: 'soon' }, '"soon" is not a timeout.'],
  ])('%j is refused with the name and the reason', async (definition, reason) => {
    expect(await read(definition, '')).toContain(`1: The command "try" is not valid: ${reason}`);
  });
});

describe('the command line', () => {
  const signature = 'try {name} {rest?*} {--b|brief} {--c|color} {--d|dir=} {--tag=*}';

  test.each([
    ['-0.5 --dir -7', { name: '-0.5', dir: '-7' }],
    ['0000 1234567890123456789', { name: '0000', rest: ['1234567890123456789'] }],
    ['"" --dir ""', { name: '', dir: '' }],
    ['-- --help -abc', { name: '--help', rest: ['-abc'] }],
    ['a --brief=true --color=no', { brief: true, color: false }],
    ['a --brief --no-brief', { brief: false }],
    ['--tag a file.txt', { tag: ['a'], name: 'file.txt' }],
    ['a -d=e', { dir: 'e' }],
    ['a -de', { dir: 'e' }],
    ['-bcd e a', { brief: true, color: true, dir: 'e', name: 'a' }],
    ['a -b b -c c', { name: 'a', rest: ['b', 'c'] }],
  ])('%s', async (line, expected) => {
    expect(await read(signature, line)).toMatchObject(expected);
  });

  test.each([
    ['a --brief=loud', '--brief: "loud" is neither true nor false.'],
    ['a --constructor', 'There is no option "--constructor".'],
    ['a --__proto__=1', 'There is no option "--__proto__".'],
    ['a --breif', 'Did you mean --brief?'],
    ['a --dir', '--dir needs a value.'],
    ['a –brief', 'an en dash (U+2013)'],
    ['a --cоlor', 'a Greek or Cyrillic letter (U+043E)'],
    ['a --json=maybe', '--json: "maybe" is neither true nor false.'],
  ])('%s is a usage error', async (line, message) => {
    expect(await read(signature, line)).toEqual(refusal(message));
  });

  test('keeps its words for rawInput(), and can pass unknown options through', async () => {
    const wrap = command({ signature: 'db:wrap {rest?*} {--dry}', passThrough: true }, (io) => [
      io.argument('rest'),
      io.rawInput(),
    ]);

    const { result } = await createApp([wrap]).execute('db wrap --dry -xz --color=auto file');

    expect(result).toEqual([
      ['-xz', '--color=auto', 'file'],
      ['--dry', '-xz', '--color=auto', 'file'],
    ]);
  });

  test("gives a command's own option the name of a global one, --help aside", async () => {
    const definition = 'try {--version=} {--n|number=} {--help}';

    expect(await read(definition, '--version 2 -n 3')).toMatchObject({ version: '2', number: '3' });
    expect((await createApp([command(definition)]).execute('try --help')).output).toContain('Usage');
  });
});

describe('specs', () => {
  const options = {
    count: { type: 'integer' },
    ratio: { type: 'number' },
    id: { type: 'bigint' },
    size: { choices: ['s', 'l'], aliases: ['z', 'bulk'] },
    url: { schema: z.url().transform((text) => new URL(text).host) },
    yell: { optionalValue: true },
    debug: { count: true, aliases: ['d'] },
    region: { env: 'ACME_REGION' },
    pin: { type: 'integer', secret: true },
    fast: { type: 'boolean', conflicts: ['safe'], implies: { size: 's' } },
    safe: { type: 'boolean' },
  };

  test.each([
    ['--count=007 --ratio -1.5e2 --id=1234567890123456789', { count: 7, ratio: -150, id: 1234567890123456789n }],
    ['-z l', { size: 'l', yell: false, debug: 0 }],
    ['--bulk=s --url=https://example.test/a', { size: 's', url: 'example.test' }],
    ['--yell -ddd', { yell: true, debug: 3 }],
    ['--yell=loud', { yell: 'loud' }],
    ['--fast', { size: 's' }],
    ['--fast --size=l --no-safe', { size: 'l' }],
  ])('%s', async (line, expected) => {
    expect(await read({ signature: 'try', options }, line)).toMatchObject(expected);
  });

  test.each([
    ['--count=1234567890123456789', 'is too large to be held exactly'],
    ['--ratio=0x10', '"0x10" is not a number.'],
    ['--size=m', '"m" is not one of s or l.'],
    ['--url=nowhere', '--url: Invalid URL'],
    ['--pin=hunter2', '--pin: The value is not a whole number.'],
    ['--fast --safe', '--fast cannot be used with --safe.'],
  ])('%s is refused', async (line, message) => {
    expect(await read({ signature: 'try', options }, line)).toEqual(refusal(message));
  });

  test('the environment fills in what is not given', async () => {
    vi.stubEnv('ACME_REGION', 'eu');

    expect(await read({ signature: 'try', options }, '')).toMatchObject({ region: 'eu' });
    expect(await read({ signature: 'try', options }, '--region=us')).toMatchObject({ region: 'us' });
  });

  test('all that is missing is reported together', async () => {
    const definition = { signature: 'try {from} {to}', options: { key: { required: true, env: 'ACME_KEY' } } };

    expect(await read(definition, '')).toEqual(refusal('Missing <from>, <to> and --key (or ACME_KEY).'));
  });
});

test('a builder yields the same command as a definition', async () => {
  const refined = { type: 'integer', default: 1, aliases: ['t'] };
  const built = buildCommand('greet {--loud}')
    .description('Greet')
    .argument('name')
    .option('times', refined)
    .configure({ aliases: ['hi'] })
    .handle((io) => ({ ...io.arguments(), ...io.options() }));
  const defined = command({
    signature: 'greet {name} {--loud}',
    description: 'Greet',
    aliases: ['hi'],
    options: { times: refined },
  });

  expect(await createApp([built]).find('hi')).toEqual(await createApp([defined]).find('greet'));
  expect((await createApp([built]).execute('hi Ada -t 2')).result).toEqual({ name: 'Ada', loud: false, times: 2 });
});

test("a person is asked for what is missing, with a prompt for its type or the author's own", async () => {
  const definition = {
    signature: 'try {count : How many?} {size} {sure} {zone}',
    arguments: {
      count: { type: 'integer' },
      size: { choices: ['s', 'l'] },
      sure: { type: 'boolean' },
      zone: { prompt: () => select({ label: 'Where?', options: ['eu'] }) },
    },
    options: { key: { required: true, secret: true } },
  };
  const app = createApp([command(definition)]);
  const frontEnd = { ...attendant(), interactive: true };
  const running = app.execute('try', { frontEnd });
  const asked = [];

  for (const value of ['3', 'l', 'yes', 'eu', 'abc']) {
    const { prompt, submit } = await frontEnd.next();
    asked.push(`${prompt.kind} ${prompt.label}`);
    if (value === '3') expect(await submit('x')).toEqual({ accepted: false, message: '"x" is not a whole number.' });
    await submit(value);
  }

  expect(asked).toEqual(['text How many?', 'select Size', 'confirm Sure', 'select Where?', 'password Key']);
  expect((await running).result).toEqual({ count: 3, size: 'l', sure: true, zone: 'eu', key: 'abc' });
  expect((await app.execute('try -n', { frontEnd })).exitCode).toBe(2);
});
