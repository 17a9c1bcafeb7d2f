import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { textEvent } from '../../src/output/events.ts';
import { textOf } from '../../src/output/plain.ts';
import { EMPTY_TRANSCRIPT, extend } from '../../src/ui/live/transcript.ts';

const numbered = (outputs) =>
  outputs.map((output, index) => ({ type: 'output', step: 'handle', number: index + 1, at: '', output }));
const printed = (...pieces) => numbered(pieces.map((piece) => textEvent('stdout', piece)));
const bar = (state) => ({ kind: 'activity', id: 'a', state, label: 'Copying', hint: '', log: [] });
const shownText = ({ entries }) => entries.map((entry) => textOf(entry.output.spans)).join('');

describe('the transcript that a page keeps', () => {
  test('takes an event only once', () => {
    const events = printed('a', 'b', 'c');

    expect(shownText(extend(extend(EMPTY_TRANSCRIPT, events.slice(0, 2)), events))).toBe('abc');
  });

  test('is always an unbroken end of the output, and says when it is not the whole', () => {
    const piece = fc.tuple(fc.constantFrom('a', 'bc\n', `${'d'.repeat(999)}\n`), fc.integer({ min: 1, max: 200_000 }));
    const wasTrimmed = new Set();

    fc.assert(
      fc.property(fc.array(piece, { minLength: 1, maxLength: 6 }), (pieces) => {
        const texts = pieces.map(([text, length]) => text.repeat(Math.ceil(length / text.length)));
        const transcript = printed(...texts).reduce((before, event) => extend(before, [event]), EMPTY_TRANSCRIPT);
        const shown = shownText(transcript);
        wasTrimmed.add(transcript.trimmed);

        expect(texts.join('').endsWith(shown)).toBe(true);
        expect(shown.length).toBeGreaterThan(0);
        expect(shown.length).toBeLessThanOrEqual(300_000);
        expect(transcript.trimmed || shown === texts.join('')).toBe(true);
      }),
      { seed: 1, numRuns: 40 },
    );
    expect(wasTrimmed).toEqual(new Set([true, false]));
  });

  test('keeps the headers and the last rows of a huge table', () => {
    const rows = Array.from({ length: 100_000 }, (_, index) => [String(index)]);
    const { entries, trimmed } = extend(EMPTY_TRANSCRIPT, numbered([{ kind: 'table', headers: ['Id'], rows }]));

    expect(trimmed).toBe(true);
    expect(entries[0].output.headers).toEqual(['Id']);
    expect(entries[0].output.rows.length).toBeLessThan(10_000);
    expect(entries[0].output.rows.at(-1)).toEqual(['99999']);
  });

  test('keeps all of a long text that comes a word at a time', () => {
    const transcript = extend(EMPTY_TRANSCRIPT, printed(...Array(20_000).fill('word ')));

    expect(transcript.trimmed).toBe(false);
    expect(shownText(transcript)).toBe('word '.repeat(20_000));
  });

  test('keeps a download and a moving bar through a flood of text', () => {
    const flood = textEvent('stdout', 'line\n'.repeat(100_000));
    const { entries } = extend(
      EMPTY_TRANSCRIPT,
      numbered([{ kind: 'download', name: 'a', size: 1 }, bar('started'), flood]),
    );

    expect(entries.map(({ output }) => output.kind)).toEqual(['download', 'activity', 'text']);
  });

  test.for([
    { type: 'step', step: 'handle', phase: 'finished' },
    { type: 'status', status: 'interrupted' },
  ])('stops an open activity at a $type event, and does not revive it on a retry', (ending) => {
    const [started, active, , again] = numbered([bar('started'), bar('active'), null, bar('started')]);
    const { entries } = extend(EMPTY_TRANSCRIPT, [started, active, { ...ending, number: 3, at: '' }, again]);

    expect(entries.map(({ output, stopped }) => [output.state, stopped])).toEqual([
      ['active', true],
      ['started', undefined],
    ]);
  });
});
