import type { JSX } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import type { UserRun } from '../../access/access.ts';
import { call } from '../api/client.ts';
import { Button } from '../components/button.tsx';
import { ConfirmedButton } from '../components/confirmed-button.tsx';
import { ErrorText } from '../components/field.tsx';
import { Icon } from '../components/icon.tsx';
import { formatTime } from '../format.ts';
import { useAction } from '../hooks/use-action.ts';
import type { RunFeed, RunView } from '../live/run-feed.ts';
import { isOwner } from '../run/permissions.ts';
import { ResumeHint } from '../run/resume-hint.tsx';
import { StepMarker } from '../run/step-indicator.tsx';
import { entriesOf, Steps } from '../run/step-list.tsx';
import type { StepState } from '../run/step-state.ts';
import { words } from '../words.ts';

type State = keyof typeof words.rollback.states;

const MARKERS: Record<State, StepState> = {
  available: 'undoing',
  running: 'undoing',
  done: 'undone',
  failed: 'undoFailed',
  dismissed: 'undoFailed',
};

interface RollbackProps {
  view: RunView;
  feed: RunFeed;
  /** Set on the run's own page, which has the undo methods' output already, and where a failure takes the focus. */
  isLive?: boolean;
}

/** A run's rollback, from the offer to its end, with the state and the time of each undo method. */
export function Rollback({ view, feed, isLive }: RollbackProps): JSX.Element | null {
  const run = view.record;
  const state = rollbackStateOf(run);
  const heading = useRef<HTMLHeadingElement>(null);

  // The button that started it has gone, and has taken the focus with it.
  useLayoutEffect(() => {
    const hasLostFocus = state === 'running' && document.activeElement === document.body;
    if (isLive && (state === 'failed' || hasLostFocus)) heading.current?.focus();
  }, [state]);
  if (!state) return null;

  const hasNothingToUndo = state === 'done' && run.undoSteps.length === 0;

  return (
    <section class="card rollback" data-state={MARKERS[state]} data-rollback={state}>
      <div class="outcome">
        <StepMarker state={MARKERS[state]} />
        <div class="outcome-body">
          <h2 ref={heading} tabIndex={-1}>
            {hasNothingToUndo ? words.rollback.nothingUndone : words.rollback.states[state]}
          </h2>
          <p class={state === 'failed' ? undefined : 'muted'}>
            {hasNothingToUndo ? words.rollback.nothing : words.rollback.texts[state]}{' '}
            {state === 'available' && run.expiresAt && words.rollback.until(formatTime(run.expiresAt))}
          </p>
          {run.rollbackError && <pre class="outcome-error">{run.rollbackError.message}</pre>}
          {state === 'running' && run.error && (
            <pre class="outcome-error">
              {words.rollback.cause}: {run.error.message}
            </pre>
          )}
          {(state === 'available' || state === 'failed') && <Controls run={run} feed={feed} />}
        </div>
      </div>
      {run.undoSteps.length > 0 && (
        <Steps run={run} steps={run.undoSteps} entriesOf={(method) => (isLive ? [] : entriesOf(view, method))} />
      )}
    </section>
  );
}

function Controls({ run, feed }: { run: UserRun; feed: RunFeed }): JSX.Element {
  const { id } = run;
  const action = useAction();
  const start = () => call('POST /api/runs/:id/rollback', { id }).then(feed.accept);
  const dismiss = () => call('DELETE /api/runs/:id/rollback', { id }).then(feed.accept);
  const mayStart = run.can?.rollBack;
  const hasFailed = run.rollback === 'failed';

  return (
    <>
      {isOwner(run) && !mayStart && <ResumeHint command={`runs:rollback ${id}`} />}
      <ErrorText message={action.error?.message} />
      <div class="actions">
        {mayStart && !hasFailed && <ConfirmedButton wording={words.rollback.start} onConfirm={start} />}
        {mayStart && hasFailed && (
          <Button look="primary" busy={action.busy} onClick={() => action.perform(start)}>
            <Icon name="retry" />
            {words.rollback.retry}
          </Button>
        )}
        {isOwner(run) && <ConfirmedButton wording={words.rollback.dismiss} onConfirm={dismiss} />}
      </div>
    </>
  );
}

/** A failed rollback that was dismissed keeps its error. */
function rollbackStateOf({ rollback, rollbackError }: UserRun): State | undefined {
  return rollback ?? (rollbackError ? 'dismissed' : undefined);
}
