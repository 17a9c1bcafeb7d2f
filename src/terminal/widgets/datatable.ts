import type { Choice, DatatableDescription } from '../../prompt/description.ts';
import { ACCENT, BOLD, DIM, type Line } from '../display/lines.ts';
import { alignCells, fitColumns, measureColumns } from './columns.ts';
import { activeOption, type List, listOf, PAGE, updateList } from './list.ts';
import { filterNote, positionNotes, viewField } from './list-view.ts';
import { scrollTo } from './scroll.ts';
import { below, type Widget } from './widget.ts';

const INDENT = '  ';

/** Picks a table's row. It is a list whose options have a row's index as their value, and its cells as their label. */
export function datatableWidget({ headers, rows, default: preferred }: DatatableDescription): Widget<List> {
  const options = rows.map(({ cells }, place): Choice => ({ value: place, label: cells.join(' ') }));
  const rowOf = (option: Choice | undefined) => option && rows[Number(option.value)];
  const natural = measureColumns(
    headers,
    rows.map(({ cells }) => cells),
  );

  return {
    initial: listOf(options, options[rows.findIndex(({ key }) => key === preferred)]),
    update: updateList,
    submission(list) {
      const row = rowOf(activeOption(list));
      return row && { raw: row.key };
    },
    view(list, room, { pointer, ellipsis }) {
      const columns = fitColumns(natural, room.columns - INDENT.length);
      const filter = list.filter.text === '' ? [] : [viewField('Filter: ', list.filter, room.columns)];
      const header = headers.length === 0 ? [] : [[{ text: INDENT + alignCells(headers, columns, ellipsis), ...BOLD }]];
      const top = { lines: [...filter, ...header].slice(0, room.rows - 1) };
      if (list.matches.length === 0) {
        return below(top, { lines: [[{ text: rows.length > 0 ? 'No matches' : 'No rows', ...DIM }]] });
      }

      const viewRow = (position: number): Line[] => {
        const text = alignCells(rowOf(list.matches[position])?.cells ?? [], columns, ellipsis);
        return [[position === list.active ? { text: `${pointer} ${text}`, ...ACCENT } : { text: INDENT + text }]];
      };

      return below(
        top,
        scrollTo(list.active, list.matches.length, Math.min(room.rows - top.lines.length, PAGE), viewRow),
      );
    },
    help: (list, symbols) => [...positionNotes(list), `${symbols.upDown} move`, 'enter choose', filterNote(list)],
  };
}
