import type { JSX } from 'preact';
import type { ResponseOf } from '../api/client.ts';
import { formatDay } from '../format.ts';
import { words } from '../words.ts';

/** Runs and failures a day, as bars. A screen reader gets the same figures as a list. */
export function DayChart({
  counts: { days, partial },
}: {
  counts: ResponseOf<'GET /api/history/days'>;
}): JSX.Element | null {
  const highest = Math.max(...days.map(({ runs }) => runs));
  const [first, last] = [days.at(0), days.at(-1)];
  if (!first || !last || highest === 0) return null;

  const total = (name: 'runs' | 'failures'): number => days.reduce((sum, day) => sum + day[name], 0);

  return (
    <figure class="card chart">
      <figcaption>
        <span class="eyebrow">{words.history.chart}</span>
        <span class="chart-key">{words.history.runs(total('runs'))}</span>
        <span class="chart-key failures">{words.history.failures(total('failures'))}</span>
      </figcaption>
      <ol class="chart-days">
        {days.map(({ day, runs, failures }) => {
          const text = `${formatDay(day)}: ${words.history.runs(runs)}, ${words.history.failures(failures)}`;

          return (
            <li key={day} title={text}>
              <span class="visually-hidden">{text}</span>
              {runs > failures && <span class="chart-bar" style={{ '--share': (runs - failures) / highest }} />}
              {failures > 0 && <span class="chart-bar failures" style={{ '--share': failures / highest }} />}
            </li>
          );
        })}
      </ol>
      <p class="chart-axis byline">
        <span>{formatDay(first.day)}</span>
        <span>{words.history.busiest(highest)}</span>
        <span>{formatDay(last.day)}</span>
      </p>
      {partial && <p class="byline">{words.history.partial}</p>}
    </figure>
  );
}
