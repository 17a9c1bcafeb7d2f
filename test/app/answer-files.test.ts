import fs from 'node:fs';
import path from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { decode } from '../../src/app/answer-files/decode.ts';
import { readAnswerFile } from '../../src/app/answer-files/read.ts';
import { confirm, form, multiselect, number, password, search, select, text, textarea } from '../../src/index.ts';
import { command, createApp, flow } from '../support/app.ts';
import { scratchFolder } from '../support/project.ts';

function save(name, content) {
  const file = path.join(scratchFolder(), name);
  fs.writeFileSync(file, content);

  return file;
}

const survey = command('survey', async () => ({
  price: await text('Price tag'),
  version: await text('Version'),
  country: await text('Country'),
  id: await text('ID'),
  port: await number('Port'),
  sure: await confirm('Sure'),
  tags: await multiselect({ label: 'Tags', options: ['a', 'b', 'c'] }),
  notes: await textarea('Notes'),
}));
const EXPECTED = {
  price: '5 € für “Zoë” äöüÄÖÜß',
  version: '1.10',
  country: 'no',
  id: '1234567890123456789',
  port: 80,
  sure: true,
  tags: ['a', 'c'],
  notes: 'one\ntwo',
};

const FILES = {
  'a.json': `// A comment\n{\n"Price_Tag": "5 € für “Zoë” äöüÄÖÜß", "version": 1.10, "country": "no", "id": 1234567890123456789,\n"port": 80, "sure": true, "tags": ["c", "a"], "notes": "one\\ntwo",\n}\n`,
  'a.yaml':
    '---\n# A comment\nPrice_Tag: 5 € für “Zoë” äöüÄÖÜß\nversion: 1.10 # Another\ncountry: no\nid: 1234567890123456789\nport: 80\nsure: Yes\ntags:\n  - c\n  - a\nnotes: |-\n  one\n  two\n',
  'a.env': `# A comment\nexport PRICE_TAG='5 € für “Zoë” äöüÄÖÜß'\nVERSION = 1.10 # Another\nCOUNTRY=no\n\nID=1234567890123456789\nPORT="80"\nSURE=TRUE\nTAGS=c, a\nNOTES="one\ntwo"`,
};

const WINDOWS = { '€': '\x80', '“': '\x93', '”': '\x94' };
const ENCODINGS = {
  'UTF-8': (content) => content,
  'UTF-8 with a mark and CRLF': (content) => `\ufeff${content.replaceAll('\n', '\r\n')}`,
  'UTF-16': (content) => Buffer.from(`\ufeff${content}`, 'utf16le'),
  'UTF-16, big-endian without a mark': (content) => Buffer.from(content, 'utf16le').swap16(),
  'Windows-1252': (content) =>
    Buffer.from(
      content.replace(/[€“”]/g, (character) => WINDOWS[character]),
      'latin1',
    ),
};

describe.each(Object.entries(FILES))('%s', (name, content) => {
  test.each(Object.entries(ENCODINGS))('in %s, with or without its ending', async (_, encode) => {
    for (const saved of [name, 'answers']) {
      expect(await createApp([survey]).execute(['survey', '--answers', save(saved, encode(content))])).toMatchObject({
        errorOutput: '',
        result: EXPECTED,
      });
    }
  });
});

test.each(
  [
    ['a.json', '{\n"a": 1\n"b": 2 }', 'line 3: This is not valid JSON. A comma is missing'],
    ['a.json', '{\n“a”: 1 }', 'line 2: This is not valid JSON. It contains a curly quote'],
    ['a.json', '[]', 'line 1: Answers must be an object'],
    ['a.json', '{ "a-b": 1,\n"A_B": 2 }', 'line 2: "A_B" is answered on line 1 already.'],
    ['a.json', `{ "a": ${'['.repeat(100_000)}`, 'line 1: The values are nested too deeply.'],
    ['a.yaml', 'a: 1\ncolour: #hunter2', 'line 2: A "#" here starts a comment.'],
    ['a.yaml', 'a: 1\nb: !hunter2', 'line 2: This is not valid YAML. A value that starts with "!"'],
    ['a.yaml', 'a: *hunter2', 'line 1: A value that starts with "*"'],
    ['a.yaml', 'a: &hunter2', 'line 1: A value that starts with "&"'],
    ['a.yaml', 'a: hunter2: x', 'line 1: This is not valid YAML. A value holds ": "'],
    ['a.yaml', 'a:\u00a01\nb: 2', 'line 1: This is not valid YAML. It contains a special space'],
    ['a.yaml', 'a:hunter2', 'line 1: Answers must be names with values'],
    ['a.yaml', 'a: 1\n---\nb: 2', 'line 2: This is not valid YAML. A second document'],
    ['a.yaml', 'a: 1\nb: “hunter2”', 'line 2: The value is in curly quotes.'],
    ['a.yaml', 'a:\n  - x\n  - ‘hunter2’', 'line 3: The value is in curly quotes.'],
    ['a.yaml', 'a:\n  b: hunter2 #3', 'line 2: A "#" here starts a comment.'],
    ['a.yaml', 'a:\n  b: 1\n  b: 2', 'line 3: "b" is given twice.'],
    ['a.yaml', 'a: "C:\\temp"', 'line 1: Between double quotes, a backslash starts an escape.'],
    ['a.json', '{ "a": "C:\\new" }', 'line 1: Between double quotes, a backslash starts an escape.'],
    ['a.json', '{ "a": { "b": 1,\n"b": 2 } }', 'line 2: "b" is given twice.'],
    ['.env', 'A=„hunter2“ # note', 'line 1: The value is in curly quotes.'],
    ['.env', 'A=".\\new"', 'line 1: Between double quotes, \\n and \\r are line breaks.'],
    // Łódź, Wrocław and Dvořák in Windows-1250, and 東京 and 日本 in Shift-JIS.
    ...['\xa3\xf3d\x9f', 'Wroc\xb3aw', 'Dvo\xf8\xe1k', '\x93\x8c\x8b\x9e', '\x93\xfa\x96\x7b'].map((bytes) => [
      'a.yaml',
      Buffer.from(`a: 1\nb: ${bytes}`, 'latin1'),
      'line 2: This is neither UTF-8 nor Windows-1252. Save the file as UTF-8.',
    ]),
    ['.env', 'A=1\nB=hunter2#3', 'line 2: The "#" may or may not start a comment.'],
    ['.env', 'A=1\nhunter2', 'line 2: Expected NAME=value'],
    ['.env', 'A="hunter2', 'line 1: A quote is never closed.'],
    ['.env', 'A="C:\\new"', 'line 1: Between double quotes, \\n and \\r are line breaks.'],
    [
      '.env',
      Buffer.from('A=1\nB=\xcc\xee\xf1\xea\xe2\xe0', 'latin1'),
      'line 2: This is neither UTF-8 nor Windows-1252.',
    ],
    ['.env', Buffer.from('A=\xc3\xbc\nB=\xfc', 'latin1'), 'line 2: This line is not UTF-8, and others are.'],
    [
      '.env',
      Buffer.concat([Buffer.from('A=1\n'), Buffer.from('B=2', 'utf16le')]),
      'line 2: This is not text in one encoding.',
    ],
    ['.env', 'A'.repeat(1024 * 1024 + 1), 'is larger than 1 MB'],
  ].map(([name, content, message]) => [name, message, content]),
)('%s: %s', async (name, message, content) => {
  const { exitCode, errorOutput } = await createApp([survey]).execute(['survey', '--answers', save(name, content)]);

  expect([exitCode, errorOutput]).toEqual([2, expect.stringContaining(message)]);
  expect(errorOutput).toContain(name);
  expect(errorOutput).not.toContain('hunter2');
});

test("YAML's null takes the default, also in a form, and is text in quotes", async () => {
  const ask = (label) => text({ label, default: 'eu' });
  const fields = { port: { kind: 'number', label: 'Port', default: 80 } };
  const app = createApp([
    command('ask', async () => [await ask('A'), await ask('B'), await ask('C'), await form({ label: 'Db', fields })]),
  ]);
  const file = save('a.yaml', "a: null\nb: ~\nc: 'null'\ndb:\n  port: NULL");

  expect((await app.execute(['ask', '--answers', file])).result).toEqual(['eu', 'eu', 'null', { port: 80 }]);
});

test('null is refused where it is also an option', async () => {
  const ask = command('ask', () => select({ label: 'Mailer', options: ['smtp', 'null'], default: 'smtp' }));
  const { errorOutput } = await createApp([ask]).execute(['ask', '--answers', save('a.yaml', 'mailer: null')]);

  expect(errorOutput).toContain('null may mean the default or the option "null"');
});

test.each([
  'Crème brûlée',
  'São Paulo',
  '¿Qué año?',
  'Tromsø',
  '£5 per m³',
  '£GBP 5',
  '20 cbm³, ½tsp',
  'Þórður',
  'così',
])('%s in Windows-1252 is read, with a warning that it may be another code page', async (city) => {
  const file = save('a.yaml', Buffer.from(`# \x93\x8c\x8b\x9e\ncity: ${city}`, 'latin1'));
  const app = createApp([command('ask', async () => [await text('City')])]);

  expect(await app.execute(['ask', '--answers', file])).toMatchObject({
    result: [city],
    errorOutput: expect.stringContaining('line 2: This is not UTF-8. It is read as Windows-1252'),
  });
});

test.each(['windows-1250', 'shift_jis'])('text in %s is never garbled in silence', (encoding) => {
  const decoder = new TextDecoder(encoding);
  const pair = fc.tuple(fc.integer({ min: 0x88, max: 0x9f }), fc.integer({ min: 0x40, max: 0xfc }));
  const character = encoding === 'shift_jis' ? pair : fc.tuple(fc.constant(0x61), fc.integer({ min: 0x80, max: 0xff }));

  const property = fc.property(fc.array(character, { minLength: 1, maxLength: 4 }), (characters) => {
    const bytes = Buffer.from([0x41, 0x3d, ...characters.flat()]);
    const saved = decoder.decode(bytes);
    fc.pre(/^A=\p{L}+$/u.test(saved));

    try {
      const source = decode('a.env', bytes);
      return source.text === saved || source.warning !== undefined;
    } catch (error) {
      return error.message.endsWith('Save the file as UTF-8.');
    }
  });

  fc.assert(property, { seed: 17, numRuns: 1000 });
});

test('any bytes give answers or a coded error', async () => {
  const piece = fc.constantFrom(
    'a',
    'b',
    '=',
    ':',
    ' ',
    '\n',
    '"',
    "'",
    '#',
    '{',
    '}',
    '[',
    ',',
    '-',
    '\\',
    '&',
    '*',
    '?',
    '\xff',
    '\0',
  );
  const folder = scratchFolder();

  await fc.assert(
    fc.asyncProperty(
      fc.constantFrom('a.json', 'a.yaml', 'a.env'),
      fc.array(piece, { maxLength: 12 }),
      async (name, pieces) => {
        fs.writeFileSync(path.join(folder, name), pieces.join(''), 'latin1');
        const outcome = await readAnswerFile(path.join(folder, name)).then(
          () => 'answers',
          (error) => error.code ?? error,
        );

        expect(['answers', 'answers_invalid']).toContain(outcome);
      },
    ),
    { seed: 5, numRuns: 1500 },
  );
});

test('a flag wins over a file, and a wrong or unasked answer is named with its line', async () => {
  const app = createApp([
    command('ask', async () => [await number('Port'), await text({ label: 'Region', default: 'eu' })]),
  ]);
  const file = save('a.yaml', 'port: eighty\nregoin: us');

  expect((await app.execute(['ask', '--answers', file])).errorOutput).toContain(
    `The answer for port (${file}, line 1) is not valid: "eighty" is not a number.`,
  );
  expect(await app.execute(['ask', '-n', '--answers', file, '--answer', 'port=80'])).toMatchObject({
    result: [80, 'eu'],
    errorOutput: `Nothing asked for the answer "regoin" (${file}, line 2). Did you mean region?\n`,
  });
  expect((await app.execute('ask --answers none.json')).errorOutput).toContain('There is no such file.');
});

test("a run's answers repeat it, without its secrets", async () => {
  const steps = {
    ask: async () => [
      await text({ label: 'Item', normalize: (item) => `${item}!` }),
      await text('Item'),
      await search({ label: 'Owner', options: (query) => (query === 'ada' ? [{ value: 7, label: 'Ada' }] : []) }),
      await form({ label: 'Server', fields: { port: { kind: 'number', label: 'Port', required: false } } }),
      (await password('PIN')).length,
    ],
  };
  const app = createApp([flow('order {shop} {--fast} {--size=s}', steps)]);
  const answers = { item: 'tea', 'item#2': '007', owner: { value: 7, query: 'ada' }, port: '', pin: 'tiger' };
  const first = await app.execute('order "my shop" --fast', { answers });

  const { output, errorOutput } = await app.execute(['runs:show', first.runId, '--format=answers']);

  expect(output).not.toContain('tiger');
  expect(errorOutput).toBe(
    "Left out as secret: pin.\nRepeat it with: acme order --answers <file> --answer pin=<value> 'my shop' --fast\n",
  );
  for (const name of ['again.json', 'again.yaml']) {
    expect(
      (await app.execute(['order', 'x', '--answers', save(name, output), '--answer', 'pin=tiger'])).result,
    ).toEqual(first.result);
  }
});
