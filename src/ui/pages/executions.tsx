import type { JSX } from 'preact';
import { RUN_STATUSES, type RunRecord } from '../../run/record.ts';
import type { RunsResponse } from '../../web/responses.ts';
import { addresses, type RunFilter } from '../addresses.ts';
import { api } from '../api/routes.ts';
import { Link } from '../components/link.tsx';
import { PageHeader } from '../components/page-header.tsx';
import { EmptyState, Pending } from '../components/states.tsx';
import { StatusBadge } from '../components/status-badge.tsx';
import { Age } from '../components/time.tsx';
import { stepTitle } from '../format.ts';
import { useResource } from '../hooks/use-resource.ts';
import { RunDuration } from '../run/facts.tsx';
import { hasNamedSteps } from '../run/step-state.ts';
import { words } from '../words.ts';

const REFRESH_INTERVAL = 4000;

/** "Executions": the recorded runs, newest first. */
export function ExecutionsPage({ filter }: { filter: RunFilter }): JSX.Element {
  const resource = useResource(
    addresses.executions(filter),
    () => api.runs(filter),
    () => REFRESH_INTERVAL,
  );

  return (
    <>
      <PageHeader title={words.executions.title} lead={words.executions.lead} />
      <nav class="filters" aria-label={words.executions.filter}>
        {[undefined, ...RUN_STATUSES].map((status) => (
          <Link key={status ?? 'all'} href={addresses.executions({ status })} current={status === filter.status}>
            {status ? words.statuses[status] : words.executions.all}
          </Link>
        ))}
      </nav>
      {resource.data ? <Listing page={resource.data} filter={filter} /> : <Pending resource={resource} />}
    </>
  );
}

function Listing({ page, filter }: { page: RunsResponse; filter: RunFilter }): JSX.Element {
  if (page.runs.length === 0) return <NoRuns isFiltered={Boolean(filter.status || filter.cursor)} />;

  return (
    <>
      <div class="card">
        <table class="executions">
          <thead>
            <tr>
              <th scope="col">{words.facts.command}</th>
              <th scope="col">{words.facts.status}</th>
              <th scope="col">{words.facts.user}</th>
              <th scope="col">{words.facts.started}</th>
              <th scope="col">{words.facts.duration}</th>
            </tr>
          </thead>
          <tbody>
            {page.runs.map((run) => (
              <Row key={run.id} run={run} />
            ))}
          </tbody>
        </table>
      </div>
      {(filter.cursor || page.next) && (
        <nav class="actions pager" aria-label={words.executions.pages}>
          {filter.cursor && (
            <Link class="button plain" href={addresses.executions({ ...filter, cursor: undefined })}>
              {words.executions.newest}
            </Link>
          )}
          {page.next && (
            <Link class="button plain" href={addresses.executions({ ...filter, cursor: page.next })}>
              {words.executions.older}
            </Link>
          )}
        </nav>
      )}
    </>
  );
}

function Row({ run }: { run: RunRecord }): JSX.Element {
  return (
    <tr>
      <td>
        <Link class="command-name" href={addresses.execution(run.id)}>
          {run.command}
        </Link>
        {run.currentStep && hasNamedSteps(run) && <span class="byline">{stepTitle(run.currentStep)}</span>}
      </td>
      <td>
        <StatusBadge status={run.status} />
      </td>
      <td>
        {run.createdBy.name}
        <span class="byline">{words.origins[run.origin]}</span>
      </td>
      <td>
        <Age time={run.startedAt} />
      </td>
      <td>
        <RunDuration run={run} />
      </td>
    </tr>
  );
}

function NoRuns({ isFiltered }: { isFiltered: boolean }): JSX.Element {
  if (isFiltered) {
    return (
      <EmptyState icon="search" title={words.executions.noMatch} text={words.executions.noMatchText}>
        <Link class="button plain" href={addresses.executions()}>
          {words.executions.showAll}
        </Link>
      </EmptyState>
    );
  }

  return (
    <EmptyState icon="clock" title={words.executions.none} text={words.executions.noneText}>
      <Link class="button primary" href={addresses.commands()}>
        {words.run.startNew}
      </Link>
    </EmptyState>
  );
}
