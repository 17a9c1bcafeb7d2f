import { didYouMean, listOf, quote } from '../base/wording.ts';
import { isDay } from '../prompt/days.ts';
import { DECIMAL, readingsOf } from '../prompt/numbers.ts';
import { Refusal, readBigint, readBoolean, readNumber } from '../prompt/reading.ts';
import type { Scalar, ValueType } from './description.ts';

const MOMENT = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?(?:Z|[+-]\d\d:\d\d)?))?$/;

/** In the order in which a union tries them. Text comes last, because everything is text. */
const READERS: [scalar: Scalar, words: string, read: (text: string) => unknown][] = [
  ['number', 'a number', readNumber],
  ['bigint', 'a whole number', readBigint],
  ['boolean', 'a boolean', readBoolean],
  ['date', 'a date such as 2030-01-31 or 2030-01-31T09:30Z', readDate],
  ['string', 'text', (text) => text],
];

/** One value of a type, or one item of a list. Throws a `Refusal`. */
export function readValue({ scalars, choices }: ValueType, text: string): unknown {
  const choice = choices.find((each) => each.text === text);
  if (choice) return choice.isBigint ? BigInt(choice.value) : choice.value;

  // In a union with `string`, only `true` and `false` are booleans: `y` and `0` are more likely text.
  const isText = scalars.includes('string') && !/^(true|false)$/.test(text);
  const readers = READERS.filter(([scalar]) => scalars.includes(scalar) && !(scalar === 'boolean' && isText));
  // So is a number that JavaScript would spell otherwise, such as `1,5`.
  if (scalars.includes('string') && readingsOf(text).length > 0 && !DECIMAL.test(text.trim())) return text;

  for (const [, , read] of readers) {
    try {
      return read(text);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      if ((read === readNumber || read === readBigint) && readingsOf(text).length > 0 && readers.length === 1)
        throw error;
    }
  }

  const texts = choices.map((each) => each.text);
  const expected = listOf([...readers.map(([, words]) => words), ...texts], 'or');
  throw new Refusal(`${quote(text)} is not ${expected}.${didYouMean(text, texts)}`);
}

/** Only ISO 8601, as `new Date()` guesses at anything else, and turns 30 February into March. */
function readDate(text: string): Date {
  const [, day = '', time] = MOMENT.exec(text.trim()) ?? [];
  const date = new Date(time ? `${day}T${time}` : day);
  if (!isDay(day) || Number.isNaN(date.getTime())) throw new Refusal();

  return date;
}

export function readList(type: ValueType, text: string): unknown[] {
  return text === '' ? [] : text.split(',').map((item) => readValue(type, item.trim()));
}
