import type { JSX } from 'preact';
import { addresses } from '../addresses.ts';
import { call } from '../api/client.ts';
import { ConfirmedButton } from '../components/confirmed-button.tsx';
import { BackLink, Link } from '../components/link.tsx';
import { PageHeader } from '../components/page-header.tsx';
import { Pending } from '../components/states.tsx';
import { StatusBadge } from '../components/status-badge.tsx';
import { useRunFeed } from '../live/run-feed.ts';
import { navigate } from '../router.ts';
import { Attempts } from '../run/attempts.tsx';
import { EarlierRollback } from '../run/earlier-rollback.tsx';
import { Outcome } from '../run/outcome.tsx';
import { canAnswer, canDelete, canGoOn } from '../run/permissions.ts';
import { QueueNotice } from '../run/queue-notice.tsx';
import { RunAgain } from '../run/run-again.tsx';
import { StepList } from '../run/step-list.tsx';
import { Answers, RunSummary } from '../run/summary.tsx';
import { Timeline } from '../run/timeline.tsx';
import { useParent } from '../run/use-parent.ts';
import { NamedValues, Panel, Result, TextPanel } from '../run/values.tsx';
import { words } from '../words.ts';
import { NotFoundPage } from './not-found.tsx';
import { isRunbookUnavailable, useRunbook } from './use-runbook.ts';

export function ExecutionPage({ id }: { id: string }): JSX.Element {
  const feed = useRunFeed(id);

  const view = feed.view.value;
  const runbook = useRunbook(view?.record);
  const parent = useParent(view?.record);
  const error = feed.error.value;
  if (error?.status === 404) return <NotFoundPage subject="run" />;
  if (!view) return <Pending resource={{ error, reload: feed.refresh }} />;

  const run = view.record;
  const awaitsAnswer = run.prompts.some((prompt) => canAnswer(run, prompt));
  const isKeptForParent = run.parentId !== null && (parent.data ? canGoOn(parent.data) : !parent.error);

  async function remove(): Promise<void> {
    await call('DELETE /api/runs/:id', { id });
    navigate(addresses.executions(), { replace: true });
  }

  return (
    <>
      <BackLink href={addresses.executions()}>{words.executions.back}</BackLink>
      <PageHeader title={run.command} code lead={run.description} badge={<StatusBadge run={run} />}>
        <Link class={awaitsAnswer ? 'button primary' : 'button plain'} href={addresses.run(id)}>
          {awaitsAnswer ? words.execution.continue : words.execution.open}
        </Link>
        <RunAgain run={run} />
        {canDelete(run) && !isKeptForParent && <ConfirmedButton wording={words.delete} onConfirm={remove} />}
      </PageHeader>
      {isRunbookUnavailable.value && <p class="notice page-notice">{words.waits.outdated}</p>}
      {runbook && parent.data && <runbook.ParentLink parent={parent.data} />}
      {run.status === 'queued' && <QueueNotice runId={id} />}
      <div class="execution">
        <div class="stack">
          {run.status !== 'completed' && <Outcome run={run} onRetried={() => navigate(addresses.run(id))} />}
          {runbook && (
            <>
              <runbook.Rollback view={view} feed={feed} />
              <runbook.Waits run={run} feed={feed} />
              <runbook.Batches run={run} feed={feed} batches={run.batches} />
              <runbook.Children run={run} />
            </>
          )}
          {run.stack && <TextPanel title={words.execution.stack} text={run.stack} />}
          <Attempts run={run} />
          <Timeline run={run} />
          <StepList view={view} />
          <EarlierRollback view={view} />
          <Result value={run.result} />
          <Panel title={words.execution.answers}>
            <Answers answers={run.answers} />
          </Panel>
          <Panel title={words.execution.input}>
            <NamedValues values={run.input} empty={words.execution.noInput} />
          </Panel>
          <Panel title={words.execution.context}>
            <NamedValues values={run.context} empty={words.execution.noContext} />
          </Panel>
        </div>
        <Panel title={words.execution.summary}>
          <RunSummary run={run} />
        </Panel>
      </div>
    </>
  );
}
