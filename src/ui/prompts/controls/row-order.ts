import type { DatatableDescription } from '../../../prompt/description.ts';
import { locale } from '../../words.ts';

export type Row = DatatableDescription['rows'][number];

export interface RowOrder {
  column: number;
  direction: 'ascending' | 'descending';
}

const NUMBER = /^[-+]?[$€£¥]?[-+]?(\d{1,3}(,\d{3})+|\d*)(\.\d+)?%?$/;
const collator = new Intl.Collator(locale, { numeric: true });

/** The rows in an order. Numbers go by their value and before text; rows that tie keep their places. */
export function sorted(rows: Row[], order: RowOrder | undefined): Row[] {
  if (!order) return rows;

  const sign = order.direction === 'ascending' ? 1 : -1;
  const keyed = rows.map((row) => {
    const text = row.cells[order.column] ?? '';
    return { row, text, amount: amountOf(text) };
  });

  keyed.sort((one, other) => {
    if (one.amount === undefined) return other.amount === undefined ? sign * collator.compare(one.text, other.text) : 1;

    return other.amount === undefined ? -1 : sign * (one.amount - other.amount);
  });

  return keyed.map(({ row }) => row);
}

/** Whether a column holds nothing but numbers, which line up on the right. */
export function isNumeric(rows: Row[], column: number): boolean {
  const cells = rows.map((row) => row.cells[column] ?? '').filter((cell) => cell !== '');

  return cells.length > 0 && cells.every((cell) => amountOf(cell) !== undefined);
}

function amountOf(cell: string): number | undefined {
  const text = cell.trim();

  return NUMBER.test(text) && /\d/.test(text) ? Number.parseFloat(text.replace(/[^\d.-]/g, '')) : undefined;
}
