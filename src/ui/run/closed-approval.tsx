import type { JSX } from 'preact';
import { addresses } from '../addresses.ts';
import { Link } from '../components/link.tsx';
import { PageHeader } from '../components/page-header.tsx';
import { Pending } from '../components/states.tsx';
import { useApi } from '../hooks/use-resource.ts';
import { words } from '../words.ts';

/** Takes the place of a run that its user could read only for an approval, once that has closed without them. */
export function ClosedApproval({ runId, promptId }: { runId: string; promptId: string }): JSX.Element {
  const { data, error, reload } = useApi('GET /api/runs/:id/prompt', { id: runId, query: { promptId } });
  if (!data && !error) return <Pending resource={{ reload }} />;

  return (
    <div class="not-found">
      <PageHeader title={words.approval.closed} lead={error?.answeredBy ? error.message : words.approval.closedText} />
      <Link class="button plain" href={addresses.approvals()}>
        {words.inbox.title}
      </Link>
    </div>
  );
}
