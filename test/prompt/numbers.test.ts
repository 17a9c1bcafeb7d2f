import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { number } from '../../src/index.ts';
import { readNumber } from '../../src/prompt/reading.ts';
import { readValue } from '../../src/reflect/values.ts';
import { command, createApp } from '../support/app.ts';
import { openPrompt } from '../terminal/support.ts';

async function outcomeOf(definition, handle, words, answers = {}) {
  const { result, errorOutput } = await createApp([command(definition, handle)]).execute(words, { answers });

  return result?.[0] ?? errorOutput;
}

const asPrompt = (value, options = {}) =>
  outcomeOf('ask', async () => [await number({ label: 'It', ...options })], ['ask'], { it: value });
const asOption = (value, it) =>
  outcomeOf({ signature: 'ask', options: { it } }, (io) => [io.option('it')], ['ask', `--it=${value}`]);
const asArgument = (value, it) =>
  outcomeOf({ signature: 'ask', arguments: { it } }, (io) => [io.argument('it')], ['ask', value]);

describe('a prompt, an option and an argument read the same', () => {
  test.each([
    ['number', '1,5', 1.5],
    ['number', '1.500', 1.5],
    ['number', '0,125', 0.125],
    ['number', '1234,567', 1234.567],
    ['number', '1.234,50', 1234.5],
    ['number', '-1,234.50', -1234.5],
    ['number', '−5', -5],
    ['number', '１２３．５', 123.5],
    ['number', '1e3', 1000],
    ['integer', '1.234.567', 1234567],
    ['integer', '10 000', 10000],
    ['integer', '10.000', 'is ambiguous: its separator may mark thousands or decimals. Write 10000 or 10.'],
    ['integer', '1,500', 'is ambiguous: its separator may mark thousands or decimals. Write 1500.'],
    ['number', '1,500', 'Write 1500 or 1.5.'],
    ['number', '1,23,4', 'Write it without separators'],
    ['number', '1,234,56', 'Write it without separators'],
    ['number', '1.2.2027', 'Write it without separators'],
    ['number', '5 €', 'without a unit'],
    ['number', '10²', 'is not a number.'],
    ['number', '9.007.199.254.740.993', 'too large to be held exactly'],
  ])('as %s, %s', async (type, text, outcome) => {
    const expected = typeof outcome === 'number' ? outcome : expect.stringContaining(outcome);

    expect([
      await asPrompt(text, { integer: type === 'integer' }),
      await asOption(text, { type }),
      await asArgument(text, { type }),
    ]).toEqual([expected, expected, expected]);
  });
});

test('whole steps and the integer rule make a lone point ambiguous too, but not in a typed number', async () => {
  expect(await asPrompt('10.000', { step: 5 })).toContain('is ambiguous');
  expect(await asPrompt('10.000', { validate: 'integer' })).toContain('is ambiguous');
  expect(await asPrompt('10.000', { step: 0.5 })).toBe(10);
  expect(await asPrompt('10.0', { integer: true })).toBe(10);
  expect(await asPrompt(1.125, { integer: true })).toContain('Must be a whole number.');
});

test('commas in one value of a list are not taken for separators of digits', async () => {
  expect(await asOption('100,200,300', { type: 'integer', list: true })).toContain('may be one number or several');
});

test('the advice does not spell out a secret', async () => {
  expect(await asOption('47.110', { type: 'integer', secret: true })).toMatch(/^--it: The value is ambiguous\D*$/);
});

test("a method's parameter reads the same, unless it takes text too", () => {
  expect(readValue({ scalars: ['number'], choices: [] }, '1,5')).toBe(1.5);
  expect(() => readValue({ scalars: ['number'], choices: [] }, '1,500')).toThrow('is ambiguous');
  expect(readValue({ scalars: ['number', 'string'], choices: [] }, '1,5')).toBe('1,5');
});

test.each([
  ['1,5', {}, '2.5'],
  ['10.000', { integer: true }, '10.000'],
])('a step up from %s starts at what it is read as', async (typed, options, submitted) => {
  const user = await openPrompt({ kind: 'number', ...options });
  user.type(typed);
  user.press('up', 'enter');

  expect(await user.answer).toBe(submitted);
});

test('a number in any locale is read as itself, or refused as ambiguous', () => {
  const locales = 'en-US de-DE de-CH fr-FR sv-SE en-IN ar-EG fa-IR he-IL ja-JP-u-nu-fullwide'.split(' ');
  const format = fc.constantFrom(...locales.map((locale) => new Intl.NumberFormat(locale)));
  const cents = fc.oneof(fc.integer({ min: -1e6, max: 1e6 }), fc.integer());

  const property = fc.property(format, cents, fc.boolean(), (format, cents, isWhole) => {
    const value = isWhole ? cents : cents / 100;
    const text = format.format(value);
    // Where fractions are allowed, a lone point is a decimal point.
    fc.pre(isWhole || !/^-?\d+\.\d{3}$/.test(text));

    if (/^\P{Nd}*\p{Nd}+[.,]\p{Nd}{3}$/u.test(text)) expect(() => readNumber(text, isWhole)).toThrow('is ambiguous');
    else expect(readNumber(text, isWhole), text).toBe(value);
  });

  fc.assert(property, { seed: 17, numRuns: 2000 });
});

test('what JavaScript prints is read back', () => {
  const value = fc.double({ min: -1e15, max: 1e15, noNaN: true });
  const property = fc.property(value, (value) => readNumber(String(value)) === value);

  fc.assert(property, { seed: 17, numRuns: 1000 });
});
