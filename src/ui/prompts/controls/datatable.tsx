import type { JSX } from 'preact';
import { useId, useMemo, useState } from 'preact/hooks';
import type { DatatableDescription } from '../../../prompt/description.ts';
import { IconButton } from '../../components/button.tsx';
import { FieldGroup } from '../../components/field.tsx';
import { Icon } from '../../components/icon.tsx';
import { useFilter } from '../../hooks/use-filter.ts';
import { words } from '../../words.ts';
import type { ControlProps } from '../control.ts';
import { useObjection } from '../objections.ts';
import { FilterBox } from './filter-box.tsx';
import { isNumeric, type Row, type RowOrder, sorted } from './row-order.ts';

const PAGE_SIZE = 10;
const SORT_ICONS = { ascending: 'up', descending: 'down', none: 'sort' } as const;

const nameOf = (row: Row): string => row.cells.filter(Boolean).join(', ') || String(row.key);

/** One row of a table that can be sorted, filtered and paged. The choice stays, and is named, when its row is out of view. */
export function DatatableControl(props: ControlProps<DatatableDescription>): JSX.Element {
  const { field, caption, draft, onChange } = props;
  const { headers } = field;
  const group = useId();
  const position = field.rows.findIndex((row) => row.key === draft.raw);
  const chosen = field.rows[position];

  const [query, setQuery] = useState('');
  const [picked, setPicked] = useState<Row['key']>();
  const [order, setOrder] = useState<RowOrder>();
  const [wantedPage, setPage] = useState(Math.floor(Math.max(position, 0) / PAGE_SIZE));

  const ordered = useMemo(() => sorted(field.rows, order), [field.rows, order]);
  const rows = useFilter(ordered, nameOf, query);
  const classes = useMemo(
    () => headers.map((_, column) => (isNumeric(field.rows, column) ? 'numeric' : undefined)),
    [field.rows],
  );

  const lastPage = Math.max(0, Math.ceil(rows.length / PAGE_SIZE) - 1);
  const page = Math.min(wantedPage, lastPage);
  const start = page * PAGE_SIZE;
  const drawn = rows.slice(start, start + PAGE_SIZE);

  useObjection(props, findObjection());

  /** Somebody who filters means one of the rows that are left. Only their own pick can stand, where none is left. */
  function findObjection(): string | undefined {
    if (!chosen) return words.datatable.chooseOne;

    const isMeant = rows.includes(chosen) || (rows.length === 0 && picked === chosen.key);
    return isMeant ? undefined : words.datatable.hidden(nameOf(chosen));
  }

  function pick({ key }: Row): void {
    setPicked(key);
    onChange({ raw: key });
  }

  function filter(text: string): void {
    setQuery(text);
    setPage(0);
  }

  function sortBy(column: number): void {
    setOrder({ column, direction: directionOf(column) === 'ascending' ? 'descending' : 'ascending' });
    setPage(0);
  }

  function directionOf(column: number): RowOrder['direction'] | undefined {
    return order?.column === column ? order.direction : undefined;
  }

  return (
    <FieldGroup caption={caption}>
      <FilterBox value={query} onChange={filter} />
      <div class="datatable">
        <table>
          {headers.length > 0 && (
            <thead>
              <tr>
                <th scope="col">
                  <span class="visually-hidden">{words.datatable.choice}</span>
                </th>
                {headers.map((header, column) => (
                  <th key={column} scope="col" class={classes[column]} aria-sort={directionOf(column)}>
                    <button type="button" onClick={() => sortBy(column)}>
                      {header || <span class="visually-hidden">{words.datatable.column(column + 1)}</span>}
                      <Icon name={SORT_ICONS[directionOf(column) ?? 'none']} />
                    </button>
                  </th>
                ))}
              </tr>
            </thead>
          )}
          <tbody>
            {drawn.map((row) => (
              // A click on the radio button comes here too, also when a key has caused it.
              <tr key={row.key} onClick={() => pick(row)}>
                <td>
                  <input type="radio" name={group} aria-label={nameOf(row)} checked={row === chosen} />
                </td>
                {row.cells.map((cell, column) => (
                  <td key={column} class={classes[column]}>
                    {cell}
                  </td>
                ))}
              </tr>
            ))}
          </tbody>
        </table>
        {rows.length === 0 && <p class="popup-note">{words.datatable.noRows}</p>}
      </div>
      <div class="list-bar">
        <span class="chosen-row">{chosen && words.datatable.chosen(nameOf(chosen))}</span>
        <span role="status">
          {rows.length > 0
            ? words.datatable.rows(start + 1, start + drawn.length, rows.length)
            : words.choices.results(0)}
        </span>
        {field.rows.length > PAGE_SIZE && (
          <span class="page-buttons">
            <IconButton
              icon="previous"
              label={words.datatable.previous}
              unavailable={page === 0}
              onClick={() => setPage(page - 1)}
            />
            <IconButton
              icon="forward"
              label={words.datatable.next}
              unavailable={page === lastPage}
              onClick={() => setPage(page + 1)}
            />
          </span>
        )}
      </div>
    </FieldGroup>
  );
}
