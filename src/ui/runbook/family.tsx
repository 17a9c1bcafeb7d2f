import type { JSX } from 'preact';
import { useEffect, useMemo, useRef } from 'preact/hooks';
import type { UserRun } from '../../access/access.ts';
import { printable } from '../../base/escapes.ts';
import { hasEnded } from '../../run/model/record.ts';
import type { ListedRun } from '../../web/responses.ts';
import { addresses } from '../addresses.ts';
import { temporary } from '../api/state.ts';
import { Announcement } from '../components/announcement.tsx';
import { Link } from '../components/link.tsx';
import { Badge, StatusBadge } from '../components/status-badge.tsx';
import { useResource } from '../hooks/use-resource.ts';
import { isWorking } from '../run/permissions.ts';
import { Panel } from '../run/values.tsx';
import { words } from '../words.ts';
import { type Found, findChildren, isAsking, learnKeys, SHOWN } from './find-children.ts';

const REFRESH_INTERVAL = 2000;

export function ParentLink({ parent }: { parent: UserRun }): JSX.Element {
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
  const latest = useRef(run);
  latest.current = run;
  const keys = useMemo(() => new Map<string, string>(), []);
  const isActive = isWorking(run) || run.waits.some(({ kind }) => kind === 'children');

  async function load(): Promise<Found> {
    const found = await findChildren(run.id);
    await learnKeys(keys, latest.current, found.others);

    return found;
  }

  const { data, reload } = useResource(`children ${run.id}`, load, ({ stuck, others }) =>
    isActive || stuck.length > 0 || others.some(({ status }) => !hasEnded(status))
      ? REFRESH_INTERVAL
      : Number.POSITIVE_INFINITY,
  );
  useEffect(reload, [isActive, run.currentStep, run.prompt?.id]);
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
          <ChildList runs={stuck.slice(0, SHOWN)} keys={keys} />
        </div>
      )}
      {others.length > 0 && <ChildList runs={others} keys={keys} />}
    </Panel>
  );
}

function ChildList({ runs, keys }: { runs: ListedRun[]; keys: Map<string, string> }): JSX.Element {
  return (
    <ul class="rows">
      {runs.map((child) => (
        <li key={child.id}>
          <span class="row-name">
            <Link class="text-link mono" href={addresses.run(child.id)}>
              {child.command}
            </Link>{' '}
            <span class="byline mono">{printable(keys.get(child.id) ?? child.id)}</span>
          </span>
          {isAsking(child) ? <Badge state="waiting" text={words.family.needsAnswer} /> : <StatusBadge run={child} />}
        </li>
      ))}
    </ul>
  );
}
