import type { JSX } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import type { ResponseOf } from '../api/client.ts';
import { words } from '../words.ts';
import { LogRow } from './log-row.tsx';

/** In pixels, as in the style sheet. */
const LINE_HEIGHT = 20;
/** Browsers cannot lay out much more. In a longer log, a pixel of scrolling stands for more than a pixel of text. */
const MAX_HEIGHT = 8_000_000;

/** The line in the middle of the view, counted from 0, or the end, which the view then follows. */
export type LogPosition = number | 'end';

interface LogViewProps {
  log: ResponseOf<'GET /api/runs/:id/log/lines'>;
  position: LogPosition;
  /** The text to mark, and the number of the line that a search is at. */
  query: string;
  match: number | undefined;
  onMove: (position: LogPosition) => void;
}

/** A log of any length. Only the lines in view are drawn. */
export function LogView({ log: { lines, from, total }, position, query, match, onMove }: LogViewProps): JSX.Element {
  const box = useRef<HTMLDivElement>(null);
  const [height, setHeight] = useState(0);
  const scrolled = useRef({ top: -1, lastTop: -1, pixels: 0 });

  const inView = height / LINE_HEIGHT;
  const lastTop = Math.max(0, total - inView);
  const top = position === 'end' ? lastTop : Math.min(lastTop, Math.max(0, position - inView / 2));
  const fullHeight = Math.min(MAX_HEIGHT, total * LINE_HEIGHT);
  const first = Math.floor(top) + 1;
  const numbers = Array.from(
    { length: Math.min(Math.ceil(inView) + 1, total - first + 1) },
    (_, index) => first + index,
  );
  const moveTo = (line: number): void => onMove(line >= lastTop ? 'end' : Math.max(0, line) + inView / 2);

  useLayoutEffect(() => {
    const observer = new ResizeObserver(() => setHeight(box.current?.clientHeight ?? 0));
    if (box.current) observer.observe(box.current);

    return () => observer.disconnect();
  }, []);

  useLayoutEffect(() => {
    const isSynced = Math.abs(scrolled.current.top - top) < 0.01 && scrolled.current.lastTop === lastTop;
    if (!box.current || isSynced) return;

    box.current.scrollTop = lastTop && (top / lastTop) * (fullHeight - height);
    scrolled.current = { top, lastTop, pixels: box.current.scrollTop };
  });

  // A match may lie beyond the right edge.
  const hasMatch = match !== undefined && lines[match - from] !== undefined;
  useLayoutEffect(() => {
    const mark = box.current?.querySelector<HTMLElement>('[aria-current] mark');
    if (mark) box.current?.scrollTo({ left: mark.offsetLeft - box.current.clientWidth / 2 });
  }, [match, query, hasMatch]);

  function onScroll(): void {
    const pixels = box.current?.scrollTop ?? 0;
    if (pixels === scrolled.current.pixels) return;

    const room = fullHeight - height;
    scrolled.current = { top: pixels >= room - 1 ? lastTop : (pixels / room) * lastTop, lastTop, pixels };
    moveTo(scrolled.current.top);
  }

  // The browser's own steps are in pixels, which would skip lines of a very long log.
  function onKeyDown(event: KeyboardEvent): void {
    const page = Math.floor(inView) - 1;
    const steps: Record<string, number> = {
      ArrowUp: -1,
      ArrowDown: 1,
      PageUp: -page,
      PageDown: page,
      Home: -total,
      End: total,
    };
    const step = steps[event.key];
    if (step === undefined) return;

    event.preventDefault();
    moveTo(top + step);
  }

  return (
    <section
      ref={box}
      class="log-view mono"
      aria-label={words.log.lines}
      // biome-ignore lint/a11y/noNoninteractiveTabindex: it scrolls, so the keyboard has to reach it.
      tabIndex={0}
      onScroll={onScroll}
      onKeyDown={onKeyDown}
    >
      <div style={{ height: `${fullHeight}px`, '--digits': `${String(total).length}ch` }}>
        <div class="log-window" style={{ height: `${Math.min(height, fullHeight)}px` }}>
          <div style={{ translate: `0 ${(first - 1 - top) * LINE_HEIGHT}px` }}>
            {numbers.map((number) => (
              <LogRow
                key={number}
                number={number}
                line={lines[number - from]}
                query={query}
                isCurrent={number === match}
              />
            ))}
          </div>
        </div>
      </div>
    </section>
  );
}
