import fc from 'fast-check';
import { expect, test } from 'vitest';
import { LogReader } from '../../src/history/log/log-reader.ts';
import { textEvent } from '../../src/output/events.ts';
import { textOf } from '../../src/output/plain.ts';

function readerOf(texts) {
  const events = texts.map((text, index) => ({ type: 'output', number: index + 1, output: textEvent('stdout', text) }));

  return new LogReader(async (after) => events.slice(after, after + 2));
}

test('any stretch of lines reads the same, however the output was written and whenever it was counted', async () => {
  const piece = fc.tuple(fc.constantFrom('a', 'bc\n', '\n', '\nd'), fc.integer({ min: 1, max: 2500 }));

  await fc.assert(
    fc.asyncProperty(fc.array(piece, { minLength: 1, maxLength: 8 }), fc.nat(), async (pieces, place) => {
      const texts = pieces.map(([text, count]) => text.repeat(count));
      const whole = texts.join('').replace(/\n$/, '');
      const lines = whole.split('\n').flatMap((line) => line.match(/.{1,1000}/g) ?? ['']);
      const reader = readerOf(texts);
      const from = place % lines.length;

      const [, total] = await Promise.all([reader.count(1), reader.count(texts.length)]);
      expect(total).toBe(lines.length);
      expect((await reader.read(from + 1, 1200)).map(({ spans }) => textOf(spans))).toEqual(
        lines.slice(from, from + 1200),
      );
    }),
    { seed: 1, numRuns: 60 },
  );
});

test('a huge line is cut between characters, and searched across its cuts and its writes', async () => {
  const reader = readerOf([`${'x'.repeat(999)}😀${'x'.repeat(995)}Needle\nnee`, 'dle\nnee\ndle']);

  expect((await reader.read(1, 3)).map(({ spans, continues }) => [textOf(spans).length, continues])).toEqual([
    [999, true],
    [1000, true],
    [3, undefined],
  ]);
  expect([await reader.search('NEEDLE', 1, 9), await reader.search('needle', 3, 9)]).toEqual([[2, 4], [4]]);
});

test('a failure that was retried has lines of its own', async () => {
  const attempt = {
    number: 1,
    status: 'failed',
    error: { message: 'No line' },
    retriedAt: 'then',
    retriedBy: { name: 'Bo' },
  };
  const events = [
    { number: 1, type: 'output', output: textEvent('stdout', 'Dialling') },
    { number: 2, type: 'status', status: 'running', attempt },
  ];
  const reader = new LogReader(async (after) => events.slice(after));

  expect(await reader.count(2)).toBe(3);
  expect((await reader.read(1, 9)).map(({ spans }) => textOf(spans))).toEqual([
    'Dialling',
    'Attempt 1 failed: No line',
    'Retried by Bo.',
  ]);
});
