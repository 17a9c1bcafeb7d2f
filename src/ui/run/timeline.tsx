import type { JSX } from 'preact';
import { durationOf, stoppedTime } from '../../run/model/attempts.ts';
import { hasEnded, type RunRecord } from '../../run/model/record.ts';
import { Duration } from '../components/time.tsx';
import { useNow } from '../hooks/use-now.ts';
import { words } from '../words.ts';
import { endOf, hasNamedSteps, stateOf, titleOf } from './step-state.ts';
import { Panel } from './values.tsx';

/** When each step of a flow ran, and for how long, on one axis that skips the time spent failed. */
export function Timeline({ run }: { run: RunRecord }): JSX.Element | null {
  const isOngoing = !hasEnded(run.status);
  const now = useNow(isOngoing ? 1000 : undefined);

  const steps = Object.entries(run.stepTimes).map(([name, { startedAt }]) => {
    const period = { startedAt, finishedAt: endOf(run, name) };
    const start = durationOf({ startedAt: run.startedAt, finishedAt: startedAt }, run.attempts);

    return { name, period, start, end: start + Math.max(0, durationOf(period, run.attempts, now)) };
  });
  if (!hasNamedSteps(run) || steps.length === 0) return null;

  const origin = Math.min(...steps.map(({ start }) => start));
  const length = Math.max(1, ...steps.map(({ end }) => end - origin));

  return (
    <Panel title={words.history.timeline}>
      <ol class="timeline">
        {steps.map(({ name, period, start, end }) => (
          <li key={name} data-state={stateOf(run, name)}>
            <span>{titleOf(run, name)}</span>
            <span
              class="timeline-track"
              style={{ '--start': (start - origin) / length, '--share': (end - start) / length }}
            />
            <Duration {...period} stoppedFor={stoppedTime(period, run.attempts)} ongoing={isOngoing} />
          </li>
        ))}
      </ol>
    </Panel>
  );
}
