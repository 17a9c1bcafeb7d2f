import type { JSX } from 'preact';
import { printable } from '../../base/escapes.ts';
import type { TableEvent } from '../../output/events.ts';
import { Scroller } from '../components/scroller.tsx';
import { words } from '../words.ts';

export function OutputTable({ table }: { table: Pick<TableEvent, 'headers' | 'rows'> }): JSX.Element {
  return (
    <Scroller class="output-table" label={words.run.table}>
      <table>
        {table.headers.length > 0 && (
          <thead>
            <tr>
              {table.headers.map((header, column) =>
                header.trim() ? (
                  <th key={column} scope="col">
                    {printable(header)}
                  </th>
                ) : (
                  <td key={column} />
                ),
              )}
            </tr>
          </thead>
        )}
        <tbody>
          {table.rows.map((cells, row) => (
            <tr key={row}>
              {cells.map((cell, column) => (
                <td key={column}>{printable(cell)}</td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </Scroller>
  );
}
