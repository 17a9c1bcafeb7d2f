import { succeeds } from '../../base/errors.ts';
import { listOf, quote } from '../../base/wording.ts';
import { DECIMAL, INTEGER } from '../numbers.ts';
import { booleanOf, isMultiple } from '../reading.ts';
import { numbersOf, type Rule, type RuleContext, type RuleMakers, textRule } from './rule.ts';

const IPV4 = /^((25[0-5]|2[0-4]\d|1\d\d|[1-9]?\d)(\.(?!$)|$)){4}$/;
// These are functions because a pattern with Unicode classes takes a millisecond to compile.
const isMailbox = (text: string): boolean =>
  /^(?!\.)(?!.*\.\.)[\p{L}\p{M}\p{N}.!#$%&'*+/=?^_`{|}~-]{1,64}(?<!\.)$/u.test(text);
const isDomainPart = (text: string): boolean => /^(?!-)[\p{L}\p{M}\p{N}-]{1,63}(?<!-)$/u.test(text);

const matching = (pattern: RegExp, message: string) => (): Rule => textRule((text) => pattern.test(text), message);

export const FORMAT_RULES: RuleMakers = {
  string: () => ({ test: (value) => (typeof value === 'string' ? undefined : 'Must be text.') }),
  integer: matching(INTEGER, 'Must be a whole number.'),
  numeric: () => textRule((text) => DECIMAL.test(text) && Number.isFinite(Number(text)), 'Must be a number.'),
  decimal: decimalRule,
  boolean: () => textRule((text) => booleanOf(text) !== undefined, 'Must be yes or no.'),
  accepted: () => ({ test: (value) => (booleanOf(value) === true ? undefined : 'Must be accepted.') }),
  declined: () => ({ test: (value) => (booleanOf(value) === false ? undefined : 'Must be declined.') }),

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

  in: (context) =>
    withList(context, (list) => textRule((text) => list.includes(text), `Must be ${listOf(list, 'or')}.`)),
  not_in: (context) =>
    withList(context, (list) => textRule((text) => !list.includes(text), `Must not be ${listOf(list, 'or')}.`)),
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
  lowercase: () => textRule((text) => text === text.toLowerCase(), 'Must be in lower case.'),
  uppercase: () => textRule((text) => text === text.toUpperCase(), 'Must be in upper case.'),
  regex: (context) => patternRule(context, true),
  not_regex: (context) => patternRule(context, false),

  email: () => textRule(isEmail, 'Must be an email address, such as name@example.com.'),
  url: urlRule,
  ip: () => textRule((text) => IPV4.test(text) || isIpv6(text), 'Must be an IP address.'),
  ipv4: matching(IPV4, 'Must be an IPv4 address, such as 192.0.2.1.'),
  ipv6: () => textRule(isIpv6, 'Must be an IPv6 address, such as 2001:db8::1.'),
  uuid: matching(/^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i, 'Must be a UUID.'),
  ulid: matching(/^[0-7][\dA-HJKMNP-TV-Z]{25}$/i, 'Must be a ULID.'),
  json: () => textRule((text) => succeeds(() => JSON.parse(text)), 'Must be valid JSON.'),
  timezone: () => textRule(isTimeZone, 'Must be a time zone, such as Europe/Berlin.'),
  hex_color: matching(/^#([\da-f]{3,4}|[\da-f]{6}|[\da-f]{8})$/i, 'Must be a colour such as #ff8800.'),
};

function withList({ parameters, refuse }: RuleContext, make: (list: string[]) => Rule): Rule {
  return parameters.length > 0 ? make(parameters) : refuse('needs values after a colon.');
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
  return ({ text: parameter }) => {
    const pattern = new RegExp(`^[${characters}]+$`, 'u');

    return textRule((text) => pattern.test(text) && (parameter !== 'ascii' || /^\p{ASCII}*$/u.test(text)), message);
  };
}

function patternRule({ text: parameter, refuse }: RuleContext, mustMatch: boolean): Rule {
  const [, source = parameter, flags = ''] = /^\/(.*)\/([a-z]*)$/s.exec(parameter) ?? [];
  if (!source || !succeeds(() => new RegExp(source, flags)))
    refuse('needs a valid pattern after a colon, such as /^[a-z]+$/.');

  const pattern = new RegExp(source, flags.replace(/[gy]/g, ''));
  return textRule((text) => pattern.test(text) === mustMatch, 'Does not have the right format.');
}

/** Without a list of schemes, any URL with a host passes, except `data:` and script schemes. */
function urlRule({ parameters: schemes }: RuleContext): Rule {
  const isUrl = (text: string): boolean => {
    const url = /^[a-z][a-z\d+.-]*:\/\/[^\s/\\]\S*$/i.test(text) ? URL.parse(text) : null;
    const scheme = url?.protocol.slice(0, -1) ?? '';

    return Boolean(url?.host) && (schemes.length > 0 ? schemes.includes(scheme) : !/script$|^data$/.test(scheme));
  };

  return textRule(isUrl, `Must be a URL, such as ${schemes[0] ?? 'https'}://example.com.`);
}

function isEmail(text: string): boolean {
  const [mailbox = '', domain = '', ...rest] = text.length <= 254 ? text.split('@') : [];

  return rest.length === 0 && isMailbox(mailbox) && domain.split('.').every((part) => isDomainPart(part));
}

function isIpv6(text: string): boolean {
  return /^[\da-f:.]+$/i.test(text) && URL.canParse(`http://[${text}]`);
}

/** Only `UTC` and names such as `Europe/Berlin`. `Intl` alone would also accept offsets and `CET`. */
function isTimeZone(timeZone: string): boolean {
  return (
    /^(UTC|[A-Z][a-z]+\/[A-Z][\w/+-]*)$/.test(timeZone) && succeeds(() => new Intl.DateTimeFormat('en', { timeZone }))
  );
}
