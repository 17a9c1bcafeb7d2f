// How common programs write a text. Node's own and YAML's are the real ones, and the others follow their languages.
import { Console } from 'node:console';
import { Writable } from 'node:stream';
import { format, inspect } from 'node:util';
import fc from 'fast-check';
import YAML from 'yaml';

const hex = (code, digits) => code.toString(16).padStart(digits, '0');
const unit = (character) => `\\u${hex(character.charCodeAt(0), 4)}`;
const upperUnit = (character) => `\\u${hex(character.charCodeAt(0), 4).toUpperCase()}`;
const bytesOf = (text, write) => [...Buffer.from(text)].map(write).join('');
const base64 = (before) => (text) => Buffer.from(`${before}${text}!`).toString('base64');
const NAMES = { '&': 'amp', '<': 'lt', '>': 'gt', '"': 'quot', "'": 'apos', ä: 'auml', ß: 'szlig', '€': 'euro' };

function printed(print) {
  let text = '';
  const write = (chunk, _, done) => {
    text += chunk;
    done();
  };
  print(new Console(new Writable({ write })));

  return text;
}

/** These escape single characters, so any may be applied to the result of another. */
export const ESCAPING = {
  'JSON in JavaScript': (text) => JSON.stringify({ key: text }),
  'JSON in Python': (text) => JSON.stringify(text).replace(/[^ -~]/g, unit),
  'JSON in PHP': (text) =>
    JSON.stringify(text)
      .replace(/[^ -~]/g, unit)
      .replaceAll('/', '\\/'),
  'JSON in Go': (text) => JSON.stringify(text).replace(/[<>&]/g, unit),
  'JSON in .NET': (text) =>
    `"${text.replace(/[^ -~]|["'<>&+`\\]/g, (each) => (/[\\\n\r\t]/.test(each) ? JSON.stringify(each).slice(1, -1) : upperUnit(each)))}"`,
  "Python's bytes": (text) =>
    `b"${JSON.stringify(text)
      .slice(1, -1)
      .replace(/[^ -~]+/g, (run) => bytesOf(run, (byte) => `\\x${hex(byte, 2)}`))}"`,
  "Python's ascii()": (text) =>
    JSON.stringify(text).replace(/[^ -~]/gu, (each) => {
      const code = each.codePointAt(0);
      return code < 256 ? `\\x${hex(code, 2)}` : code < 65536 ? unit(each) : `\\U${hex(code, 8)}`;
    }),
  'a part of a URL': encodeURIComponent,
  'a URL': encodeURI,
  'a URL in lower case': (text) => encodeURIComponent(text).replace(/%../g, (each) => each.toLowerCase()),
  'a form': (text) => String(new URLSearchParams({ key: text })),
  HTML: (text) => text.replace(/[&<>"'äß€]/g, (each) => `&${NAMES[each]};`),
  'HTML in decimal': (text) => text.replace(/[&<>"']|[^ -~]/gu, (each) => `&#${each.codePointAt(0)};`),
  'XML in hexadecimal': (text) => text.replace(/[&<>"'+]|[^ -~]/gu, (each) => `&#x${hex(each.codePointAt(0), 2)};`),
  "a shell's single quotes": (text) => `'${text.replaceAll("'", "'\\''")}'`,
  "Python's shlex": (text) => `'${text.replaceAll("'", `'"'"'`)}'`,
  "a shell's double quotes": (text) => `"${text.replace(/["$`\\]/g, '\\$&')}"`,
  "a shell's $'…'": (text) =>
    `$'${text.replace(/['\\]/g, '\\$&').replace(/[^ -~]+/g, (run) => bytesOf(run, (byte) => `\\${byte.toString(8).padStart(3, '0')}`))}'`,
  CSV: (text) => `1,"${text.replaceAll('"', '""')}"`,
  SQL: (text) => `'${text.replaceAll("'", "''")}'`,
  MySQL: (text) => `'${text.replace(/['"\\]/g, '\\$&').replaceAll('\n', '\\n')}'`,
  '%j': (text) => format('%j', [text]),
};

/** These also break, indent or colour lines, or encode the whole. */
const LAYING_OUT = {
  nothing: (text) => text,
  'console.log()': (text) => format({ outer: { key: text } }),
  'inspect() in colour': (text) => inspect({ key: text }, { colors: true, breakLength: 20 }),
  '%o': (text) => format('%o', [text]),
  'console.table()': (text) => printed((console) => console.table([{ key: text }])),
  'console.group()': (text) => printed((console) => [console.group('Key'), console.log('%s', text)]),
  'an error': (text) => inspect(Object.assign(new Error(text), { stack: `Error: ${text}`, key: text })),
  YAML: (text) => YAML.stringify({ outer: { key: text } }, { lineWidth: 0 }),
  'YAML in double quotes': (text) => YAML.stringify({ key: text }, { defaultStringType: 'QUOTE_DOUBLE', lineWidth: 0 }),
  'YAML in single quotes': (text) => YAML.stringify({ key: text }, { defaultStringType: 'QUOTE_SINGLE', lineWidth: 0 }),
  CRLF: (text) => text.replace(/\r?\n/g, '\r\n'),
  'a colour for each character': (text) => [...text].map((each, index) => `\x1b[3${index % 7}m${each}\x1b(B`).join(''),
};

/** These break a line anywhere, and so would break the escapes of another. */
const FOLDING = {
  'folded YAML': (text) => YAML.stringify({ key: text }, { lineWidth: 30 }),
  'folded YAML in quotes': (text) =>
    YAML.stringify({ key: text }, { defaultStringType: 'QUOTE_DOUBLE', lineWidth: 30 }),
};

const ENCODING = {
  base64: base64(''),
  'base64 after one byte': base64('a'),
  'base64 after two': base64('me:is'),
  base64url: (text) => Buffer.from(`a${text}`).toString('base64url'),
  'base64 in lines': (text) => base64('x'.repeat(50))(text).replace(/.{76}/g, '$&\r\n'),
  'base64 of JSON': (text) => base64('')(JSON.stringify({ key: text })),
  hexadecimal: (text) => Buffer.from(text).toString('hex'),
};

/** Secrets whose words are of capitals that nothing else prints, between characters that serialisers escape. */
const secrets = fc
  .array(
    fc.tuple(
      fc.string({ unit: fc.constantFrom(...'JKQVWXYZ'), minLength: 5, maxLength: 12 }),
      fc.string({
        unit: fc.constantFrom(...'"\'`\\/%&+<>$;#= \n\n\täß€😀', '\r\n', '\\n', '%41', '&amp;', '\n  '),
        maxLength: 3,
      }),
    ),
    { minLength: 2, maxLength: 12 },
  )
  .map((parts) => parts.flat().join(''));

/** The names of serialisers to apply in turn. */
const chains = fc.oneof(
  fc
    .tuple(
      fc.array(fc.constantFrom(...Object.keys(ESCAPING)), { maxLength: 3 }),
      fc.constantFrom(...Object.keys(LAYING_OUT)),
    )
    .map((parts) => parts.flat()),
  fc.tuple(
    fc.constantFrom('console.log()', 'YAML', 'CRLF', ...Object.keys(FOLDING)),
    fc.constantFrom(...Object.keys(ESCAPING)),
  ),
  fc.tuple(fc.constantFrom(...Object.keys(ENCODING)), fc.constantFrom('nothing', ...Object.keys(ESCAPING))),
);

const ALL = { ...ESCAPING, ...LAYING_OUT, ...FOLDING, ...ENCODING };

export const serialise = (secret, chain) => chain.reduce((text, name) => ALL[name](text), secret);

/** What must not be found of a secret that was written by a chain: its words, or stretches of its encoding. */
export function tracesOf(secret, [first]) {
  const words = secret.match(/[JKQVWXYZ]{5}/g);
  if (!(first in ENCODING)) return words;

  const [encoded, other] = [secret, 'j'.repeat(Buffer.byteLength(secret))].map(ENCODING[first]);
  const own = [...encoded].map((each, index) => (each === other[index] ? ' ' : each)).join('');
  return [...words, ...(own.slice(0, -6).match(/[a-z\d]{8}/gi) ?? [])];
}

/** A text's bytes, cut at these shares of its length. */
export function split(text, shares) {
  const bytes = Buffer.from(text);
  const ends = [
    ...shares.map((share) => Math.floor((share * bytes.length) / 1000)).sort((a, b) => a - b),
    bytes.length,
  ];

  return ends.map((end, index) => bytes.subarray(ends[index - 1] ?? 0, end));
}

/** A secret, how it is serialised, and where that is split. */
export const printings = fc
  .record({ secret: secrets, chain: chains, shares: fc.array(fc.integer({ min: 0, max: 1000 }), { maxLength: 5 }) })
  // YAML's folding may cut a character in two.
  .filter(({ secret, chain }) => serialise(secret, chain.slice(0, 1)).isWellFormed());
