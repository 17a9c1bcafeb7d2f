import type { JSX } from 'preact';
import type { ScheduleStatus } from '../../schedule/status.ts';
import { addresses } from '../addresses.ts';
import { Link } from '../components/link.tsx';
import { PageHeader } from '../components/page-header.tsx';
import { EmptyState, Pending } from '../components/states.tsx';
import { StatusBadge } from '../components/status-badge.tsx';
import { formatAhead, formatTime } from '../format.ts';
import { useNow } from '../hooks/use-now.ts';
import { useApi } from '../hooks/use-resource.ts';
import { words } from '../words.ts';

const REFRESH_INTERVAL = 3000;

/** The config's schedules, each with its next tick and its last runs. */
export function SchedulesPage(): JSX.Element {
  const resource = useApi('GET /api/schedules', {}, () => REFRESH_INTERVAL);
  const schedules = resource.data?.schedules;

  return (
    <>
      <PageHeader title={words.schedules.title} lead={words.schedules.lead} />
      {!schedules && <Pending resource={resource} />}
      {schedules?.length === 0 && (
        <EmptyState icon="check" title={words.schedules.none} text={words.schedules.noneText} />
      )}
      <div class="stack">
        {schedules?.map((schedule) => (
          <Schedule key={schedule.name} {...schedule} />
        ))}
      </div>
    </>
  );
}

function Schedule({ name, command, cron, timeZone, nextAt, lastRuns, skipped }: ScheduleStatus): JSX.Element {
  const now = useNow(1000);

  return (
    <section class="card schedule">
      <div>
        <h2 class="mono">{name}</h2>
        <p class="muted">
          {command !== name && <span class="mono">{command} · </span>}
          <span class="mono">{cron}</span> · {timeZone}
        </p>
        <h3>{words.schedules.next}</h3>
        {nextAt && (
          <p>
            <time dateTime={nextAt}>{formatTime(nextAt)}</time> <span class="muted">{formatAhead(nextAt, now)}</span>
          </p>
        )}
      </div>
      <div>
        <h3>{words.schedules.last}</h3>
        {lastRuns.length === 0 && <p class="muted">{words.schedules.noRuns}</p>}
        <ul>
          {lastRuns.map((run) => (
            <li key={run.id}>
              <Link class="text-link" href={addresses.execution(run.id)}>
                {formatTime(run.startedAt)}
              </Link>{' '}
              <StatusBadge run={run} />
            </li>
          ))}
        </ul>
        {skipped && skipped.at > (lastRuns.at(-1)?.startedAt ?? '') && (
          <p class="muted">
            {words.schedules[skipped.reason](formatTime(skipped.at))} {skipped.message}
          </p>
        )}
        {lastRuns.length > 0 && (
          <Link class="text-link" href={addresses.executions({ origin: 'schedule', user: name })}>
            {words.schedules.all}
          </Link>
        )}
      </div>
    </section>
  );
}
