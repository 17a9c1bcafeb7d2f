import type { TableEvent } from './events.ts';

/** Anything can stand in a table. Null and undefined leave the cell empty. */
export type Cell = unknown;

export type Row = readonly Cell[] | object;

/** A table with every cell as text. An object's cells are its values for the headers, else its values in order. */
export function tableEvent(headers: readonly Cell[], rows: Iterable<Row>): TableEvent {
  const titles = headers.map(cellText);

  return { kind: 'table', headers: titles, rows: Array.from(rows, (row) => cellsOf(row, titles).map(cellText)) };
}

function cellsOf(row: Row, titles: string[]): readonly Cell[] {
  if (Array.isArray(row)) return Array.from(row);
  if (typeof row !== 'object' || row === null) return [row];

  const cells = new Map(Object.entries(row).map(([key, cell]) => [key.toLowerCase(), cell]));
  const keys = titles.map((title) => title.toLowerCase());
  const isKeyed =
    keys.some((key) => cells.has(key)) && (cells.size !== keys.length || keys.every((key) => cells.has(key)));

  return isKeyed ? keys.map((key) => cells.get(key)) : Object.values(row);
}

function cellText(cell: Cell): string {
  if (cell instanceof Date && !Number.isNaN(cell.getTime())) return cell.toISOString();

  return Array.isArray(cell) ? cell.map(cellText).join(', ') : String(cell ?? '');
}
