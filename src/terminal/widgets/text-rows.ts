import { cellsOf } from '../../output/cells.ts';
import { graphemes } from '../display/lines.ts';

/** The part of a text that one row of the screen shows. */
export interface Row {
  start: number;
  text: string;
  /** Whether its line goes on in the next row. */
  wraps: boolean;
}

/** Text as it is drawn. A real tab would take a width that depends on the terminal. */
export function shown(text: string): string {
  return text.replaceAll('\t', '  ');
}

/** Breaks text into rows, after a space where it can. Nothing is left out, so that the cursor can reach it all. */
export function rowsOf(text: string, columns: number): Row[] {
  const rows: Row[] = [];
  let start = 0;

  for (const line of text.split('\n')) {
    let row = '';
    let cells = 0;

    for (const grapheme of graphemes(line)) {
      const width = cellsOf(shown(grapheme));

      while (row !== '' && cells + width > columns) {
        const length = row.search(/(?<= )[^ \p{M}\u200d][^ ]*$|$/u);
        rows.push({ start, text: row.slice(0, length), wraps: true });
        start += length;
        row = row.slice(length);
        cells = cellsOf(shown(row));
      }
      row += grapheme;
      cells += width;
    }

    rows.push({ start, text: row, wraps: false });
    start += row.length + 1;
  }

  return rows;
}

export function placeOf(rows: Row[], position: number): { row: number; column: number } {
  const row = rows.findLastIndex(({ start }) => start <= position);
  const { start = 0, text = '' } = rows[row] ?? {};

  return { row, column: cellsOf(shown(text.slice(0, position - start))) };
}

/** The position in the text that is nearest to a column of a row. */
export function positionAt({ start, text, wraps }: Row, column: number): number {
  // The end of a row that wraps is the start of the next.
  const reachable = [...graphemes(text)].slice(0, wraps ? -1 : undefined);
  let position = start;
  let room = column;

  for (const grapheme of reachable) {
    room -= cellsOf(shown(grapheme));
    if (room < 0) break;
    position += grapheme.length;
  }

  return position;
}
