import { singleLine } from '../../base/escapes.ts';
import { cellsOf } from '../../output/cells.ts';
import type { Size } from '../display/capabilities.ts';
import { DIM, graphemes } from '../display/lines.ts';
import type { Editor } from './editor.ts';
import { thumbOf } from './scroll.ts';
import type { Body } from './widget.ts';

const MAX_ROWS = 6;

interface Look {
  placeholder?: string | undefined;
  /** Shown in place of each grapheme. */
  mask?: string;
}

/** Wraps an editor's text, and scrolls to the rows around the cursor when there are too many. */
export function viewEditor(editor: Editor, room: Size, { placeholder = '', mask }: Look): Body {
  if (editor.text === '') return { lines: [[{ text: singleLine(placeholder), ...DIM }]], caret: { row: 0, column: 0 } };

  const rows: string[] = [];
  let row = '';
  let column = 0;
  let position = 0;
  let caret = { row: 0, column: 0 };

  for (const grapheme of graphemes(editor.text)) {
    const shown = mask ?? grapheme;
    const cells = cellsOf(shown);
    if (column > 0 && column + cells > room.columns) {
      rows.push(row);
      row = '';
      column = 0;
    }

    if (position === editor.cursor) caret = { row: rows.length, column };
    row += shown;
    column += cells;
    position += grapheme.length;
  }

  if (position === editor.cursor) caret = { row: rows.length, column };
  rows.push(row);

  const height = Math.min(room.rows, MAX_ROWS);
  const first = Math.max(0, Math.min(caret.row - Math.floor(height / 2), rows.length - height));
  const lines = rows.slice(first, first + height).map((text) => [{ text }]);

  return {
    lines,
    caret: { row: caret.row - first, column: caret.column },
    thumb: thumbOf(first, lines.length, rows.length, lines.length),
  };
}
