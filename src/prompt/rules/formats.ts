import { succeeds } from '../../base/errors.ts';
import { listOf, quote } from '../../base/wording.ts';
import { DECIMAL, INTEGER } from '../numbers.ts';
import { booleanOf, isMultiple } from '../reading.ts';
import { patternRule } from './patterns.ts';
import {
  matching,
  numbersOf,
  optionsOf,
  plain,
  type Rule,
  type RuleContext,
  type RuleMakers,
  textOf,
  textRule,
} from './rule.ts';

export const FORMAT_RULES: RuleMakers = {
  string: plain(() => ({ test: (value) => (typeof value === 'string' ? undefined : 'Must be text.') })),
  integer: matching(INTEGER, 'Must be a whole number.'),
  numeric: plain(() => textRule((text) => DECIMAL.test(text) && Number.isFinite(Number(text)), 'Must be a number.')),
  decimal: decimalRule,
  boolean: plain(() => textRule((text) => booleanOf(text) !== undefined, 'Must be yes or no.')),
  accepted: plain(() => ({ test: (value) => (booleanOf(value) === true ? undefined : 'Must be accepted.') })),
  declined: plain(() => ({ test: (value) => (booleanOf(value) === false ? undefined : 'Must be declined.') })),

  digits(context) {
    const [count = 0] = numbersOf(context, 1);
    return textRule((text) => /^\d+$/.test(text) && text.length === count, `Must be ${count} digits.`);
  },
  digits_between(context) {
    const [least = 0, most = 0] = numbersOf(context, 2);
    return textRule(
      (text) => /^\d+$/.test(text) && text.length >= least && text.length <= most,
      `Must be ${least} to ${most} digits.`,
    );
  },
  multiple_of(context) {
    const [step = 0] = numbersOf(context, 1);
    if (step === 0) context.refuse('needs a number other than 0.');
    return textRule((text) => DECIMAL.test(text) && isMultiple(Number(text), step), `Must be a multiple of ${step}.`);
  },

  in: (context) => withList(context, (list) => membershipRule(list, true, context.isNumeric)),
  not_in: (context) => withList(context, (list) => membershipRule(list, false, context.isNumeric)),
  starts_with: (context) =>
    withList(context, (list) =>
      textRule(
        (text) => list.some((start) => text.startsWith(start)),
        `Must start with ${listOf(list.map(quote), 'or')}.`,
      ),
    ),
  ends_with: (context) =>
    withList(context, (list) =>
      textRule((text) => list.some((end) => text.endsWith(end)), `Must end with ${listOf(list.map(quote), 'or')}.`),
    ),

  alpha: lettersRule('\\p{L}\\p{M}', 'Use only letters.'),
  alpha_num: lettersRule('\\p{L}\\p{M}\\p{N}', 'Use only letters and digits.'),
  alpha_dash: lettersRule('\\p{L}\\p{M}\\p{N}_-', 'Use only letters, digits, hyphens and underscores.'),
  ascii: matching(/^\p{ASCII}*$/u, 'Use only ASCII characters.'),
  lowercase: plain(() => textRule((text) => text === text.toLowerCase(), 'Must be in lower case.')),
  uppercase: plain(() => textRule((text) => text === text.toUpperCase(), 'Must be in upper case.')),
  regex: (context) => patternRule(context, true),
  not_regex: (context) => patternRule(context, false),

  json: plain(() => textRule((text) => succeeds(() => JSON.parse(text)), 'Must be valid JSON.')),
  hex_color: matching(/^#([\da-f]{3,4}|[\da-f]{6}|[\da-f]{8})$/i, 'Must be a colour such as #ff8800.'),
};

/** An empty parameter is left out: every text would start and end with it. */
function withList({ parameters, refuse }: RuleContext, make: (list: string[]) => Rule): Rule {
  const list = parameters.filter((parameter) => parameter !== '');

  return list.length > 0 ? make(list) : refuse('needs values after a colon.');
}

/** A number is compared as one, so that `not_in:0` also refuses `0.0`. */
function membershipRule(list: string[], mustBeListed: boolean, isNumeric: boolean): Rule {
  const message = `Must ${mustBeListed ? '' : 'not '}be ${listOf(list, 'or')}.`;
  const isSame = (item: unknown, listed: string): boolean =>
    textOf(item) === listed ||
    ((typeof item === 'number' || (isNumeric && !mustBeListed)) &&
      DECIMAL.test(listed) &&
      Number(item) === Number(listed));

  return {
    test: (value) =>
      [value].flat().every((item) => list.some((listed) => isSame(item, listed)) === mustBeListed)
        ? undefined
        : message,
  };
}

function decimalRule(context: RuleContext): Rule {
  const [least = 0, most = least] = numbersOf(context, 1, 2);
  const fits = (text: string): boolean => {
    const places = text.split('.')[1]?.length ?? 0;

    return /^[-+]?(\d+|\d*\.\d+)$/.test(text) && places >= least && places <= most;
  };

  return textRule(fits, `Must be a number with ${least === most ? least : `${least} to ${most}`} decimal places.`);
}

/** Letters of any script, or with the parameter `ascii` only a to z. */
function lettersRule(characters: string, message: string): (context: RuleContext) => Rule {
  return (context) => {
    const [parameter] = optionsOf(context, ['ascii']);
    const pattern = new RegExp(`^[${characters}]+$`, 'u');

    return textRule((text) => pattern.test(text) && (parameter !== 'ascii' || /^\p{ASCII}*$/u.test(text)), message);
  };
}
