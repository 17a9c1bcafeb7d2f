import { singleLine } from '../../base/escapes.ts';
import { cellsOf } from '../../output/cells.ts';
import { textOf } from '../../output/plain.ts';
import { truncate } from '../display/lines.ts';

export interface Column {
  width: number;
  alignsRight: boolean;
}

type Cells = readonly string[];

const GAP = '  ';
const ROWS_MEASURED = 200;
const NARROWEST_READABLE = 6;
const NUMBER = /^[-+]?[$€£]?\d[\d,]*(\.\d+)?%?$/;

/** The columns at their natural width. Measuring every cell is slow, so the first rows and the longest text decide. */
export function measureColumns(headers: Cells, rows: readonly Cells[]): Column[] {
  const longest = headers.map(() => '');
  for (const cells of rows) {
    for (const [column, cell] of cells.entries()) {
      if (cell.length >= (longest[column]?.length ?? 0)) longest[column] = cell;
    }
  }

  return longest.map((text, column) => {
    const sample = [text, ...rows.slice(0, ROWS_MEASURED).map((cells) => cells[column] ?? '')];

    return {
      width: Math.max(...[headers[column] ?? '', ...sample].map((cell) => cellsOf(singleLine(cell)))),
      alignsRight: text !== '' && sample.every((cell) => cell === '' || NUMBER.test(cell)),
    };
  });
}

/** Narrows the widest columns until all fit. It drops columns from the right rather than make any unreadable. */
export function fitColumns(natural: readonly Column[], cells: number): Column[] {
  const cappedAt = (cap: number, columns: readonly Column[]): Column[] =>
    columns.map((column) => ({ ...column, width: Math.min(cap, column.width) }));
  const fits = (columns: Column[]): boolean =>
    columns.reduce((sum, { width }) => sum + width + GAP.length, -GAP.length) <= cells;

  const kept = natural.slice(0, Math.max(1, cells));
  while (kept.length > 1 && !fits(cappedAt(NARROWEST_READABLE, kept))) kept.pop();

  let cap = Math.max(1, cells);
  while (cap > 1 && !fits(cappedAt(cap, kept))) cap--;

  return cappedAt(cap, kept);
}

export function alignCells(cells: Cells, columns: readonly Column[], ellipsis: string): string {
  const aligned = columns.map(({ width, alignsRight }, column) => {
    const text = textOf(truncate([{ text: singleLine(cells[column] ?? '') }], width, ellipsis));
    const padding = ' '.repeat(Math.max(0, width - cellsOf(text)));

    return alignsRight ? padding + text : text + padding;
  });

  return aligned.join(GAP).trimEnd();
}
