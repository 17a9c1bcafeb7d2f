// Hyphens, dashes and minus signs, and the long vowel mark that a Japanese keyboard gives for the hyphen key.
const DASHES = '\u02d7\u2010-\u2015\u2043\u2212\u2500\u2796\u2e3a\u30fc\ufe58\ufe63\uff0d\uff70';
const QUOTES = '\u2018-\u201f\u00ab\u00bb\u2039\u203a\u2032\u2033\uff02\uff07';

const LOOK_ALIKES: [pattern: RegExp, name: string, fix: string][] = [
  [/\u2013/, 'an en dash', 'Type "-" instead.'],
  [/\u2014/, 'an em dash', 'Type "--" instead.'],
  // Inside a Japanese word, the long vowel mark is a letter.
  [new RegExp(`(?<![\u3041-\u30ff])[${DASHES}]`), 'a typographic dash', 'Type "-" instead.'],
  [/[\u00a0\u2000-\u200a\u202f\u3000]/, 'a special space', 'Type an ordinary space instead.'],
  [/[\u00ad\u200b\u200e\u200f\u2060\ufeff]/, 'an invisible character', 'Type the word again.'],
  [new RegExp(`[${QUOTES}]`), 'a curly quote', 'Type a straight quote instead.'],
  [/[\uff01-\uff5e]/, 'a full-width character', 'Type the ordinary one instead.'],
  [/(?<=[a-z])[\u0370-\u04ff]|[\u0370-\u04ff](?=[a-z])/i, 'a Greek or Cyrillic letter', 'Type the Latin one instead.'],
];

/** A hint to append to an error if the text has a look-alike character, such as a pasted en dash. Else empty. */
export function lookAlikeNote(text: string, meant = optionMeantBy(text)): string {
  for (const [pattern, name, fix] of LOOK_ALIKES) {
    const character = pattern.exec(text)?.[0];
    if (!character) continue;

    const codePoint = character.charCodeAt(0).toString(16).toUpperCase().padStart(4, '0');
    return ` It contains ${name} (U+${codePoint}), which often comes from pasting. ${meant ? `Type ${meant} instead.` : fix}`;
  }

  return '';
}

/** For a word that starts with a typographic dash, the name of the option that it looks like. */
export function disguisedOption(word: string): string | undefined {
  const dashes = new RegExp(`^-*[${DASHES}][-${DASHES}]*`).exec(word)?.[0];

  return dashes && withPlainDashes(word.slice(dashes.length).split('=')[0] ?? '');
}

export function withPlainDashes(text: string): string {
  return text.replace(new RegExp(`[${DASHES}]`, 'g'), '-');
}

/** Whether curly quotes stand where straight ones would enclose the whole text. */
export function isInCurlyQuotes(text: string): boolean {
  return new RegExp(`^[${QUOTES}](?:[^${QUOTES}]|(?<=\\w)\u2019(?=\\w))*[${QUOTES}"']$`).test(text);
}

/** Whether a text opens a curly quote that only one of the following words closes, as happens when a shell splits it. */
export function opensCurlyQuote(text: string, following: readonly string[]): boolean {
  const closes = new RegExp(`^[^${QUOTES}]*[${QUOTES}]$`);

  return new RegExp(`^[${QUOTES}][^${QUOTES}]*$`).test(text) && following.some((word) => closes.test(word));
}

/** Editors turn two hyphens into one dash, so the name's length says how many were meant. */
function optionMeantBy(word: string): string | undefined {
  const name = disguisedOption(word) ?? '';

  return /^[a-z][\w-]*$/i.test(name) ? `${name.length > 1 ? '--' : '-'}${name}` : undefined;
}
