import { singleLine } from '../../base/escapes.ts';
import { cellsOf } from '../../output/cells.ts';
import type { GridEvent } from '../../output/events.ts';
import type { Line } from '../display/lines.ts';
import { wrapSpans } from '../display/wrap-spans.ts';
import type { Layout } from './layout.ts';

const GAP = 2;

/** Items from left to right, in as many columns as fit. Each column is as wide as its widest item. */
export function drawGrid(grid: GridEvent, { width }: Layout): Line[] {
  const items = grid.items.map(singleLine);
  const sizes = items.map(cellsOf);
  const widths = columnWidths(sizes, width);
  if (widths.length < 2) return items.flatMap((text) => wrapSpans([{ text }], width));

  return Array.from({ length: Math.ceil(items.length / widths.length) }, (_, row) => {
    const cells = items.slice(row * widths.length, (row + 1) * widths.length);
    const padded = cells.map((item, column) => item + ' '.repeat((widths[column] ?? 0) - cellsOf(item) + GAP));

    return [{ text: padded.join('').trimEnd() }];
  });
}

function columnWidths(sizes: number[], width: number): number[] {
  for (let count = Math.min(sizes.length, Math.ceil(width / (1 + GAP))); count > 1; count--) {
    const widths: number[] = [];
    for (const [place, size] of sizes.entries()) widths[place % count] = Math.max(widths[place % count] ?? 0, size);

    if (widths.reduce((sum, cells) => sum + cells + GAP, -GAP) <= width) return widths;
  }

  return [];
}
