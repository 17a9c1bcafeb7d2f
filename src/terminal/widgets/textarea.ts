import { printable } from '../../base/escapes.ts';
import type { TextareaDescription } from '../../prompt/description.ts';
import type { Size } from '../display/capabilities.ts';
import { DIM, wrap } from '../display/lines.ts';
import type { Symbols } from '../display/symbols.ts';
import type { Key } from '../input/keys.ts';
import { type Editor, edit, editorWith, insert } from './editor.ts';
import { PAGE } from './list.ts';
import { thumbOf } from './scroll.ts';
import { textSubmission } from './text.ts';
import { placeOf, positionAt, rowsOf, shown } from './text-rows.ts';
import type { Body, Widget } from './widget.ts';

interface TextareaState {
  readonly editor: Editor;
  /** The column that moving up and down aims for, so that a short row on the way does not lose it. */
  readonly goal?: number;
}

const FEWEST_ROWS = 3;
const ROWS_MOVED: Partial<Record<string, number>> = {
  up: -1,
  'ctrl+p': -1,
  down: 1,
  'ctrl+n': 1,
  pageup: -PAGE,
  pagedown: PAGE,
};

/** Several lines of text. Enter breaks the line, so Ctrl-D submits. */
export function textareaWidget(prompt: TextareaDescription): Widget<TextareaState> {
  const initial = insertLines(editorWith(''), prompt.default ?? '');

  return {
    initial: { editor: initial },
    submitKey: 'ctrl+d',
    update,
    submission: ({ editor }) => textSubmission(editor, initial),
    view: ({ editor }, room, symbols) => view(editor, room, prompt.placeholder ?? '', symbols),
    help: () => ['ctrl-d submit', 'enter new line'],
  };
}

function insertLines(editor: Editor, text: string): Editor {
  return insert(editor, printable(text.replace(/\r\n?/g, '\n')));
}

function update(state: TextareaState, key: Key, columns: number): TextareaState {
  const distance = ROWS_MOVED[key.name];
  if (distance !== undefined) return moveByRows(state, distance, columns);

  const text = key.name === 'enter' ? '\n' : key.text;
  const editor = text === undefined ? edit(state.editor, key) : insertLines(state.editor, text);

  return editor === state.editor ? state : { editor };
}

function moveByRows({ editor, goal }: TextareaState, distance: number, columns: number): TextareaState {
  const rows = rowsOf(editor.text, columns);
  const place = placeOf(rows, editor.cursor);
  const target = rows[place.row + distance];
  const column = goal ?? place.column;
  const farEnd = distance < 0 ? 0 : editor.text.length;

  return { editor: { ...editor, cursor: target ? positionAt(target, column) : farEnd }, goal: column };
}

function view(editor: Editor, room: Size, placeholder: string, { ellipsis }: Symbols): Body {
  const rows = rowsOf(editor.text, room.columns);
  const caret = placeOf(rows, editor.cursor);
  const height = Math.min(room.rows, PAGE, Math.max(FEWEST_ROWS, rows.length));
  const first = Math.max(0, Math.min(caret.row - Math.floor(height / 2), rows.length - height));

  const isEmpty = editor.text === '';
  const texts = isEmpty
    ? wrap(shown(printable(placeholder)), room.columns, height, ellipsis)
    : rows.slice(first, first + height).map(({ text }) => shown(text));

  return {
    lines: Array.from({ length: height }, (_, row) => [{ text: texts[row] ?? '', ...(isEmpty && DIM) }]),
    caret: { row: caret.row - first, column: caret.column },
    thumb: thumbOf(first, height, rows.length, height),
  };
}
