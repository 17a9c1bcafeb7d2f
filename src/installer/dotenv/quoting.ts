import { decode } from '../../app/answer-files/decode.ts';
import { readDotenv } from '../../app/answer-files/dotenv.ts';
import { CuecardError } from '../../base/errors.ts';

const ESCAPES: Record<string, string> = { '\n': '\\n', '\r': '\\r' };

/** Parses dotenv text as Cuecard does at start-up. Malformed lines are left out. */
export function variablesIn(text: string): Map<string, unknown> {
  const entries = readDotenv(decode('', Buffer.from(text)), () => {});

  return new Map(entries.map(({ name, value }) => [name, value]));
}

/** The names of the variables that other parsers take for part of an earlier value, whose quote is never closed. */
export function namesInOpenQuotes(text: string): string[] {
  const names: string[] = [];
  readDotenv(decode('', Buffer.from(text)), (_error, takenIn) =>
    names.push(...(takenIn.match(/[\w.-]+(?=[ \t]*=)/g) ?? [])),
  );

  return names;
}

/** Quotes a value so that it reads back unchanged. Always quoted before a comment, where parsers disagree. */
export function quoteValue(name: string, value: string, hasComment = false): string {
  const isFit = (quoted: string): boolean =>
    (!hasComment || quoted !== value) && variablesIn(`A=${quoted}`).get('A') === value;

  // With these characters, the file would be taken for binary.
  const quoted = /[\0\ufffd\p{Cs}]/u.test(value) ? undefined : quotingsOf(value).find(isFit);
  if (quoted !== undefined) return quoted;

  throw new CuecardError(
    'input_invalid',
    `The value of ${name} has characters that a dotenv file cannot hold. Use another, or base64.`,
  );
}

/** Candidates, best first. The dotenv package and Node only unescape `\n`, so prefer quotes that need no escape. */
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
