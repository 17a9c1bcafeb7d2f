import type { JSX } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import { printable } from '../../base/escapes.ts';
import { ITEM_STATUSES, type Item, type ItemStatus } from '../../run/model/items.ts';
import type { Batch } from '../../run/model/record.ts';
import { addresses } from '../addresses.ts';
import { IconButton } from '../components/button.tsx';
import { Link } from '../components/link.tsx';
import { Pending } from '../components/states.tsx';
import { Badge } from '../components/status-badge.tsx';
import { useApi } from '../hooks/use-resource.ts';
import { words } from '../words.ts';

const PAGE_SIZE = 20;
const REFRESH_INTERVAL = 2000;

/** The items of a batch by status, a page at a time. It opens at the failed ones, if there are any. */
export function ItemList({ runId, batch }: { runId: string; batch: Batch }): JSX.Element {
  const [status, setStatus] = useState<ItemStatus | undefined>(batch.failed > 0 ? 'failed' : undefined);
  /** For each page after the first, up to the one that is shown: the number of the item before it. */
  const [cursors, setCursors] = useState<number[]>([]);

  const isOpen = batch.state === 'running' || batch.state === 'paused';
  const query = { status, after: cursors.at(-1), limit: PAGE_SIZE };
  const resource = useApi('GET /api/runs/:id/batches/:batchId/items', { id: runId, batchId: batch.id, query }, () =>
    isOpen ? REFRESH_INTERVAL : Number.POSITIVE_INFINITY,
  );

  // A retry can begin and end between two looks at the batch, and then only its counts tell of it.
  useEffect(resource.reload, [isOpen || `${batch.done} ${batch.failed}`]);

  // The earlier page keeps its place until the new one comes, or the buttons below it would jump.
  const shown = useRef(resource.data);
  if (resource.data || resource.error) shown.current = resource.data;
  const next = resource.data?.next ?? null;

  function filter(chosen: ItemStatus | undefined): void {
    setStatus(chosen);
    setCursors([]);
  }

  return (
    <div class="batch-items">
      <fieldset class="item-filters" aria-label={words.executions.filter}>
        {[undefined, ...ITEM_STATUSES].map((each) => (
          <button key={each ?? 'all'} type="button" aria-pressed={each === status} onClick={() => filter(each)}>
            {each ? words.batch.statuses[each] : words.executions.all}
          </button>
        ))}
      </fieldset>
      {shown.current ? (
        <Items label={batch.label} isOpen={isOpen} items={shown.current.items} />
      ) : (
        <Pending resource={resource} />
      )}
      {(cursors.length > 0 || shown.current?.next) && (
        <div class="actions pager">
          <IconButton
            icon="previous"
            label={words.datatable.previous}
            unavailable={cursors.length === 0}
            onClick={() => setCursors(cursors.slice(0, -1))}
          />
          <span class="byline" role="status">
            {words.batch.page(cursors.length + 1)}
          </span>
          <IconButton
            icon="forward"
            label={words.datatable.next}
            unavailable={next === null}
            onClick={() => next !== null && setCursors([...cursors, next])}
          />
        </div>
      )}
    </div>
  );
}

function Items({ label, isOpen, items }: { label: string; isOpen: boolean; items: Item[] }): JSX.Element {
  if (items.length === 0) return <p class="muted">{words.batch.noItems}</p>;

  return (
    <ul class="rows" aria-label={words.batch.itemsOf(label)}>
      {items.map(({ number, key, status, attempts, message, runId }) => (
        <li key={number}>
          <span class="mono row-name">
            {runId ? (
              <Link class="text-link" href={addresses.run(runId)}>
                {printable(key)}
              </Link>
            ) : (
              printable(key)
            )}
          </span>
          {attempts > 1 && <span class="byline">{words.batch.attempts(attempts)}</span>}
          <ItemBadge status={status} isOpen={isOpen} />
          {message && status !== 'done' && <pre class="attempt-error">{printable(message)}</pre>}
        </li>
      ))}
    </ul>
  );
}

/** An item that was under way when its batch stopped keeps the status `running` or `waiting`, until a retry. */
function ItemBadge({ status, isOpen }: { status: ItemStatus; isOpen: boolean }): JSX.Element {
  const text = words.batch.statuses[status];
  if (status !== 'running' && status !== 'waiting')
    return <Badge state={status === 'done' ? 'completed' : status} text={text} />;

  return isOpen ? (
    <Badge state="running" text={text} />
  ) : (
    <Badge state="interrupted" text={words.statuses.interrupted} />
  );
}
