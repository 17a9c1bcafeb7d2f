import { StringDecoder } from 'node:string_decoder';
import { inspect } from 'node:util';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { textEvent } from '../../../src/output/events.ts';
import { plainText } from '../../../src/output/plain.ts';
import { OutputBuffer } from '../../../src/run/journal/output-buffer.ts';
import { Secrets } from '../../../src/run/model/secrets.ts';
import { ESCAPING, printings, serialise, split, tracesOf } from './serialisers.ts';

function secretsOf(...values) {
  const known = new Secrets();
  for (const value of values) known.add(value);

  return known;
}

/** What is stored of some writes, with a commit after each. */
function stored(known, pieces) {
  const buffer = new OutputBuffer(known);
  const events = pieces.flatMap((piece) => {
    buffer.add(textEvent('stdout', piece));
    return buffer.drain(false);
  });

  return [...events, ...buffer.drain(true)].flatMap(({ spans }) => spans.map(({ text }) => text)).join('');
}

test('a secret is masked however it is serialised and split, and the text around it stays', () => {
  const property = fc.property(printings, ({ secret, chain, shares }) => {
    const decoder = new StringDecoder();
    const text = `before ${serialise(secret, chain)} end\n`;
    const pieces = split(text, shares).map((piece) => decoder.write(piece));

    for (const masked of [secretsOf(secret).mask(text), stored(secretsOf(secret), pieces)]) {
      expect(tracesOf(secret, chain).filter((trace) => masked.includes(trace))).toEqual([]);
      expect(masked).toMatch(/^before .*\*{8}.* end\n$/s);
    }
  });

  fc.assert(property, { seed: 17, numRuns: 500 });
});

test.each(Object.keys(ESCAPING))('a short secret that is mostly punctuation is masked in %s', (name) => {
  const [start, end] = ESCAPING[name]('(MIDDLE)').split('MIDDLE');

  expect(secretsOf('ä"\\\'/<').mask(ESCAPING[name]('(ä"\\\'/<)'))).toBe(`${start}********${end}`);
});

test('a secret is masked when some characters are entities, and the others bytes', () => {
  expect(secretsOf('ä😀ß').mask('(%26auml%3B%F0%9F%98%80%26szlig%3B)')).toBe('(********)');
});

test('a long line of a secret is masked by itself, and so is a printed Buffer', () => {
  const { mask } = secretsOf('first-line\nab\n  second-line', 'tiger-42');

  expect(mask('1: first-line\n3: second-line\nabout')).toBe('1: ********\n3: ********\nabout');
  expect(mask(inspect(Buffer.from('a tiger-42')))).toBe('<Buffer 61 20 ********>');
});

test('what is left of a secret that was cut short is masked', () => {
  const secret = Array.from({ length: 60 }, (_, index) => `K${index}"`).join('');
  const known = secretsOf(secret);

  for (let length = 8; length < secret.length; length++) {
    const cut = inspect(secret, { maxStringLength: length });
    expect(known.captured.mask(cut)).toMatch(/^'\*{8}'\.\.\. \d+ more characters?$/);
  }
  expect(known.mask(`${secret.slice(0, 29)}…`)).toBe('********…');
});

test('the mask of a cut secret does not tell whether one more character is right', () => {
  const { mask } = secretsOf('0123456789abcdefghijklmnopqrstuv');

  expect(['0123456789…', '012345678x…'].map(mask)).toEqual(['0123456789…', '012345678x…']);
  expect(['0123456789abcdefg…', '0123456789abcdefx…'].map(mask)).toEqual(['********…', '********…']);
});

test('text that only resembles a secret stays, and a finished line is not held back', () => {
  const known = secretsOf('postgres://me:tiger-42@db', '1234', 'pass word');
  const text = 'Connecting to postgres...\n12\n34 at 50% & C:\\new\ntests pass\nusing postgres\n';
  const buffer = new OutputBuffer(known);
  buffer.add(textEvent('stdout', 'All up\n'));

  expect([known.mask(text), stored(known, text.split(/(?<=\n)/))]).toEqual([text, text]);
  expect(buffer.drain(false).map(plainText)).toEqual(['All up\n']);
});

test("output is not held back for ending like the start of Cuecard's key, or of a secret's encoding", () => {
  const known = new Secrets(['key-of-cuecard']);
  known.add('tiger-42');

  for (const text of ['Step 7', 'Step 74\n', 'Done, dG', 'Press a key']) {
    const buffer = new OutputBuffer(known);
    buffer.add(textEvent('stdout', text));
    expect(buffer.drain(false).map(plainText)).toEqual([text]);
  }
});

test('the start of a secret is masked when its rest does not come', () => {
  expect(stored(secretsOf('tiger-42'), ['Key ti', 'ger'])).toBe('Key ********');
});

test('text with very many readings is masked, and ends', () => {
  expect(secretsOf(`${'\\'.repeat(40)}x`).mask(`${'\\'.repeat(300)}x`)).toBe('********');
});
