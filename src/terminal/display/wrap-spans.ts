import { printable } from '../../base/escapes.ts';
import { cellsOf } from '../../output/cells.ts';
import { graphemes, type Line, type Piece, widthOf } from './lines.ts';

/** Breaks styled text into printable rows, between words where it can. Nothing is cut, and indentation is kept. */
export function wrapSpans(pieces: readonly Piece[], cells: number): Line[] {
  const cleaned = pieces.map((piece) => ({ ...piece, text: printable(piece.text).replaceAll('\t', '  ') }));

  return splitLines(cleaned).flatMap((line) => (widthOf(line) <= cells ? [line] : breakLine(line, cells)));
}

export function splitLines(pieces: readonly Piece[]): Line[] {
  const lines: Line[] = [[]];

  for (const piece of pieces) {
    for (const [position, text] of piece.text.split('\n').entries()) {
      if (position > 0) lines.push([]);
      if (text !== '') lines.at(-1)?.push({ ...piece, text });
    }
  }

  return lines;
}

/** A part of a line, with the piece that gives it its look. */
interface Part {
  text: string;
  piece: Piece;
}

function breakLine(line: Line, cells: number): Line[] {
  const rows: Part[][] = [[]];
  let used = 0;

  const startRow = (): void => {
    if (rows.at(-1)?.at(-1)?.text.trim() === '') rows.at(-1)?.pop();
    if (rows.at(-1)?.length) rows.push([]);
    used = 0;
  };
  const add = (part: Part): void => {
    const width = cellsOf(part.text);
    if (used > 0 && used + width > cells) startRow();

    rows.at(-1)?.push(part);
    used += width;
  };

  for (const word of wordsOf(line)) {
    const width = widthOf(word);
    const isSpace = word[0]?.text.startsWith(' ');
    if (used + width > cells && (isSpace || width <= cells)) startRow();
    if (isSpace && used === 0 && (rows.length > 1 || width >= cells)) continue;

    for (const { text, piece } of word) {
      for (const part of width <= cells ? [text] : graphemes(text)) add({ text: part, piece });
    }
  }

  return rows.filter((row, position) => row.length > 0 || position === 0).map(joined);
}

/** Splits a line into words and runs of spaces. A word may span several styles. */
function wordsOf(line: Line): Part[][] {
  const words: Part[][] = [];

  for (const piece of line) {
    for (const [text] of piece.text.matchAll(/ +|[^ ]+/g)) {
      const last = words.at(-1);
      if (last && last[0]?.text.startsWith(' ') === text.startsWith(' ')) last.push({ text, piece });
      else words.push([{ text, piece }]);
    }
  }

  return words;
}

function joined(parts: Part[]): Line {
  const line: Line = [];

  for (const [position, { text, piece }] of parts.entries()) {
    const last = line.at(-1);
    if (last && parts[position - 1]?.piece === piece) last.text += text;
    else line.push({ ...piece, text });
  }

  return line;
}
