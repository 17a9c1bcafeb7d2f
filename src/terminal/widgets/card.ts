import { printable } from '../../base/escapes.ts';
import { cellsOf } from '../../output/cells.ts';
import type { Span, Style } from '../../output/events.ts';
import type { FieldDescription } from '../../prompt/description.ts';
import type { FormPlace } from '../../prompt/question.ts';
import { readableWidth, type Size } from '../display/capabilities.ts';
import { ACCENT, BOLD, DIM, type Line, truncate, widthOf, withSuffix, wrap } from '../display/lines.ts';
import type { Frame } from '../display/live-region.ts';
import { type Symbols, spinnerAt } from '../display/symbols.ts';
import type { Widget } from './widget.ts';

/** Everything that decides how an open prompt looks. */
export interface Card {
  prompt: FieldDescription;
  form?: FormPlace | undefined;
  /** Help for the keys that leave the prompt, such as Back. */
  exits?: string[];
  widget: Widget;
  state: unknown;
  /** Why the last answer was refused, until it is changed. */
  refusal?: string | undefined;
  /** Set while a slow search, or a slow check of the answer, goes on. */
  busy?: { doing: 'Searching' | 'Checking'; tick: number } | undefined;
}

const GUTTER = 3;
const ROWS_KEPT_FOR_BODY = 3;
const WARNING: Style = { fg: 'yellow' };

export function bodyColumns(screen: Size): number {
  return Math.max(1, readableWidth(screen) - GUTTER);
}

/**
 * Draws a prompt: label, hint, the widget's body, and a last line of help or complaint. It is open to the right,
 * because a full-width border would wrap on every row when the window narrows.
 */
export function viewCard(card: Card, screen: Size, symbols: Symbols): Frame {
  const width = readableWidth(screen);
  const columns = bodyColumns(screen);
  const text = (content: string, rows: number, style: Style, cells = columns): Line[] =>
    wrap(printable(content).replaceAll('\t', ' '), cells, rows, symbols.ellipsis).map((row) => [
      { text: row, ...style },
    ]);

  // Rows are handed out in order of need, and the body takes what is left.
  let spare = Math.max(1, screen.rows - 1) - 1;
  const claim = (lines: Line[]): Line[] => {
    spare -= lines.length;
    return lines;
  };
  const upTo = (kept: number): number => Math.max(Math.min(1, spare), spare - kept);

  const refusal = card.refusal === undefined ? undefined : `${symbols.warning} ${card.refusal}`;
  const place = card.form ? `  ${card.form.number}/${card.form.count}` : '';
  const labelRows = upTo(ROWS_KEPT_FOR_BODY + (refusal ? 2 : 0));
  const title = text(card.prompt.label, labelRows, BOLD, Math.max(1, columns - place.length));
  const label = claim(withSuffix(title, { text: place, ...DIM }));
  const footer = claim(
    refusal
      ? text(refusal, upTo(ROWS_KEPT_FOR_BODY - 1), WARNING)
      : text(notes(card, columns, symbols), Math.min(1, spare), DIM),
  );
  const hint = claim(card.prompt.hint ? text(card.prompt.hint, spare - ROWS_KEPT_FOR_BODY + 1, DIM) : []);
  const body = card.widget.view(card.state, { columns, rows: spare + 1 }, symbols);

  const edge = (symbol: string): Span => ({ text: symbol.padEnd(GUTTER), ...(refusal ? WARNING : ACCENT) });
  const isThumb = (row: number): boolean => row >= (body.thumb?.start ?? 0) && row < (body.thumb?.end ?? 0);
  const lines = [
    ...[...label, ...hint].map((line, row) => [edge(row === 0 ? symbols.top : symbols.rail), ...line]),
    ...body.lines.map((line, row) => [edge(isThumb(row) ? symbols.thumb : symbols.rail), ...line]),
    ...footer.map((line, row) => [edge(row === 0 ? symbols.bottom : ''), ...line]),
  ].map((line) => truncate(line, width, symbols.ellipsis));
  if (lines.length === 0) return { lines: [[edge(symbols.bottom)]].map((line) => truncate(line, width, '')) };
  if (!body.caret || card.busy?.doing === 'Checking') return { lines };

  const row = label.length + hint.length + body.caret.row;
  return { lines, caret: { row, column: Math.min(GUTTER + body.caret.column, widthOf(lines[row] ?? [])) } };
}

function notes({ widget, state, exits = [], busy }: Card, columns: number, symbols: Symbols): string {
  if (busy) return `${spinnerAt(busy.tick, symbols)} ${busy.doing}${symbols.ellipsis}`;

  const help = [...widget.help(state, symbols), ...exits];
  const joined = (): string => help.join(` ${symbols.separator} `);
  while (help.length > 1 && cellsOf(joined()) > columns) help.pop();

  return joined();
}
