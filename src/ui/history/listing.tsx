import type { JSX } from 'preact';
import { useRef, useState } from 'preact/hooks';
import type { SummariesResponse } from '../../web/responses.ts';
import { addresses, isNarrowed, type RunFilter } from '../addresses.ts';
import { call, type ResponseOf } from '../api/client.ts';
import { ConfirmedButton } from '../components/confirmed-button.tsx';
import { Link } from '../components/link.tsx';
import { EmptyState } from '../components/states.tsx';
import { isDeletable } from '../run/permissions.ts';
import { QueueNotice } from '../run/queue-notice.tsx';
import { words } from '../words.ts';
import { RunTable } from './run-table.tsx';

interface ListingProps {
  page: SummariesResponse;
  filter: RunFilter;
  onDeleted: () => void;
}

/** A page of runs, with the ways to delete some and to reach other pages. */
export function Listing({ page, filter, onDeleted }: ListingProps): JSX.Element {
  const [chosen, setChosen] = useState<string[]>([]);
  const [deletion, setDeletion] = useState<ResponseOf<'POST /api/history/delete'>>();
  const report = useRef<HTMLParagraphElement>(null);

  // A run may have been retried, or have moved to the next page, since it was chosen.
  const ended = page.runs.filter(isDeletable).map(({ id }) => id);
  const selected = ended.filter((id) => chosen.includes(id));
  const queued = page.runs.find(({ status }) => status === 'queued');
  const isAll = selected.length === ended.length;

  async function remove(): Promise<void> {
    setDeletion(await call('POST /api/history/delete', { body: { ids: selected } }));
    setChosen([]);
    onDeleted();

    // The focused button is removed when its dialog closes, so move the focus to the report.
    setTimeout(() => report.current?.focus());
  }

  return (
    <>
      {queued && <QueueNotice runId={queued.id} />}
      <div class="actions selection">
        {ended.length > 0 && (
          <label>
            <input
              type="checkbox"
              checked={isAll}
              indeterminate={selected.length > 0 && !isAll}
              onChange={() => setChosen(isAll ? [] : ended)}
            />
            {words.history.selectAll}
          </label>
        )}
        <p ref={report} class="muted" role="status" tabIndex={-1}>
          {deletion && words.history.deleted(deletion.deleted.length)}
          {deletion && deletion.skipped.length > 0 && ` ${words.history.skipped(deletion.skipped.length)}`}
        </p>
        {selected.length > 0 && <ConfirmedButton wording={deletionWording(selected.length)} onConfirm={remove} />}
      </div>
      {page.runs.length > 0 && <RunTable runs={page.runs} selected={selected} onSelect={setChosen} />}
      {page.runs.length === 0 && <NoRuns isFiltered={isNarrowed(filter) || Boolean(filter.cursor || page.next)} />}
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

function deletionWording(count: number): typeof words.delete {
  const { history } = words;

  return {
    action: history.delete(count),
    question: history.deleteQuestion(count),
    consequence: history.deleteConsequence,
    dismiss: history.keep,
  };
}
