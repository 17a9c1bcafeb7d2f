// CSV that is safe to open in a spreadsheet: no cell becomes a formula.
import { printable } from '../base/escapes.ts';

type Cell = string | number | null | undefined;

/** A spreadsheet's cell holds 32,767 characters. */
const LONGEST_CELL = 32_000;
/** Where a formula could begin: at the start, and wherever a spreadsheet of another locale would start a new cell. */
const FORMULA = /(^|[;\t\n])(?=[ "\p{Zs}\ufeff]*[=+\-@＝＋－＠])|^(?=[\t\n])/gu;
/** Without this, Excel does not read a file as UTF-8. */
const BYTE_ORDER_MARK = '\ufeff';

/** The media type, the start of the file, and the line for a row. */
export function csvFormat<Row>(columns: Record<string, (row: Row) => Cell>) {
  return {
    type: 'text/csv; charset=utf-8',
    heading: `${BYTE_ORDER_MARK}${Object.keys(columns).join()}\n`,
    line(row: Row): string {
      const cells = Object.values(columns).map((read) => toCell(read(row)));

      return `${cells.join()}\n`;
    },
  };
}

function toCell(value: Cell): string {
  if (typeof value !== 'string') return String(value ?? '');

  const text = printable(value).replace(FORMULA, "$1'");
  const fitting = text.length > LONGEST_CELL ? `${text.slice(0, LONGEST_CELL).replace(/\p{Cs}$/u, '')}…` : text;

  return `"${fitting.replaceAll('"', '""')}"`;
}
