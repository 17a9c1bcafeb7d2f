import { cellsOf } from '../../output/cells.ts';
import type { Span } from '../../output/events.ts';
import { foldRedraws } from '../../output/redraws.ts';
import { eraseRowsAbove } from '../display/live-region.ts';
import type { Printer } from '../display/printer.ts';

/** Prints a program's output that redraws a line, which may have wrapped over several rows. */
export function redrawLine(spans: Span[], printer: Printer): void {
  const { writer } = printer;
  const folded = foldRedraws(spans);
  const { openLine } = writer.surface;

  if (folded[0]?.erasesLine && openLine) {
    const { columns, rows } = printer.size;
    const cells = cellsOf(openLine);
    const height = Math.max(1, Math.min(rows, Math.ceil(cells / columns)));

    writer.control(printer.draws ? eraseRowsAbove(height - 1) : `\r${' '.repeat(Math.min(cells, columns - 1))}\r`);
    writer.surface.openLine = '';
  }

  writer.print(printer.paint(folded));
}
