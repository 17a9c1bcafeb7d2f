import { printable, stripEscapes } from '../../../base/escapes.ts';
import { DISTINCTIVE_LENGTH } from './known-secrets.ts';

/** A long pattern is looked for in overlapping pieces. That bounds each comparison, and finds what is left of it after a cut. */
export const PIECE_LENGTH = 64;
const PIECE_STEP = PIECE_LENGTH - DISTINCTIVE_LENGTH;
const TRACE_LENGTH = 16;
/** The encodings of fewer bytes would turn up by chance. */
const FEWEST_ENCODED_BYTES = 4;

/**
 * The texts to look for in order to find a secret. White space in them is one space. They leave out the spellings that
 * escape single characters, as `SecretIndex` reads through those.
 */
export function patternsOf(secret: string): string[] {
  const inJson = JSON.stringify(secret).slice(1, -1);
  const lines = secret.split(/[\r\n]+/).filter((line) => line.trim().length >= DISTINCTIVE_LENGTH);
  const texts = [secret, ...lines].flatMap((text) => [text, bytesOf(text.trim())]);
  const forms = [...texts, secret.trim(), stripEscapes(secret), printable(secret)];
  const encoded = [...new Set([secret, secret.trim(), inJson])].flatMap(encodingsOf);

  return [...new Set([...new Set([...forms, ...encoded])].map(withSingleSpaces).flatMap(piecesOf))].filter(Boolean);
}

/** A text's bytes in UTF-8, each as a character. That is what escapes such as `%C3%A4` are read as. */
export function bytesOf(text: string): string {
  return Buffer.from(text).toString('latin1');
}

/** Runs of letters and digits, which no serialiser escapes. Every spelling of the secrets holds one of them. */
export function tracesOf(secrets: readonly string[]): string[] {
  const traces = secrets.flatMap(patternsOf).map((pattern) => {
    const words = /^([\da-f]{2} ){3}/.test(pattern) ? [pattern] : pattern.split(/[^a-z\d]+/i);
    return words.reduce((longest, word) => (word.length > longest.length ? word : longest)).slice(0, TRACE_LENGTH);
  });

  return [...new Set(traces)];
}

/** The bytes as a `Buffer` is printed or put into JSON, hexadecimal, and base64 at each of the three places where it can start in a longer text. */
function encodingsOf(text: string): string[] {
  const bytes = Buffer.from(text);
  if (bytes.length < FEWEST_ENCODED_BYTES) return [];

  const hex = bytes.toString('hex');
  const aligned = [0, 1, 2].map((before) =>
    Buffer.concat([Buffer.alloc(before), bytes])
      .toString('base64')
      // The characters at either end also depend on the neighbouring bytes.
      .slice(Math.ceil((before * 4) / 3), Math.floor(((before + bytes.length) * 4) / 3)),
  );
  const base64 = [bytes.toString('base64'), ...aligned];

  return [
    hex,
    hex.replace(/../g, '$& '),
    bytes.join(),
    bytes.join(', '),
    bytes.toString('base64url'),
    ...base64,
    ...aligned.map((form) => form.replaceAll('+', '-').replaceAll('/', '_')),
  ];
}

function withSingleSpaces(text: string): string {
  return text.replace(/[\t-\r ]+/g, ' ').replace(/^ | $/g, '');
}

function piecesOf(pattern: string): string[] {
  if (pattern.length <= PIECE_LENGTH) return [pattern];

  const pieces: string[] = [];
  for (let start = 0; start + PIECE_LENGTH < pattern.length; start += PIECE_STEP)
    pieces.push(pattern.slice(start, start + PIECE_LENGTH));

  return [...pieces, pattern.slice(-PIECE_LENGTH)].map((piece) =>
    piece.replace(/^[ \udc00-\udfff]+|[ \ud800-\udbff]+$/g, ''),
  );
}
