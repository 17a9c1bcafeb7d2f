import type { JSX } from 'preact';
import { useRef } from 'preact/hooks';
import { addresses, type RunFilter } from '../addresses.ts';
import { api } from '../api/routes.ts';
import { Icon } from '../components/icon.tsx';
import { PageHeader } from '../components/page-header.tsx';
import { Pending } from '../components/states.tsx';
import { DayChart } from '../history/day-chart.tsx';
import { FilterForm } from '../history/filter-form.tsx';
import { Listing } from '../history/listing.tsx';
import { useResource } from '../hooks/use-resource.ts';
import { words } from '../words.ts';

const REFRESH_INTERVALS = { list: 4000, chart: 60_000 };

/** "Executions": the recorded runs, newest first. */
export function ExecutionsPage({ filter }: { filter: RunFilter }): JSX.Element {
  const address = addresses.executions(filter);
  const unpaged = { ...filter, cursor: undefined };
  const list = useResource(
    address,
    () => api.runs(filter),
    () => REFRESH_INTERVALS.list,
  );
  const chart = useResource(
    addresses.executions(unpaged),
    () => api.days(unpaged),
    () => REFRESH_INTERVALS.chart,
  );

  // The earlier chart keeps its place until the new one comes, or the list would jump at each filter.
  const counts = useRef(chart.data);
  if (chart.data || chart.error) counts.current = chart.data;

  function reload(): void {
    list.reload();
    chart.reload();
  }

  return (
    <>
      <PageHeader title={words.executions.title} lead={words.executions.lead}>
        {(['csv', 'jsonl'] as const).map((format) => (
          <a key={format} class="button plain" href={api.exportAddress(unpaged, format)} download>
            <Icon name="download" />
            {words.history.export[format]}
          </a>
        ))}
      </PageHeader>
      <FilterForm filter={filter} runs={list.data?.runs ?? []} />
      {counts.current && <DayChart counts={counts.current} />}
      {list.data ? (
        <Listing key={address} page={list.data} filter={filter} onDeleted={reload} />
      ) : (
        <Pending resource={list} />
      )}
    </>
  );
}
