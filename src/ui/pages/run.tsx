import type { JSX } from 'preact';
import type { UserRun } from '../../access/access.ts';
import { singleLine } from '../../base/escapes.ts';
import { hasEnded } from '../../run/model/record.ts';
import { addresses, resolve } from '../addresses.ts';
import { call } from '../api/client.ts';
import { onward, temporary } from '../api/state.ts';
import { ConfirmedButton } from '../components/confirmed-button.tsx';
import { ErrorText } from '../components/field.tsx';
import { BackLink, Link } from '../components/link.tsx';
import { PageHeader } from '../components/page-header.tsx';
import { Pending } from '../components/states.tsx';
import { StatusBadge } from '../components/status-badge.tsx';
import { useFollowEnd } from '../hooks/use-follow-end.ts';
import { useNotifications } from '../live/notifications.ts';
import { useRunFeed } from '../live/run-feed.ts';
import { ClosedApproval } from '../run/closed-approval.tsx';
import { History } from '../run/history.tsx';
import { OpenPrompts } from '../run/open-prompts.tsx';
import { Outcome } from '../run/outcome.tsx';
import { canAnswer, canCancel, canRetry, canStopRollback } from '../run/permissions.ts';
import { QueueNotice } from '../run/queue-notice.tsx';
import { RunAgain } from '../run/run-again.tsx';
import { hasBackgroundWork } from '../run/runbook-features.ts';
import { StepIndicator } from '../run/step-indicator.tsx';
import { hasNamedSteps } from '../run/step-state.ts';
import { useParent } from '../run/use-parent.ts';
import { Result } from '../run/values.tsx';
import { words } from '../words.ts';
import { NotFoundPage } from './not-found.tsx';
import { isRunbookUnavailable, useRunbook } from './use-runbook.ts';

/** A run as it happens: its steps, its output, and all that it waits for. */
export function RunPage({ id }: { id: string }): JSX.Element {
  const feed = useRunFeed(id);
  useNotifications(feed.view.value);
  useFollowEnd(feed.view.value?.record.status === 'running');

  const view = feed.view.value;
  const runbook = useRunbook(view?.record);
  const parent = useParent(view?.record);
  const error = feed.error.value;
  const asked = view?.record.prompts.find((prompt) => prompt.kind === 'approval' && canAnswer(view.record, prompt));
  if (error?.status === 404 && asked) return <ClosedApproval runId={id} promptId={asked.id} />;
  if (error?.status === 404) return <NotFoundPage subject="run" />;
  if (!view) return <Pending resource={{ error, reload: feed.refresh }} />;

  const run = view.record;
  const lost = feed.ownAnswers.noticeFor(run);
  const notice = lost && (
    <p class="notice" role="alert">
      {lost}
    </p>
  );
  const query = { promptId: run.prompt?.id };
  const reset = () => call('POST /api/runs/:id/reset', { id, query }).then(feed.accept);
  const cancel = () => call('POST /api/runs/:id/cancel', { id }).then(feed.accept);
  const stopRollback = () => call('POST /api/runs/:id/rollback/stop', { id }).then(feed.accept);

  return (
    <>
      <BackLink href={addresses.commands()}>{words.commands.back}</BackLink>
      <PageHeader
        title={run.command}
        code
        tabTitle={singleLine(view.transcript.title)}
        lead={run.description}
        badge={<StatusBadge run={run} />}
      >
        {!temporary.value && (
          <Link class="button plain" href={addresses.execution(id)}>
            {words.run.details}
          </Link>
        )}
        {run.prompt?.reset && run.allowed.includes('answer') && (
          <ConfirmedButton wording={words.reset} onConfirm={reset} />
        )}
        {canCancel(run) && <ConfirmedButton wording={cancelWording(run)} onConfirm={cancel} />}
        {canStopRollback(run) && <ConfirmedButton wording={words.rollback.stop} onConfirm={stopRollback} />}
      </PageHeader>
      {isRunbookUnavailable.value && <p class="notice page-notice">{words.waits.outdated}</p>}
      {runbook && parent.data && <runbook.ParentLink parent={parent.data} />}
      <div class={hasNamedSteps(run) ? 'run with-steps' : 'run'}>
        {hasNamedSteps(run) && <StepIndicator run={run} />}
        <div class="stack">
          <History
            view={view}
            drawBatches={(batches) => runbook && <runbook.Batches run={run} feed={feed} batches={batches} />}
          >
            {notice}
            <OpenPrompts run={run} feed={feed} />
            {runbook && <runbook.Waits run={run} feed={feed} />}
            <Working run={run} />
          </History>
          {runbook && <runbook.Children run={run} />}
          <ErrorText message={error?.status ? error.message : undefined} />
          <Result value={run.result} />
          {hasEnded(run.status) && notice}
          <Outcome run={run} takesFocus onRetried={feed.accept}>
            {temporary.value ? (
              <ExitLink run={run} />
            ) : (
              <Link
                class={canRetry(run) || run.rollback === 'failed' ? 'button plain' : 'button primary'}
                href={addresses.commands()}
              >
                {words.run.startNew}
              </Link>
            )}
            <RunAgain run={run} />
          </Outcome>
          {runbook && <runbook.Rollback view={view} feed={feed} isLive />}
        </div>
      </div>
    </>
  );
}

/** Where to go after a guest's run. These are full page loads, because the server decides where they lead. */
function ExitLink({ run }: { run: UserRun }): JSX.Element | null {
  // The end of a child is not that of the guest's run.
  if (run.parentId) return null;
  if (!onward.value) return <p class="muted">{words.run.closeTab}</p>;
  if (run.status === 'interrupted') return null;

  const isDone = run.status === 'completed';
  return (
    <a
      class={canRetry(run) ? 'button plain' : 'button primary'}
      href={isDone ? onward.value : resolve('./', { after: run.id })}
    >
      {isDone ? words.installer.onward : words.installer.again}
    </a>
  );
}

/** Says that a run is working or queued, unless something else on the page shows what it is doing. */
function Working({ run }: { run: UserRun }): JSX.Element | null {
  if (run.status === 'waiting' || (run.status === 'running' && hasBackgroundWork(run))) return null;

  return (
    <>
      <p class="working">
        <span class="spinner" />
        {run.status === 'queued' ? words.run.queued : words.run.working}
      </p>
      {run.status === 'queued' && <QueueNotice runId={run.id} />}
    </>
  );
}

function cancelWording({ rollbackMode, status }: UserRun): typeof words.cancel {
  // An interrupted run is rolled back only on request.
  const rollsBack = rollbackMode === 'auto' && status !== 'interrupted';
  return rollsBack ? { ...words.cancel, consequence: words.rollback.cancelUndoes } : words.cancel;
}
