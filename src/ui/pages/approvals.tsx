import type { JSX } from 'preact';
import { addresses } from '../addresses.ts';
import type { ResponseOf } from '../api/client.ts';
import { Icon } from '../components/icon.tsx';
import { Link } from '../components/link.tsx';
import { PageHeader } from '../components/page-header.tsx';
import { EmptyState, Pending } from '../components/states.tsx';
import { Age } from '../components/time.tsx';
import { useResource } from '../hooks/use-resource.ts';
import { loadInbox } from '../live/inbox.ts';
import { words } from '../words.ts';

const REFRESH_INTERVAL = 4000;

/** The inbox: the approvals that the user may decide, oldest run first. */
export function ApprovalsPage(): JSX.Element {
  const resource = useResource('approvals', loadInbox, () => REFRESH_INTERVAL);

  return (
    <>
      <PageHeader title={words.inbox.title} lead={words.inbox.lead} />
      {resource.data ? <Listing {...resource.data} /> : <Pending resource={resource} />}
    </>
  );
}

function Listing({ approvals, more }: ResponseOf<'GET /api/approvals'>): JSX.Element {
  if (approvals.length === 0) return <EmptyState icon="check" title={words.inbox.none} text={words.inbox.noneText} />;

  return (
    <div class="stack">
      <ul class="card inbox">
        {approvals.map(({ runId, promptId, label, command, createdBy, startedAt }) => (
          <li key={`${runId} ${promptId}`}>
            <Link href={addresses.run(runId)}>
              <span class="inbox-label">{label}</span>{' '}
              <span class="byline">
                <span class="mono">{command}</span> · {createdBy.name} · <Age time={startedAt} />
              </span>
              <Icon name="forward" />
            </Link>
          </li>
        ))}
      </ul>
      {more && <p class="muted">{words.inbox.more}</p>}
    </div>
  );
}
