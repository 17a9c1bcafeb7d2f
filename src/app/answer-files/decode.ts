import { isUtf8 } from 'node:buffer';
import { findDoubtful, findForeign } from './code-pages.ts';
import { Source } from './source.ts';

// What Windows-1252 has from 0x80 to 0x9f. Some versions of Node decode that label as Latin-1, which lacks these.
const WINDOWS_1252 = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';
const UTF_8_SEQUENCE = /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}/;
const SAVE_AS_UTF_8 = 'Save the file as UTF-8.';

/** A file's bytes as text: UTF-8, UTF-16 in either byte order, or else Windows-1252. */
export function decode(name: string, bytes: Buffer): Source {
  const source = decodeKnown(name, bytes) ?? decodeWindows(name, bytes);
  const nul = source.text.indexOf('\0');
  if (nul >= 0) source.refuse(nul, `This is not text in one encoding. ${SAVE_AS_UTF_8}`);

  return source;
}

function decodeKnown(name: string, bytes: Buffer): Source | undefined {
  const start = bytes.toString('hex', 0, 2);
  // Without a mark, UTF-16 shows in the zero half of a first character that is ASCII.
  const isLittleEndian = /^(fffe|(?!00)..00)$/.test(start);
  const order = isLittleEndian ? 'utf-16le' : /^(feff|00(?!00)..)$/.test(start) ? 'utf-16be' : undefined;
  if (!order && !isUtf8(bytes)) return undefined;

  // A file that was pieced together may have further marks at the start of lines.
  const source = new Source(name, new TextDecoder(order ?? 'utf-8').decode(bytes).replace(/^\ufeff+/gm, ''));
  const damage = source.text.indexOf('\ufffd');
  if (damage >= 0)
    source.refuse(damage, `A character here was lost when the file was saved. Type it again. ${SAVE_AS_UTF_8}`);

  return source;
}

function decodeWindows(name: string, bytes: Buffer): Source {
  const raw = new Source(name, bytes.toString('latin1'));
  const lines = raw.text.split('\n');
  const isLegacy = (line: string): boolean => !isUtf8(Buffer.from(line, 'latin1'));

  if (raw.text.startsWith('\xef\xbb\xbf') || lines.some((line) => UTF_8_SEQUENCE.test(line) && !isLegacy(line))) {
    raw.refuse(
      lines.slice(0, lines.findIndex(isLegacy)).join('\n').length + 1,
      `This line is not UTF-8, and others are. ${SAVE_AS_UTF_8}`,
    );
  }

  // A comment gives no value, so it may be in any code page.
  const values = raw.text.replace(/^[ \t]*(?:#|\/\/).*/gm, (comment) => ' '.repeat(comment.length));
  const foreign = findForeign(values);
  if (foreign >= 0) raw.refuse(foreign, `This is neither UTF-8 nor Windows-1252. ${SAVE_AS_UTF_8}`);

  const source = new Source(
    name,
    raw.text.replace(/[\x80-\x9f]/g, (character) => WINDOWS_1252.charAt(character.charCodeAt(0) - 0x80)),
  );
  const doubtful = findDoubtful(values);
  if (doubtful >= 0)
    source.warning = `${source.placeOf(doubtful)}: This is not UTF-8. It is read as Windows-1252, which garbles text in another code page. ${SAVE_AS_UTF_8}`;

  return source;
}
