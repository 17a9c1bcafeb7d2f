import type { Line } from '../display/lines.ts';
import type { Body } from './widget.ts';

/** The scroll bar for `shown` of `total` items, drawn on `rows` rows. It touches an end only when the view does. */
export function thumbOf(first: number, shown: number, total: number, rows: number): Body['thumb'] {
  if (shown >= total) return undefined;

  const length = Math.max(1, Math.min(rows - 2, Math.round((rows * shown) / total)));
  const travel = rows - length;
  const exact = Math.round((travel * first) / (total - shown));
  const isAtAnEnd = first === 0 || first + shown === total;
  const start = isAtAnEnd ? exact : Math.max(1, Math.min(travel - 1, exact));

  return { start, end: start + length };
}

/** As many whole items around `active` as fit. Only those are drawn, so the list's length does not matter. */
export function scrollTo(active: number, total: number, rows: number, draw: (position: number) => Line[]): Body {
  const lines = draw(active);
  let first = active;
  let last = active;

  const fitting = (position: number): Line[] => {
    const item = position >= 0 && position < total ? draw(position) : [];
    return lines.length + item.length <= rows ? item : [];
  };

  for (let height = 0; height < lines.length; ) {
    height = lines.length;

    const below = fitting(last + 1);
    lines.push(...below);
    if (below.length > 0) last++;

    const above = fitting(first - 1);
    lines.unshift(...above);
    if (above.length > 0) first--;
  }

  // A list that scrolls keeps its height, so the line below it stays still.
  const shown = last - first + 1;
  while (shown < total && lines.length < rows) lines.push([]);

  return { lines, thumb: thumbOf(first, shown, total, lines.length) };
}
