import { printable } from '../base/escapes.ts';
import { cellsOf, wrapLine } from './cells.ts';
import type { Span, TableEvent } from './events.ts';

interface TableLayout {
  /** The most cells that a line may take. Longer text wraps inside its column. */
  width?: number;
  ascii?: boolean;
}

const BORDERS = {
  unicode: { line: '─', side: '│', top: '┌┬┐', middle: '├┼┤', bottom: '└┴┘' },
  ascii: { line: '-', side: '|', top: '+++', middle: '+++', bottom: '+++' },
};

// A wide character takes two cells, so no column can be narrower.
const NARROWEST_COLUMN = 2;
const READABLE_COLUMN = 5;
const NUMBER = /^[-+]?[$€£]?\d[\d,]*(\.\d+)?%?$/;

/** Draws a table as text, measured in terminal cells. Columns of numbers are aligned to the right. */
export function drawTable(table: TableEvent, { width = Infinity, ascii = false }: TableLayout = {}): Span[] {
  const headers = table.headers.map(cleanCell);
  const rows = table.rows.map((row) => row.map(cleanCell));
  const natural = naturalWidths([headers, ...rows]);
  if (natural.length === 0) return [];

  const border = ascii ? BORDERS.ascii : BORDERS.unicode;
  const alignRight = natural.map((_, column) => isNumberColumn(rows, column));
  const widths = fitColumns(natural, alignRight, width);
  const spans: Span[] = [];

  const addBorder = (text: string): void => {
    spans.push({ text, options: ['dim'] });
  };
  const addRule = ([left, joint, right]: string): void => {
    addBorder(`${left}${widths.map((cells) => border.line.repeat(cells + 2)).join(joint)}${right}\n`);
  };
  const addRow = (row: string[], isHeader: boolean): void => {
    const columns = widths.map((cells, column) => wrapCell(row[column] ?? '', cells));
    const height = Math.max(...columns.map((lines) => lines.length));

    for (let line = 0; line < height; line++) {
      for (const [column, cells] of widths.entries()) {
        const content = columns[column]?.[line] ?? '';
        const padding = ' '.repeat(Math.max(0, cells - cellsOf(content)));
        const text = alignRight[column] ? ` ${padding}${content} ` : ` ${content}${padding} `;
        addBorder(border.side);
        spans.push(isHeader ? { text, options: ['bold'] } : { text });
      }
      addBorder(`${border.side}\n`);
    }
  };

  addRule(border.top);
  if (headers.length > 0) addRow(headers, true);
  if (headers.length > 0 && rows.length > 0) addRule(border.middle);
  for (const row of rows) addRow(row, false);
  addRule(border.bottom);

  return spans;
}

function cleanCell(cell: string): string {
  return printable(cell).replaceAll('\t', '  ');
}

function isNumberColumn(rows: string[][], column: number): boolean {
  return rows.some((row) => row[column]) && rows.every((row) => !row[column] || NUMBER.test(row[column]));
}

function naturalWidths(rows: string[][]): number[] {
  const widths: number[] = [];

  for (const row of rows) {
    for (const [column, cell] of row.entries()) {
      for (const line of cell.split('\n')) widths[column] = Math.max(widths[column] ?? 0, cellsOf(line));
    }
  }

  return widths;
}

/** Distributes the width: narrow columns keep theirs, and wide ones split the rest. Numbers wrap last. */
function fitColumns(natural: number[], isNumbers: boolean[], width: number): number[] {
  const fitted = [...natural];
  const rank = ([column, cells]: [number, number]): number => (isNumbers[column] ? 0 : cells);
  const narrowestFirst = [...natural.entries()].sort((first, second) => rank(first) - rank(second));
  let room = width - (3 * natural.length + 1);

  for (const [position, [column, cells]] of narrowestFirst.entries()) {
    const others = natural.length - position - 1;
    const share = Math.floor(room / (others + 1));
    const fitsWhole = isNumbers[column] && cells <= room - others * READABLE_COLUMN;
    const granted = fitsWhole ? cells : Math.min(cells, Math.max(NARROWEST_COLUMN, share));
    fitted[column] = granted;
    room -= granted;
  }

  return fitted;
}

function wrapCell(cell: string, cells: number): string[] {
  return cell.split('\n').flatMap((line) => (cellsOf(line) <= cells ? line : wrapLine(line, cells)));
}
