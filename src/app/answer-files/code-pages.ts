// Bytes that are not Unicode do not say which code page they are in. These tests judge whether they make sense as
// Windows-1252. They take the bytes as Latin-1 text, one character each, and return an offset or -1.

const LETTER = '[A-Za-z\\xc0-\\xff]';
const WESTERN = 'äöüßÄÖÜåæøÅÆØàáçèéêëíñóú';

const FOREIGN = [
  // Windows-1252 has nothing here.
  '[\\x81\\x8d\\x8f\\x90\\x9d]',
  // Cyrillic, Greek and Asian code pages show as long runs of letters that are rare in Western words.
  `(?=[\\xc0-\\xff]{5})[${WESTERN}]*[^\\0-\\xbf${WESTERN}]`,
  // Polish and Slovak letters show as signs in a word, and Czech ones as accents where no Western language has them.
  `${LETTER}[£¥¯³¹¼¾¿]${LETTER}|[£¥¯³¾][a-z\\xe0-\\xff]{2}|[a-z]{2}[a-ln-z][³¹¾]|[a-z]ì[a-z]|ø[áíéý]|[áíéý]ø`,
].join('|');

const SHIFT_JIS_PAIR = /[\x81-\x9f\xe0-\xef][\x40-\x7e\x80-\xfc]/g;

// What the Western and the Central European code page have in common, less the rare signs.
const UNMISTAKABLE = '\\x80\\x84\\x85\\x91-\\x94\\x96\\x97\\xa0§©«®°»ÁÂÄÇÉËÍÎÓÔÖÚÜßáâäçéëíîóôöúü';

/** Where the bytes are surely in another code page. */
export function findForeign(bytes: string): number {
  const foreign = bytes.search(new RegExp(FOREIGN));
  if (foreign >= 0 || !mayBeShiftJis(bytes)) return foreign;

  return bytes.search(/(?:[\x82-\x9f][\x40-\x7e\x80-\xfc]){2}/);
}

/** Where the bytes make sense in Windows-1252, and would be other letters in another code page. */
export function findDoubtful(bytes: string): number {
  const rareWord = `(?<!${LETTER})(?![äöüßÄÖÜ]+(?!${LETTER}))[\\xc0-\\xff]{2,}(?!${LETTER})`;
  const doubtful = bytes.search(new RegExp(`[^\\0-\\x7f${UNMISTAKABLE}]|${rareWord}`));

  return doubtful < 0 && mayBeShiftJis(bytes) ? bytes.search(/[\x81-\x9f]/) : doubtful;
}

function mayBeShiftJis(bytes: string): boolean {
  return !/[\x80-\xa0\xe0-\xff]/.test(bytes.replace(SHIFT_JIS_PAIR, ''));
}
