import type { JSX } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { hasEnded } from '../../run/model/record.ts';
import { addresses } from '../addresses.ts';
import { urlOf } from '../api/client.ts';
import { Button } from '../components/button.tsx';
import { ErrorText } from '../components/field.tsx';
import { Icon } from '../components/icon.tsx';
import { Link } from '../components/link.tsx';
import { PageHeader } from '../components/page-header.tsx';
import { Pending } from '../components/states.tsx';
import { StatusBadge } from '../components/status-badge.tsx';
import { useApi } from '../hooks/use-resource.ts';
import { LogSearch, type Search } from '../log/log-search.tsx';
import { type LogPosition, LogView } from '../log/log-view.tsx';
import { useLines } from '../log/use-lines.ts';
import { words } from '../words.ts';
import { NotFoundPage } from './not-found.tsx';

/** All of a run's output, line by line. It opens at the end, and follows that until the user moves away. */
export function LogPage({ id }: { id: string }): JSX.Element {
  const [position, setPosition] = useState<LogPosition>('end');
  const [search, setSearch] = useState<Search>();
  const run = useApi('GET /api/runs/:id', { id });
  const lines = useLines(id, position);

  const log = lines.data;
  useEffect(() => void (run.data && run.reload()), [log?.status]);
  if (lines.error?.status === 404) return <NotFoundPage subject="run" />;
  if (!log || !run.data) return <Pending resource={log ? run : lines} />;

  function show(next: Search | undefined): void {
    const line = next?.matches[next.index];
    setSearch(next);
    if (line) setPosition(line);
  }

  return (
    <>
      <PageHeader title={run.data.command} code lead={words.log.lead(log.total)} badge={<StatusBadge run={run.data} />}>
        <Link class="button plain" href={addresses.run(id)}>
          {words.execution.open}
        </Link>
        <a class="button plain" href={urlOf('GET /api/runs/:id/log', { id })} download={`${id}.log`}>
          <Icon name="download" />
          {words.output.download}
        </a>
      </PageHeader>
      <div class="actions log-tools">
        <LogSearch runId={id} search={search} onChange={show} />
        <Button onClick={() => setPosition(0)}>{words.log.start}</Button>
        <Button onClick={() => setPosition('end')}>{hasEnded(log.status) ? words.log.end : words.log.follow}</Button>
      </div>
      <ErrorText message={lines.error?.status ? lines.error.message : undefined} />
      <LogView
        log={log}
        position={position}
        query={search?.query ?? ''}
        match={search?.matches[search.index]}
        onMove={setPosition}
      />
    </>
  );
}
