// Reads the escapes that serialisers write for one character. A nested serialiser escapes only the `\`, `%` or `&` that
// an escape starts with, so nesting is read by going on from there: `%255Cn` is `%`, `%`, `\` and then a line feed.

/** A character, and where its spelling ends. */
export interface Reading {
  character: string;
  end: number;
}

/** How many escapes in a row may make up one character. Five levels of JSON make 32 backslashes of one. */
export const DEEPEST_ESCAPE = 33;

const AFTER_BACKSLASH = /u([\da-fA-F]{4})|u\{([\da-fA-F]{1,6})\}|U([\da-fA-F]{8})|x([\da-fA-F]{2})|([0-3][0-7]{2})|./sy;
const AFTER_PERCENT = /([\da-f]{2})|u([\da-f]{4})/iy;
// URLs and shells also escape an entity's # and ;.
const AFTER_AMPERSAND = /(?:(?:\\*#|%(?:25)*23)(?:x([\da-f]{1,6})|(\d{1,7}))|([a-z]\w{1,7}))(?:\\*;|%(?:25)*3b)/iy;
const UNFINISHED = /[\w#%{\\]*$/y;
const LONGEST_UNFINISHED = 20;
const LAST_CODE_POINT = 0x10ffff;

const CONTROLS = new Map(
  Object.entries({
    0: 0,
    a: 7,
    b: 8,
    t: 9,
    n: 10,
    v: 11,
    f: 12,
    r: 13,
    e: 27,
    E: 27,
    Z: 26,
    N: 0x85,
    _: 0xa0,
    L: 0x2028,
    P: 0x2029,
  }),
);
/** The names of U+00A0 to U+00FF, in order. */
const LATIN_1 =
  'nbsp iexcl cent pound curren yen brvbar sect uml copy ordf laquo not shy reg macr deg plusmn sup2 sup3 acute micro para middot cedil sup1 ordm raquo frac14 frac12 frac34 iquest Agrave Aacute Acirc Atilde Auml Aring AElig Ccedil Egrave Eacute Ecirc Euml Igrave Iacute Icirc Iuml ETH Ntilde Ograve Oacute Ocirc Otilde Ouml times Oslash Ugrave Uacute Ucirc Uuml Yacute THORN szlig agrave aacute acirc atilde auml aring aelig ccedil egrave eacute ecirc euml igrave iacute icirc iuml eth ntilde ograve oacute ocirc otilde ouml divide oslash ugrave uacute ucirc uuml yacute thorn yuml';
const ENTITIES = new Map([
  ...Object.entries({ quot: 34, amp: 38, apos: 39, lt: 60, gt: 62, euro: 0x20ac }),
  ...LATIN_1.split(' ').map((name, index): [string, number] => [name, 0xa0 + index]),
]);

export function startsEscape(character: string): boolean {
  return character === '\\' || character === '%' || character === '&';
}

/** What a `\`, `%` or `&` stands for together with the text after it. Undefined if that is no escape. */
export function readEscape(text: string, { character, end }: Reading): Reading | undefined {
  const next = text.charAt(end);
  // By far the most common, and so read without a pattern.
  if (character === '\\' && (next === '\\' || next === '"')) return { character: next, end: end + 1 };

  const body = character === '\\' ? AFTER_BACKSLASH : character === '%' ? AFTER_PERCENT : AFTER_AMPERSAND;
  body.lastIndex = end;
  const match = body.exec(text);
  const code = match ? codeOf(character, match) : undefined;

  return code === undefined || code > LAST_CODE_POINT
    ? undefined
    : { character: String.fromCodePoint(code), end: body.lastIndex };
}

/** Whether the text may end within the escape that goes on at `position`. */
export function endsInEscape(text: string, position: number): boolean {
  UNFINISHED.lastIndex = position;

  return text.length - position <= LONGEST_UNFINISHED && UNFINISHED.test(text);
}

function codeOf(start: string, match: RegExpExecArray): number | undefined {
  if (start === '&') {
    const [, hex, decimal, name = ''] = match;
    return hex ? Number.parseInt(hex, 16) : decimal ? Number(decimal) : ENTITIES.get(name);
  }

  const hex = match[1] ?? match[2] ?? match[3] ?? match[4];
  if (hex) return Number.parseInt(hex, 16);

  return match[5] ? Number.parseInt(match[5], 8) : (CONTROLS.get(match[0]) ?? match[0].charCodeAt(0));
}
