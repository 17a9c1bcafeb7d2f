// Rules are copied from Laravel, whose patterns are PCRE. JavaScript reads much of that differently without complaint:
// `\A` is the letter A, and `[[:alpha:]]` a list of six characters. This rewrites what has an equivalent, and throws a
// `SyntaxError` for the rest. JavaScript's own spellings, such as `\u00e4`, stay valid.
// biome-ignore-all lint/suspicious/noControlCharactersInRegex: a literal is written as its code.
import { succeeds } from '../../base/errors.ts';

export interface Dialect {
  /** The `x` flag: spaces and comments do not count. */
  isExtended: boolean;
  /** The `u` flag, with which POSIX classes know every script. `\w`, `\d` and `\b` stay as in JavaScript. */
  isUnicode: boolean;
  /** Whether `$` also matches before a final line feed. */
  endsBeforeLineFeed: boolean;
}

const ESCAPE = String.raw`\\(?:Q.*?(?:\\E|$)|[pPxu]\{[^}]*\}|[pPc].|x[\da-fA-F]{1,2}|u[\da-fA-F]{4}|k<\w+>|0[0-7]{0,2}|.)`;
const POSIX = String.raw`\[:\^?[a-z]+:\]`;
// `[^]` with a quantifier is JavaScript's "any character". Otherwise, a `]` that comes first is a member.
const CLASS = String.raw`\[\^\](?=[*+?{])|\[\^?\]?(?:${POSIX}|\\Q.*?\\E|\\[^Q]|[^\]\\])*\]`;
const TOKEN = String.raw`${ESCAPE}|${CLASS}|\(\?#[^)]*\)|\(\?P<|\(\?P=\w+\)|\{\d*,?\d*\}|.`;

const POSIX_SETS: Record<string, [ascii: string, unicode?: string]> = {
  alpha: ['A-Za-z', '\\p{L}'],
  alnum: ['A-Za-z0-9', '\\p{L}\\p{N}'],
  digit: ['0-9', '\\p{Nd}'],
  lower: ['a-z', '\\p{Ll}'],
  upper: ['A-Z', '\\p{Lu}'],
  word: ['\\w', '\\p{L}\\p{N}\\p{Mn}\\p{Pc}'],
  space: ['\\s'],
  blank: ['\\t ', '\\t\\p{Zs}'],
  cntrl: ['\\x00-\\x1f\\x7f', '\\p{Cc}'],
  graph: ['!-~', '\\p{L}\\p{M}\\p{N}\\p{P}\\p{S}'],
  print: [' -~', '\\p{L}\\p{M}\\p{N}\\p{P}\\p{S}\\p{Zs}'],
  punct: ['!-/:-@\\[-`{-~', '\\p{P}$+<=>^`|~'],
  xdigit: ['0-9A-Fa-f'],
  ascii: ['\\x00-\\x7f'],
};
const SET_ESCAPES: Record<string, string> = { d: 'digit', w: 'word', s: 'space', h: 'blank' };
const VERTICAL = '\\n-\\r\\x85\\u2028\\u2029';

const OUTSIDE_CLASS: Record<string, string> = {
  '\\A': '(?<![^])',
  '\\z': '(?![^])',
  '\\Z': '(?=\\n?(?![^]))',
  '\\R': `(?:\\r\\n|[${VERTICAL}])`,
  '\\N': '[^\\n]',
  '(?P<': '(?<',
  '[^]': '[^]',
};

/** The source of a JavaScript pattern that matches the same. It is valid with and without the `u` flag. */
export function fromPcre(source: string, dialect: Dialect): string {
  let isComment = false;

  return source.replace(new RegExp(TOKEN, 'gsu'), (token) => {
    if (!dialect.isExtended) return translate(token, dialect);

    isComment = token === '#' || (isComment && !token.includes('\n'));
    return isComment || /^\s$/.test(token) ? '' : translate(token, dialect);
  });
}

function translate(token: string, dialect: Dialect): string {
  if (Object.hasOwn(OUTSIDE_CLASS, token)) return OUTSIDE_CLASS[token] as string;
  if (token === '$') return dialect.endsBeforeLineFeed ? '(?=\\n?$)' : token;
  if (token.startsWith('(?#')) return '';
  if (token.startsWith('(?P=')) return `\\k<${token.slice(4, -1)}>`;
  if (token === '[' || /^\{,\d/.test(token) || /^\[:.*:\]$/.test(token))
    throw new SyntaxError(`${token} is not supported`);
  if (token.startsWith('[')) return translateClass(token, dialect);
  if (/^[{}\]]/.test(token) && !/^\{\d/.test(token)) return literal(token);
  if (!token.startsWith('\\') || /^\\(?:[1-9]|k<)/.test(token)) return token;

  if (token === '\\b' || token === '\\B') {
    const word = translate('\\w', dialect);
    return `(?${token === '\\b' ? '=' : '!'}(?<=${word})(?!${word})|(?<!${word})${word})`;
  }

  const set = setOf(token, dialect);
  return set ? `[${set.isNegated ? '^' : ''}${set.members}]` : characterOf(token);
}

/** A negated set cannot stand inside a JavaScript class, so it becomes an alternative beside it. */
function translateClass(token: string, dialect: Dialect): string {
  const isNegated = token.startsWith('[^');
  const items = token.slice(isNegated ? 2 : 1, -1).match(new RegExp(`${POSIX}|${ESCAPE}|.`, 'gsu')) ?? [];
  const sets = items.map((item) => setOf(item, dialect));

  const members = items.map((item, index) => {
    const set = sets[index];
    if (set) return set.isNegated ? '' : set.members;
    if (item === '-') return sets[index - 1] || sets[index + 1] ? literal(item) : item;

    return item === '\\b' ? item : item.startsWith('\\') ? characterOf(item) : literal(item);
  });
  const others = sets.flatMap((set) => (set?.isNegated ? `|[^${set.members}]` : [])).join('');
  if (!others) return `[${isNegated ? '^' : ''}${members.join('')}]`;

  return isNegated ? `(?:(?![${members.join('')}]${others})[^])` : `(?:[${members.join('')}]${others})`;
}

/** For an escape or a POSIX name that stands for several characters, those characters as the inside of a class. */
function setOf(token: string, { isUnicode }: Dialect): { members: string; isNegated: boolean } | undefined {
  const [, letter = '', caret, property] = /^\\([a-z])(?:\{?(\^)?([^}]+)\}?)?$/i.exec(token) ?? [];
  const isCapital = letter !== letter.toLowerCase();
  if (/p/i.test(letter) && property) return { members: propertyOf(property), isNegated: isCapital !== Boolean(caret) };
  if (/v/i.test(letter)) return { members: VERTICAL, isNegated: isCapital };

  const name = SET_ESCAPES[letter.toLowerCase()] ?? /^\[:\^?(\w+)/.exec(token)?.[1];
  if (!name) return undefined;
  if (!Object.hasOwn(POSIX_SETS, name)) throw new SyntaxError(`${token} is not supported`);

  const [ascii = '', unicode = ascii] = POSIX_SETS[name] ?? [];
  return {
    members: isUnicode && !/[dw]/i.test(letter) ? unicode : ascii,
    isNegated: isCapital || token.startsWith('[:^'),
  };
}

/** PCRE names a script without saying that it is one. */
function propertyOf(name: string): string {
  const script = `\\p{Script_Extensions=${name}}`;

  return succeeds(() => new RegExp(script, 'u')) ? script : `\\p{${name === 'L&' ? 'LC' : name}}`;
}

function characterOf(sequence: string): string {
  if (sequence.startsWith('\\Q')) return literal(sequence.slice(2).replace(/\\E$/, ''));
  if (/^\\(?:[fnrt]|c[a-zA-Z]|u[\da-fA-F]{4})$/.test(sequence)) return sequence;
  if (/^\\[^a-zA-Z\d]/.test(sequence)) return literal(sequence.slice(1));

  const hex = /^\\[xu]\{?([\da-f]+)\}?$/i.exec(sequence)?.[1];
  const octal = sequence.startsWith('\\0') ? Number.parseInt(sequence.slice(1), 8) : undefined;
  const code = hex ? Number.parseInt(hex, 16) : (octal ?? { '\\a': 7, '\\e': 27 }[sequence]);
  if (code === undefined) throw new SyntaxError(`${sequence} is not supported`);

  return literal(String.fromCodePoint(code));
}

function literal(text: string): string {
  return text.replace(/[\0-\x7f]/g, (character) => `\\x${character.charCodeAt(0).toString(16).padStart(2, '0')}`);
}
