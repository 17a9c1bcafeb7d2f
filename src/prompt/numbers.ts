// Numbers as people write them. The browser app uses this too, so it needs nothing of Node.
import type { NumberDescription } from './description.ts';

export const INTEGER = /^[-+]?\d+$/;
export const DECIMAL = /^[-+]?(\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?$/i;

/** One separator before three digits: a thousand in some countries, and a fraction in others. */
const AMBIGUOUS = /^[-+]?[1-9]\d{0,2}[.,]\d{3}$/;
/** Groups of three digits, or of two and then three as in India, and perhaps a fraction after another separator. */
const GROUPED = /^([-+]?[1-9](?:\d{0,2}([., '])\d{3}(?:\2\d{3})*|\d?(?:,\d\d)+,\d{3}))(?:([.,])(\d+))?$/;

const PLAIN_SIGNS: [pattern: RegExp, plain: string][] = [
  [/[\u061c\u200b\u200e\u200f]/g, ''],
  [/[\u2010-\u2013\u2212\ufe63]/g, '-'],
  [/[\u00a0\u2009\u202f]/g, ' '],
  [/[\u2019\u066c]/g, "'"],
  [/\u066b/g, '.'],
];
/** The zero of the Arabic, Persian, Devanagari, Bengali and Thai digits. */
const ZEROS = [0x660, 0x6f0, 0x966, 0x9e6, 0xe50];

/**
 * What a text may mean, each spelled as JavaScript spells numbers: nothing, one number, or two if it is ambiguous. A
 * lone point marks decimals, as it does in every script, unless the number has to be whole.
 */
export function readingsOf(typed: string, isWhole = false): string[] {
  const text = inPlainSigns(typed);
  if (AMBIGUOUS.test(text) && (isWhole || text.includes(',')))
    return [text.replace(/[.,]/, ''), text.replace(',', '.')];

  const withPoint = text.replace(/,(?=\d)/, '.');
  if (DECIMAL.test(withPoint)) return [withPoint];

  const [, whole, separator = ',', mark, fraction] = GROUPED.exec(text) ?? [];
  if (!whole || mark === separator) return [];

  return [whole.replaceAll(separator, '') + (fraction ? `.${fraction}` : '')];
}

/** NaN unless the text means exactly one number. */
export function numberOf(typed: string, isWhole = false): number {
  const [reading, rival] = readingsOf(typed, isWhole);

  return rival ? Number.NaN : Number(reading);
}

/** Whether a number prompt's options rule out fractions. */
export function takesWholeNumbers({
  integer,
  min,
  step,
}: Pick<NumberDescription, 'integer' | 'min' | 'step'>): boolean {
  return integer || (Number.isInteger(step) && Number.isInteger(min ?? 0));
}

// Not NFKC, which would also turn 10² into 102.
function inPlainSigns(typed: string): string {
  const signed = PLAIN_SIGNS.reduce((text, [pattern, plain]) => text.replace(pattern, plain), typed);

  return signed.trim().replace(/[^ -~]/g, (character) => {
    const code = character.charCodeAt(0);
    const zero = ZEROS.find((each) => code >= each && code < each + 10);
    if (zero) return String(code - zero);

    const isFullWidth = code >= 0xff01 && code <= 0xff5e;
    return isFullWidth ? character.normalize('NFKC') : character;
  });
}
