const LOOK_ALIKES: [pattern: RegExp, name: string, fix: string][] = [
  [/\u2013/, 'an en dash', 'Type "-" instead.'],
  [/\u2014/, 'an em dash', 'Type "--" instead.'],
  [/[\u2010-\u2012\u2015\u2212\ufe63\uff0d]/, 'a typographic dash', 'Type "-" instead.'],
  [/[\u00a0\u2000-\u200a\u202f\u3000]/, 'a special space', 'Type an ordinary space instead.'],
  [/[\u00ad\u200b\u2060\ufeff]/, 'an invisible character', 'Type the word again.'],
  [/[\u2018\u2019\u201c-\u201e]/, 'a curly quote', 'Type a straight quote instead.'],
  [/[\uff01-\uff5e]/, 'a full-width character', 'Type the ordinary one instead.'],
  [/(?<=[a-z])[\u0370-\u04ff]|[\u0370-\u04ff](?=[a-z])/i, 'a Greek or Cyrillic letter', 'Type the Latin one instead.'],
];

const LEADING_DASHES = /^-?[\u2010-\u2015\u2212\ufe63\uff0d]+-?/;

/** A hint to append to an error if the text has a look-alike character, such as a pasted en dash. Else empty. */
export function lookAlikeNote(text: string): string {
  for (const [pattern, name, fix] of LOOK_ALIKES) {
    const character = pattern.exec(text)?.[0];
    if (!character) continue;

    const codePoint = character.charCodeAt(0).toString(16).toUpperCase().padStart(4, '0');
    return ` It contains ${name} (U+${codePoint}), which often comes from pasting. ${fix}`;
  }

  return '';
}

/** For a word that starts with a typographic dash, the name of the option that it looks like. */
export function disguisedOption(word: string): string | undefined {
  return LEADING_DASHES.test(word) ? word.replace(LEADING_DASHES, '').split('=')[0] : undefined;
}
