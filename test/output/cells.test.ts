// The short ways for ordinary text must agree with the packages that take all other text.
import fc from 'fast-check';
import stringWidth from 'fast-string-width';
import { wrapAnsi } from 'fast-wrap-ansi';
import { expect, test } from 'vitest';
import { cellsOf, wrapLine } from '../../src/output/cells.ts';

test('every character up to U+3100 has the width that the package gives it', () => {
  const characters = Array.from({ length: 0x3100 }, (_, code) => String.fromCharCode(code));

  expect(characters.filter((character) => cellsOf(`a${character}`) !== stringWidth(`a${character}`))).toEqual([]);
});

test('a line is wrapped as the package wraps it', () => {
  const line = fc.array(fc.constantFrom('a', 'bb', 'longer', '-', ' ', ' ', '界'), { maxLength: 30 });

  fc.assert(
    fc.property(line, fc.integer({ min: 2, max: 20 }), (parts, width) => {
      const text = parts.join('');
      expect(wrapLine(text, width)).toEqual(wrapAnsi(text, width, { hard: true }).split('\n'));
    }),
    { seed: 1, numRuns: 5000 },
  );
});
