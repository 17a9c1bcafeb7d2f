import type { JSX } from 'preact';
import type { Period } from '../../run/model/attempts.ts';
import { formatAge, formatDuration, formatTime } from '../format.ts';
import { useNow } from '../hooks/use-now.ts';
import { words } from '../words.ts';

interface DurationProps extends Period {
  /** The milliseconds of it for which the run lay failed. */
  stoppedFor: number;
  /** Whether it is still going on. What stopped without a recorded end has no known duration. */
  ongoing: boolean;
}

/** How long something took, or has taken so far. */
export function Duration({ startedAt, finishedAt, stoppedFor, ongoing }: DurationProps): JSX.Element {
  const now = useNow(ongoing && !finishedAt ? 1000 : undefined);
  if (!finishedAt && !ongoing) return <span class="duration">–</span>;

  const elapsed = (finishedAt ? Date.parse(finishedAt) : now) - Date.parse(startedAt) - stoppedFor;
  const text = !finishedAt && elapsed < 1000 ? words.time.seconds(0) : formatDuration(elapsed);

  return <span class="duration">{text}</span>;
}

/** How long ago something happened, with the exact time as its tooltip. */
export function Age({ time }: { time: string }): JSX.Element {
  const now = useNow(30_000);

  return (
    <time dateTime={time} title={formatTime(time)}>
      {formatAge(time, now)}
    </time>
  );
}
