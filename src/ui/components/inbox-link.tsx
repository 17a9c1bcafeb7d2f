import { useEffect } from 'preact/hooks';
import { addresses } from '../addresses.ts';
import { useResource } from '../hooks/use-resource.ts';
import { decisionCount, inbox, loadInbox } from '../live/inbox.ts';
import { words } from '../words.ts';
import { Link } from './link.tsx';

const REFRESH_INTERVAL = 10_000;

/** The navigation's link to the approvals, with the number that wait. */
export function InboxLink({ current }: { current: boolean }) {
  useResource(`inbox ${decisionCount.value}`, loadInbox, () => REFRESH_INTERVAL);
  useEffect(() => forgetInbox, []);

  const { approvals = [], more = false } = inbox.value ?? {};

  return (
    <Link href={addresses.approvals()} current={current}>
      {words.inbox.title}
      {approvals.length > 0 && (
        <>
          {' '}
          <span class="count">{more ? `${approvals.length}+` : approvals.length}</span>
        </>
      )}
    </Link>
  );
}

/** The next to sign in may be somebody else. */
function forgetInbox(): void {
  inbox.value = undefined;
}
