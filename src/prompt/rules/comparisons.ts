import { isDeepStrictEqual } from 'node:util';
import { countOf, didYouMean, quote } from '../../base/wording.ts';
import { dayOf, isDay } from '../days.ts';
import { DECIMAL, readingsOf } from '../numbers.ts';
import { numbersOf, plain, type Rule, type RuleContext, type RuleMakers, textOf, textRule } from './rule.ts';

type Fits = (size: number, limit: number) => boolean;

const DAY_OFFSETS = new Map([
  ['yesterday', -1],
  ['today', 0],
  ['tomorrow', 1],
]);
const MOMENT = /^(\d{4}-\d\d-\d\d)(?:[T ]([01]\d|2[0-3]):[0-5]\d(?::[0-5]\d(?:\.\d+)?)?(?:Z|[+-]\d\d:\d\d)?)?$/;
const DATE_ADVICE = 'Must be a date, written YYYY-MM-DD.';

export const COMPARISON_RULES: RuleMakers = {
  min: limitRule('at least', (size, limit) => size >= limit),
  max: limitRule('at most', (size, limit) => size <= limit),
  size: limitRule('exactly', (size, limit) => size === limit),
  between(context) {
    const [least = 0, most = 0] = numbersOf(context, 2);
    const fits = (size: number): boolean => size >= least && size <= most;

    return { test: (value) => sizeProblem(value, context.isNumeric, fits, `between ${least} and`, most) };
  },
  gt: relativeRule('more than', (size, limit) => size > limit),
  gte: relativeRule('at least', (size, limit) => size >= limit),
  lt: relativeRule('less than', (size, limit) => size < limit),
  lte: relativeRule('at most', (size, limit) => size <= limit),

  date: plain(() => textRule((text) => !Number.isNaN(timeOf(text)), DATE_ADVICE)),
  before: dateRule('before', (time, limit) => time < limit),
  after: dateRule('after', (time, limit) => time > limit),

  same: (context) => equalityRule(context, context.text, true),
  different: (context) => equalityRule(context, context.text, false),
  confirmed: (context) => equalityRule(context, context.text || `${context.name}_confirmation`, true),
};

/** The number for a numeric value, the count for a list, kilobytes for a file, and the length for text. */
function measure(value: unknown, isNumeric: boolean): { size: number; unit: 'number' | 'item' | 'KB' | 'character' } {
  if (Array.isArray(value)) return { size: value.length, unit: 'item' };
  if (typeof value === 'object' && value !== null && 'size' in value)
    return { size: Number(value.size) / 1024, unit: 'KB' };
  if (typeof value === 'number' || (isNumeric && DECIMAL.test(String(value))))
    return { size: Number(value), unit: 'number' };

  return { size: [...String(value)].length, unit: 'character' };
}

function sizeProblem(
  value: unknown,
  isNumeric: boolean,
  fits: (size: number) => boolean,
  bound: string,
  limit: number,
): string | undefined {
  const { size, unit } = measure(value, isNumeric);
  if (fits(size)) return undefined;
  if (unit === 'item') return `Choose ${bound} ${limit}.`;

  return `Must be ${bound} ${{ number: limit, KB: `${limit} KB`, character: countOf(limit, 'character') }[unit]}.`;
}

function limitRule(bound: string, fits: Fits): (context: RuleContext) => Rule {
  return (context) => {
    const [limit = 0] = numbersOf(context, 1);

    return { test: (value) => sizeProblem(value, context.isNumeric, (size) => fits(size, limit), bound, limit) };
  };
}

/** Takes a number or a field. Text that spells a number counts as one, even without a numeric rule. */
function relativeRule(bound: string, fits: Fits): (context: RuleContext) => Rule {
  return (context) => {
    if (DECIMAL.test(context.text.trim()) || !context.text) {
      const { test } = limitRule(bound, fits)({ ...context, isNumeric: true });
      // Otherwise "1,000" would be less than 10, by its length.
      const isNoNumber = (value: unknown): boolean =>
        typeof value === 'string' && !context.isText && !DECIMAL.test(value) && readingsOf(value).length > 0;

      return {
        test: (value, other) =>
          isNoNumber(value) ? 'Must be a number in plain digits, with a point for decimals.' : test(value, other),
      };
    }

    return {
      other: siblingOf(context, context.text),
      test(value, other) {
        const isRight =
          other.value === undefined ||
          other.value === '' ||
          fits(measure(value, true).size, measure(other.value, true).size);

        return isRight ? undefined : `Must be ${bound} ${quote(other.label)}.`;
      },
    };
  };
}

function dateRule(word: string, fits: Fits): (context: RuleContext) => Rule {
  return (context) => {
    const { text: parameter, siblings } = context;
    const problem = (value: unknown, limit: string, name: string): string | undefined => {
      const time = timeOf(textOf(value));
      if (Number.isNaN(time)) return DATE_ADVICE;

      return limit === '' || fits(time, timeOf(limit)) ? undefined : `Must be ${word} ${name}.`;
    };

    if (siblings.includes(parameter))
      return {
        other: parameter,
        test: (value, other) => problem(value, textOf(other.value ?? ''), quote(other.label)),
      };

    // A prompt can stay open past midnight, so "today" is worked out for each answer.
    const offset = DAY_OFFSETS.get(parameter);
    if (offset === undefined && Number.isNaN(timeOf(parameter)))
      context.refuse('needs a date (YYYY-MM-DD), today, tomorrow, yesterday or a field of its form.');

    return { test: (value) => problem(value, offset === undefined ? parameter : dayOf(new Date(), offset), parameter) };
  };
}

/** NaN for anything but an ISO date, with or without a time. Without a zone, it is local time. */
function timeOf(text: string): number {
  const [, day = '', hour] = MOMENT.exec(text) ?? [];

  return isDay(day) ? Date.parse(hour ? text.replace(' ', 'T') : `${day}T00:00`) : Number.NaN;
}

function equalityRule(context: RuleContext, key: string, mustEqual: boolean): Rule {
  return {
    other: siblingOf(context, key),
    test: (value, other) =>
      isDeepStrictEqual(value, other.value) === mustEqual
        ? undefined
        : `Must ${mustEqual ? 'match' : 'differ from'} ${quote(other.label)}.`,
  };
}

function siblingOf({ siblings, refuse }: RuleContext, key: string): string {
  if (siblings.length === 0) refuse('compares with another field, so it works only inside form().');

  return siblings.includes(key)
    ? key
    : refuse(`needs a field called ${quote(key)}, which its form does not have.${didYouMean(key, siblings)}`);
}
