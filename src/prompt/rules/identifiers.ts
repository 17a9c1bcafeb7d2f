// Rules for names that others have standardised: addresses, ids and time zones.
import { succeeds } from '../../base/errors.ts';
import { listOf } from '../../base/wording.ts';
import { matching, optionsOf, plain, type Rule, type RuleContext, type RuleMakers, textRule } from './rule.ts';

const IPV4 = /^((25[0-5]|2[0-4]\d|1\d\d|[1-9]?\d)(\.(?!$)|$)){4}$/;
const UUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i;
const REGIONS = 'africa america antarctica arctic asia atlantic australia europe indian pacific utc'.split(' ');

// These are functions because a pattern with Unicode classes takes a millisecond to compile.
const isMailbox = (text: string): boolean =>
  /^(?!\.)(?!.*\.\.)[\p{L}\p{M}\p{N}.!#$%&'*+/=?^_`{|}~-]{1,64}(?<!\.)$/u.test(text);
const isDomainPart = (text: string): boolean => /^(?!-)[\p{L}\p{M}\p{N}-]{1,63}(?<!-)$/u.test(text);

/** What each of Laravel's styles asks of an address, besides its form. */
const EMAIL_STYLES: Record<string, RegExp> = {
  rfc: /@/,
  strict: /@.+\./,
  filter: /^[ -~]+@[ -~]+\.[ -~]+$/,
  filter_unicode: /@[ -~]+\.[ -~]+$/,
};

export const IDENTIFIER_RULES: RuleMakers = {
  email: emailRule,
  url: urlRule,
  ip: plain(() => textRule((text) => IPV4.test(text) || isIpv6(text), 'Must be an IP address.')),
  ipv4: matching(IPV4, 'Must be an IPv4 address, such as 192.0.2.1.'),
  ipv6: plain(() => textRule(isIpv6, 'Must be an IPv6 address, such as 2001:db8::1.')),
  uuid: uuidRule,
  ulid: matching(/^[0-7][\dA-HJKMNP-TV-Z]{25}$/i, 'Must be a ULID.'),
  timezone: timeZoneRule,
};

function emailRule(context: RuleContext): Rule {
  const styles = optionsOf(context, Object.keys(EMAIL_STYLES), Infinity);

  return textRule(
    (text) => isEmail(text) && styles.every((style) => EMAIL_STYLES[style]?.test(text)),
    'Must be an email address, such as name@example.com.',
  );
}

function isEmail(text: string): boolean {
  const [mailbox = '', domain = '', ...rest] = text.length <= 254 ? text.split('@') : [];

  return rest.length === 0 && isMailbox(mailbox) && domain.split('.').every((part) => isDomainPart(part));
}

/** Without a list of schemes, any URL with a host passes, except `data:` and script schemes. */
function urlRule({ parameters, refuse }: RuleContext): Rule {
  const schemes = parameters.map((scheme) => scheme.toLowerCase());
  if (!schemes.every((scheme) => /^[a-z][a-z\d+.-]*$/.test(scheme))) refuse('takes schemes, as in url:http,https.');

  const isUrl = (text: string): boolean => {
    const url = /^[a-z][a-z\d+.-]*:\/\/[^\s/\\]\S*$/i.test(text) ? URL.parse(text) : null;
    const scheme = url?.protocol.slice(0, -1) ?? '';

    return Boolean(url?.host) && (schemes.length > 0 ? schemes.includes(scheme) : !/script$|^data$/.test(scheme));
  };

  return textRule(isUrl, `Must be a URL, such as ${schemes[0] ?? 'https'}://example.com.`);
}

function isIpv6(text: string): boolean {
  return /^[\da-f:.]+$/i.test(text) && URL.canParse(`http://[${text}]`);
}

function uuidRule(context: RuleContext): Rule {
  const [version] = optionsOf(context, [...'012345678', 'nil', 'max']);
  if (!version) return textRule((text) => UUID.test(text), 'Must be a UUID.');

  const special = { 0: /^[0-]+$/, nil: /^[0-]+$/, max: /^[f-]+$/i }[version];
  const pattern = special ?? new RegExp(`^.{14}${version}.{4}[89ab]`, 'i');
  return textRule((text) => UUID.test(text) && pattern.test(text), `Must be a UUID of version ${version}.`);
}

function timeZoneRule(context: RuleContext): Rule {
  const [group = 'all', country, ...rest] = context.parameters.map((parameter) => parameter.toLowerCase());

  if (group === 'per_country') {
    const zones = /^[a-z]{2}$/.test(country ?? '') && rest.length === 0 ? zonesOf(country ?? '') : [];
    if (zones.length === 0) context.refuse("needs a country's code, as in timezone:per_country,US.");

    return textRule(
      (text) => isTimeZone(text) && zones.map(canonicalZone).includes(canonicalZone(text)),
      `Must be ${listOf(zones, 'or')}.`,
    );
  }

  optionsOf(context, ['all', 'all_with_bc', ...REGIONS]);
  const message = 'Must be a time zone, such as Europe/Berlin.';
  if (group === 'all') return textRule(isTimeZone, message);
  if (group === 'all_with_bc')
    return textRule((text) => /^[A-Z]/.test(text) && succeeds(() => canonicalZone(text)), message);

  return textRule(
    (text) => isTimeZone(text) && text.split('/')[0]?.toLowerCase() === group,
    `Must be a time zone in ${context.parameters[0]}.`,
  );
}

/** Only `UTC` and names such as `Europe/Berlin`. `Intl` alone would also accept offsets and `CET`. */
function isTimeZone(timeZone: string): boolean {
  return /^(UTC|[A-Z][a-z]+\/[A-Z][\w/+-]*)$/.test(timeZone) && succeeds(() => canonicalZone(timeZone));
}

function canonicalZone(timeZone: string): string {
  return new Intl.DateTimeFormat('en', { timeZone }).resolvedOptions().timeZone;
}

/** Node 20 has a property where later versions have a method. */
function zonesOf(region: string): string[] {
  const locale = new Intl.Locale('und', { region }) as { timeZones?: string[]; getTimeZones?(): string[] | undefined };

  return locale.getTimeZones?.() ?? locale.timeZones ?? [];
}
