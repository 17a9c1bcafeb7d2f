import type { JSX } from 'preact';
import type { LogLine } from '../../history/log/line-cutter.ts';
import type { Span } from '../../output/events.ts';
import { StyledText } from '../output/styled-text.tsx';

interface LogRowProps {
  number: number;
  /** Undefined while it is on its way. */
  line: LogLine | undefined;
  query: string;
  isCurrent: boolean;
}

/** One line of a log, with the searched text marked. */
export function LogRow({ number, line, query, isCurrent }: LogRowProps): JSX.Element {
  const spans = line?.spans ?? [];
  const text = spans.map((span) => span.text).join('');
  const parts = query ? text.split(new RegExp(`(${query.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&')})`, 'i')) : [text];
  let end = 0;

  return (
    <div class="log-row" data-line={number} data-continues={line?.continues} aria-current={isCurrent || undefined}>
      {parts.map((part, index) => {
        end += part.length;

        return index % 2 === 1 ? (
          <mark key={index}>{part}</mark>
        ) : (
          <StyledText key={index} spans={slice(spans, end - part.length, end)} />
        );
      })}
    </div>
  );
}

function slice(spans: Span[], from: number, to: number): Span[] {
  let end = 0;

  return spans.flatMap((span) => {
    const start = end;
    end += span.text.length;

    return end > from && start < to ? { ...span, text: span.text.slice(Math.max(0, from - start), to - start) } : [];
  });
}
