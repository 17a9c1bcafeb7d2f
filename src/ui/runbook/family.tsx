import type { JSX } from 'preact';
import { useEffect } from 'preact/hooks';
import type { UserRun } from '../../access/access.ts';
import { hasEnded, type RunStatus } from '../../run/model/record.ts';
import type { ListedRun } from '../../web/responses.ts';
import { addresses } from '../addresses.ts';
import { call } from '../api/client.ts';
import { temporary } from '../api/state.ts';
import { Announcement } from '../components/announcement.tsx';
import { Link } from '../components/link.tsx';
import { Badge, StatusBadge } from '../components/status-badge.tsx';
import { useResource } from '../hooks/use-resource.ts';
import { Panel } from '../run/values.tsx';
import { words } from '../words.ts';

const SHOWN = 10;
const REFRESH_INTERVAL = 2000;
/** A batch has at most 1,000 children under way, and a list's page 200 runs. */
const SEARCH = { pageSize: 200, pages: 5 };

/** Leads to the run that started this one, if the user may read that. */
export function ParentLink({ run }: { run: UserRun }): JSX.Element | null {
  const { parentId: id } = run;
  const { data: parent } = useResource(`parent ${id}`, async () =>
    id ? call('GET /api/runs/:id', { id }) : undefined,
  );
  if (!parent) return null;

  return (
    <p class="parent-link muted">
      {words.family.parent}{' '}
      <Link class="text-link mono" href={addresses.run(parent.id)}>
        {parent.command}
      </Link>
    </p>
  );
}

/** The latest runs that this one has started. Those that cannot go on without a person come first, however old. */
export function Children({ run }: { run: UserRun }): JSX.Element | null {
  const { data, reload } = useResource(
    `children ${run.id}`,
    () => findChildren(run.id),
    ({ stuck, others }) =>
      hasEnded(run.status) && stuck.length === 0 && others.every(({ status }) => hasEnded(status))
        ? Number.POSITIVE_INFINITY
        : REFRESH_INTERVAL,
  );
  useEffect(reload, [hasEnded(run.status)]);
  if (!data || data.stuck.length + data.others.length === 0) return null;

  const { stuck, others } = data;
  const attention = stuck.length > 0 ? words.family.attention(stuck.length) : undefined;
  const all = !temporary.value && (
    <Link class="text-link" href={addresses.executions({ parent: run.id })}>
      {words.family.all}
    </Link>
  );

  return (
    <Panel title={words.family.children} aside={all}>
      <Announcement text={attention} />
      {attention && (
        <div class="attention">
          <p>{attention}</p>
          <ChildList runs={stuck.slice(0, SHOWN)} />
        </div>
      )}
      {others.length > 0 && <ChildList runs={others} />}
    </Panel>
  );
}

function ChildList({ runs }: { runs: ListedRun[] }): JSX.Element {
  return (
    <ul class="rows">
      {runs.map((child) => (
        <li key={child.id}>
          <span class="row-name">
            <Link class="text-link mono" href={addresses.run(child.id)}>
              {child.command}
            </Link>{' '}
            <span class="byline mono">{child.id}</span>
          </span>
          {isAsking(child) ? <Badge state="waiting" text={words.family.needsAnswer} /> : <StatusBadge run={child} />}
        </li>
      ))}
    </ul>
  );
}

async function findChildren(parent: string): Promise<{ stuck: ListedRun[]; others: ListedRun[] }> {
  const latest = await call('GET /api/history/runs', { query: { parent, limit: SHOWN } });
  const candidates = latest.next
    ? (await Promise.all([withStatus(parent, 'waiting'), withStatus(parent, 'interrupted')])).flat()
    : latest.runs;
  const stuck = candidates.filter((child) => isAsking(child) || child.status === 'interrupted');

  return { stuck, others: latest.runs.filter(({ id }) => !stuck.some((child) => child.id === id)) };
}

async function withStatus(parent: string, status: RunStatus): Promise<ListedRun[]> {
  const found: ListedRun[] = [];
  let cursor: string | undefined;

  for (let count = 0; count < SEARCH.pages; count++) {
    const page = await call('GET /api/history/runs', { query: { parent, status, cursor, limit: SEARCH.pageSize } });
    found.push(...page.runs);
    if (!page.next) break;

    cursor = page.next;
  }

  return found;
}

function isAsking({ waits }: ListedRun): boolean {
  return waits.some(({ kind }) => kind === 'prompt');
}
