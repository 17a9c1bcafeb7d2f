import { decode } from '../../app/answer-files/decode.ts';
import { readDotenv } from '../../app/answer-files/dotenv.ts';
import { CuecardError } from '../../base/errors.ts';

const ESCAPES: Record<string, string> = { '\n': '\\n', '\r': '\\r' };

/** The variables that Cuecard reads in a text. Lines in doubt are left out. */
export function variablesIn(text: string): Map<string, unknown> {
  const entries = readDotenv(decode('', Buffer.from(text)), () => {});

  return new Map(entries.map(({ name, value }) => [name, value]));
}

/** A value as it stands after the `=`. Before a comment it is always quoted, as readers disagree on where one starts. */
export function quoteValue(name: string, value: string, hasComment = false): string {
  const isFit = (quoted: string): boolean =>
    (!hasComment || quoted !== value) && variablesIn(`A=${quoted}`).get('A') === value;

  // A file with these would not be read as text at all.
  const quoted = /[\0\ufffd\p{Cs}]/u.test(value) ? undefined : quotingsOf(value).find(isFit);
  if (quoted !== undefined) return quoted;

  throw new CuecardError(
    'input_invalid',
    `The value of ${name} has characters that a dotenv file cannot hold. Use another, or base64.`,
  );
}

/** Best first. The dotenv package and Node know no escape but `\n`, so a kind of quote that needs none is preferred. */
function quotingsOf(value: string): string[] {
  const escaped = (pattern: RegExp): string =>
    `"${value.replace(pattern, (character) => ESCAPES[character] ?? `\\${character}`)}"`;
  const isBare = !/[#\n\r\u2028\u2029]|^[\s'"`]|\s$/.test(value);

  return [
    /^[\w@%+=:,./-]*$/.test(value) && value,
    // The dotenv package may take a backslash before the closing quote for an escape.
    isBare && value.endsWith('\\') && value,
    !/['\n\r]/.test(value) && `'${value}'`,
    !/["\\$]/.test(value) && escaped(/[\n\r]/g),
    !/['\r]/.test(value) && `'${value}'`,
    !/["\\]/.test(value) && escaped(/[\n\r]/g),
    !/[`\r]/.test(value) && `\`${value}\``,
    isBare && value,
    escaped(/["\\$\n\r]/g),
  ].filter((quoted) => quoted !== false);
}
