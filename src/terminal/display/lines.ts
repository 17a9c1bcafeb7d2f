import { cellsOf } from '../../output/cells.ts';
import type { Span, Style } from '../../output/events.ts';

/** A span that may be a link. */
export interface Piece extends Span {
  url?: string | undefined;
}

/** One row of the screen. */
export type Line = Piece[];

export const DIM: Style = { options: ['dim'] };
export const BOLD: Style = { options: ['bold'] };
export const ACCENT: Style = { fg: 'cyan' };

const PLAIN_ASCII = /^[ -~]*$/;
const CHUNK_LENGTH = 512;

let segmenter: Intl.Segmenter | undefined;

/** The segmenter is created lazily, as that takes longer than most commands do. */
function segmentsOf(text: string): Intl.Segments {
  segmenter ??= new Intl.Segmenter();

  return segmenter.segment(text);
}

/** The characters of a text as a reader sees them. */
export function* graphemes(text: string): Generator<string> {
  if (PLAIN_ASCII.test(text)) return yield* text;

  // The segmenter takes quadratic time on long text. A chunk's last grapheme may continue in the next chunk.
  let unfinished = '';
  for (const [chunk] of text.matchAll(new RegExp(`.{1,${CHUNK_LENGTH}}`, 'gsu'))) {
    const found = Array.from(segmentsOf(unfinished + chunk), ({ segment }) => segment);
    unfinished = found.pop() ?? '';
    yield* found;
  }
  yield unfinished;
}

/** Where the grapheme that holds a position starts and ends. */
export function graphemeAt(text: string, position: number): { start: number; end: number } {
  const found = segmentsOf(text).containing(position);
  if (!found) return { start: position, end: position };

  return { start: found.index, end: found.index + found.segment.length };
}

export function widthOf(line: Line): number {
  return line.reduce((cells, span) => cells + cellsOf(span.text), 0);
}

/** A hanging indent: `mark` before the first line, and spaces before the others. */
export function hang(mark: Span, lines: Line[]): Line[] {
  const indent = { text: ' '.repeat(cellsOf(mark.text)) };

  return lines.map((line, row) => [row === 0 ? mark : indent, ...line]);
}

export function withSuffix(lines: Line[], suffix: Span): Line[] {
  return lines.map((line, row) => (row === lines.length - 1 ? [...line, suffix] : line));
}

/** The longest start of a text that fits. */
export function headOf(text: string, cells: number): string {
  let head = '';
  let room = cells;

  for (const grapheme of graphemes(text)) {
    room -= cellsOf(grapheme);
    if (room < 0) break;
    head += grapheme;
  }

  return head;
}

/** Cuts a line that is too wide, and marks the cut. */
export function truncate(line: Line, cells: number, ellipsis: string): Line {
  if (widthOf(line) <= cells) return line;

  const mark = cellsOf(ellipsis) < cells ? ellipsis : '';
  const kept: Line = [];
  let room = cells - cellsOf(mark);

  for (const span of line) {
    const head = headOf(span.text, room);
    if (head !== span.text) return [...kept, { ...span, text: head + mark }];

    kept.push(span);
    room -= cellsOf(head);
  }

  return kept;
}

/** Breaks text into rows, between words where it can. What needs more than `rows` is cut. */
export function wrap(text: string, cells: number, rows: number, ellipsis: string): string[] {
  const wrapped: string[] = [];
  let rest = text.trimEnd();

  while (wrapped.length < rows - 1) {
    const row = firstRow(rest, cells);
    if (row === rest) break;

    wrapped.push(row);
    rest = rest.slice(row.length).replace(/^ *\n?/, '');
  }

  const [last] = truncate([{ text: rest.replaceAll('\n', ' ') }], cells, ellipsis);
  return rows > 0 ? [...wrapped, last?.text ?? ''] : [];
}

function firstRow(text: string, cells: number): string {
  const [paragraph = ''] = text.split('\n', 1);
  const head = headOf(paragraph, cells);
  if (head === paragraph || paragraph[head.length] === ' ') return head;

  const lastSpace = head.lastIndexOf(' ');
  return lastSpace > 0 ? head.slice(0, lastSpace) : head;
}
