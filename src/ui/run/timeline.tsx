import type { JSX } from 'preact';
import { hasEnded, type RunRecord } from '../../run/model/record.ts';
import { Duration } from '../components/time.tsx';
import { stepTitle } from '../format.ts';
import { useNow } from '../hooks/use-now.ts';
import { words } from '../words.ts';
import { hasNamedSteps, stateOf } from './step-state.ts';
import { Panel } from './values.tsx';

/** When each step of a flow ran, and for how long, on one axis. */
export function Timeline({ run }: { run: RunRecord }): JSX.Element | null {
  const isOngoing = !hasEnded(run.status);
  const now = useNow(isOngoing ? 1000 : undefined);

  const steps = Object.entries(run.stepTimes).map(([name, { startedAt, finishedAt }]) => {
    const stoppedAt = finishedAt ?? run.finishedAt;
    const start = Date.parse(startedAt);

    return { name, startedAt, stoppedAt, start, end: Math.max(start, stoppedAt ? Date.parse(stoppedAt) : now) };
  });
  if (!hasNamedSteps(run) || steps.length === 0) return null;

  const origin = Math.min(...steps.map(({ start }) => start));
  const length = Math.max(1, ...steps.map(({ end }) => end - origin));

  return (
    <Panel title={words.history.timeline}>
      <ol class="timeline">
        {steps.map(({ name, startedAt, stoppedAt, start, end }) => (
          <li key={name} data-state={stateOf(run, name)}>
            <span>{stepTitle(name)}</span>
            <span
              class="timeline-track"
              style={{ '--start': (start - origin) / length, '--share': (end - start) / length }}
            />
            <Duration startedAt={startedAt} finishedAt={stoppedAt} ongoing={isOngoing} />
          </li>
        ))}
      </ol>
    </Panel>
  );
}
