import { singleLine } from '../../base/escapes.ts';
import { formatCount } from '../../output/amounts.ts';
import { cellsOf } from '../../output/cells.ts';
import type { Span } from '../../output/events.ts';
import { textOf } from '../../output/plain.ts';
import type { Choice } from '../../prompt/description.ts';
import type { Size } from '../display/capabilities.ts';
import { ACCENT, DIM, graphemeAt, headOf, type Line, truncate, wrap } from '../display/lines.ts';
import type { Symbols } from '../display/symbols.ts';
import type { Editor } from './editor.ts';
import { viewEditor } from './editor-view.ts';
import { activeOption, type List, PAGE } from './list.ts';
import { scrollTo } from './scroll.ts';
import { type Body, below } from './widget.ts';

const MAX_ROWS_FOR_AN_OPTION = 3;

// Hints line up in a column after their labels, judged by the first options and up to this width.
const OPTIONS_MEASURED = 200;
const WIDEST_ALIGNED_LABEL = 28;

interface Look {
  symbols: Symbols;
  /** What stands between the pointer and an option's label, such as a check box. */
  markOf?: (option: Choice) => Span;
}

/** The filter, once there is one, and the options around the active one. */
export function viewList(list: List, room: Size, look: Look): Body {
  if (list.filter.text === '' || room.rows < 2) return viewOptions(list, room, look);

  const filter = viewField('Filter: ', list.filter, room.columns);

  return below({ lines: [filter] }, viewOptions(list, { ...room, rows: room.rows - 1 }, look));
}

export function viewProblem(problem: string, room: Size, { warning, ellipsis }: Symbols): Body {
  const rows = wrap(
    `${warning} ${singleLine(problem)}`,
    room.columns,
    Math.min(room.rows, MAX_ROWS_FOR_AN_OPTION),
    ellipsis,
  );

  return { lines: rows.map((text) => [{ text, tone: 'warning' }]) };
}

/** Where the user is in a list that is long or filtered. */
export function positionNotes({ options, matches, active }: List): string[] {
  if (matches.length === 0 || (matches === options && options.length <= PAGE)) return [];

  return [`${formatCount(active + 1)}/${formatCount(matches.length)}`];
}

export function filterNote({ filter }: List): string {
  return filter.text === '' ? 'type to filter' : 'esc clear';
}

/** Draws a fake cursor: some terminals lose track of the real one when rows below it rewrap on a resize. */
export function viewField(label: string, editor: Editor, columns: number, placeholder?: string): Line {
  const { lines, caret } = viewEditor(editor, { columns: columns - label.length - 1, rows: 1 }, { placeholder });
  const text = textOf(lines.flat());
  const before = headOf(text, caret?.column ?? 0);
  const { end } = graphemeAt(text, before.length);

  return [
    { text: label, ...DIM },
    { text: before },
    { text: text.slice(before.length, end) || ' ', options: ['reverse'] },
    { text: text.slice(end), ...(editor.text === '' && DIM) },
  ];
}

/** The options around the active one, or the first ones if none is active. */
export function viewOptions(list: List, room: Size, look: Look): Body {
  const { options, matches } = list;
  if (matches.length === 0) return { lines: [[{ text: options.length > 0 ? 'No matches' : 'No options', ...DIM }]] };

  const hinted = matches.slice(0, OPTIONS_MEASURED).filter(({ hint }) => hint);
  const widths = hinted.map((option) => cellsOf(labelOf(option)));
  const hintColumn = Math.max(0, ...widths.filter((cells) => cells <= WIDEST_ALIGNED_LABEL));
  const active = activeOption(list);

  return scrollTo(Math.max(0, list.active), matches.length, Math.min(room.rows, PAGE), (position) => {
    const option = matches[position];
    return option ? viewOption(option, option === active, room, { ...look, hintColumn }) : [];
  });
}

/** "Unavailable" is part of the label, so that it is wrapped where a hint would be cut. */
function labelOf({ label, disabled }: Choice): string {
  return singleLine(label) + (disabled ? ' (unavailable)' : '');
}

function viewOption(option: Choice, isActive: boolean, room: Size, look: Look & { hintColumn: number }): Line[] {
  const { pointer, ellipsis } = look.symbols;
  const mark = look.markOf?.(option) ?? { text: '' };
  const indent = ' '.repeat(2 + cellsOf(mark.text));
  const style = isActive ? ACCENT : option.disabled ? DIM : {};

  const rows = wrap(
    labelOf(option),
    room.columns - indent.length,
    Math.min(room.rows, MAX_ROWS_FOR_AN_OPTION),
    ellipsis,
  );

  return rows.map((text, row) => {
    const lead = row === 0 ? [{ text: isActive ? `${pointer} ` : '  ', ...ACCENT }, mark] : [{ text: indent }];
    const line = [...lead, { text, ...style }];
    if (!option.hint || row < rows.length - 1) return line;

    const gap = ' '.repeat(2 + Math.max(0, look.hintColumn - cellsOf(text)));
    const roomLeft = room.columns - indent.length - cellsOf(text) - gap.length;
    const hint = truncate([{ text: singleLine(option.hint), ...DIM }], roomLeft, ellipsis);

    return roomLeft > ellipsis.length ? [...line, { text: gap }, ...hint] : line;
  });
}
