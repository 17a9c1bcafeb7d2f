import type { ComponentChildren, JSX } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import type { UserRun } from '../../access/access.ts';
import { durationOf } from '../../run/model/attempts.ts';
import { troubleIn } from '../../run/model/record.ts';
import { call } from '../api/client.ts';
import { Button } from '../components/button.tsx';
import { ConfirmedButton } from '../components/confirmed-button.tsx';
import { ErrorText } from '../components/field.tsx';
import { Icon } from '../components/icon.tsx';
import { formatDuration, formatTime, stepTitle } from '../format.ts';
import { useAction } from '../hooks/use-action.ts';
import { words } from '../words.ts';
import { canRetry, isOwner, isRetryable } from './permissions.ts';
import { ResumeHint } from './resume-hint.tsx';
import { StepMarker } from './step-indicator.tsx';
import { hasNamedSteps } from './step-state.ts';

type FinalStatus = 'completed' | 'failed' | 'cancelled' | 'interrupted';

interface OutcomeProps {
  run: UserRun;
  /** Whether it takes the focus when it appears, in place of the question that has just gone. */
  takesFocus?: boolean;
  onRetried: (run: UserRun) => void;
  /** Further actions. */
  children?: ComponentChildren;
}

/** How a run ended, where and why, with a retry if that is possible. A run that has not ended draws nothing. */
export function Outcome(props: OutcomeProps): JSX.Element | null {
  const { status } = props.run;
  if (status === 'queued' || status === 'running' || status === 'waiting') return null;

  return <OutcomeCard key={status} ending={status} {...props} />;
}

function OutcomeCard(props: OutcomeProps & { ending: FinalStatus }): JSX.Element {
  const { run, ending, takesFocus, onRetried, children } = props;
  const card = useRef<HTMLElement>(null);
  const action = useAction();
  const retry = (fresh: boolean) => call('POST /api/runs/:id/retry', { id: run.id, query: { fresh } }).then(onRetried);
  const offersRetry = canRetry(run) && !run.needsFreshRetry;
  const problem = run.error?.code === 'cancelled' ? troubleIn(run.error) : run.error?.message;
  const rejection = run.standingRejection;
  const hasUndone = run.rollback === 'done' && run.undoSteps.length > 0;
  const { retryUntil } = hasUndone ? words.rollback : words.run;
  const summary = summaryOf(run, ending);

  useLayoutEffect(() => {
    if (!takesFocus || run.rollback === 'failed') return;

    card.current?.scrollIntoView({ block: 'nearest' });
    card.current?.querySelector('h2')?.focus();
  }, []);

  return (
    <section ref={card} class="card outcome" data-state={ending}>
      <StepMarker state={ending} />
      <div class="outcome-body">
        <h2 tabIndex={-1}>{words.outcome[ending]}</h2>
        {summary && <p class="muted">{summary}</p>}
        {ending === 'completed' && run.failedItems > 0 && (
          <p class="outcome-error" data-state="interrupted">
            {words.batch.completedWith(run.failedItems)}
          </p>
        )}
        {run.cancelledBy && <p class="muted">{words.outcome.cancelledBy(run.cancelledBy.name)}</p>}
        {problem && <pre class="outcome-error">{problem}</pre>}
        {canRetry(run) && run.needsFreshRetry && !hasUndone && <p>{words.run.needsFreshRetry}</p>}
        {isRetryable(run) && isOwner(run) && run.needsFreshRetry && hasUndone && <RetryChoice run={run} />}
        {offersRetry && rejection && <p class="muted">{words.approval.stands(rejection.by.name)}</p>}
        {offersRetry && run.expiresAt && <p class="muted">{retryUntil(formatTime(run.expiresAt))}</p>}
        {isRetryable(run) && isOwner(run) && !canRetry(run) && (
          <ResumeHint command={`runs:retry ${run.id}${run.needsFreshRetry ? ' --fresh' : ''}`} />
        )}
        <ErrorText message={action.error?.message} />
        <div class="actions">
          {offersRetry && (
            <Button
              look={rejection ? 'plain' : 'primary'}
              busy={action.busy}
              onClick={() => action.perform(() => retry(false))}
            >
              <Icon name="retry" />
              {words.run.retry}
            </Button>
          )}
          {canRetry(run) && run.needsFreshRetry && (
            <ConfirmedButton
              wording={hasUndone ? freshRetryWording(run) : words.freshRetry}
              onConfirm={() => retry(true)}
            />
          )}
          {children}
        </div>
      </div>
    </section>
  );
}

/** Why a plain retry is refused after a rollback, and the two ways on. Only a terminal can reuse the work in doubt. */
function RetryChoice({ run }: { run: UserRun }): JSX.Element {
  return (
    <>
      <p>
        {words.rollback.needsFreshRetry} <span lang="en">{run.needsFreshRetry}</span>
      </p>
      <p class="muted">{words.rollback.freshRetry.consequence}</p>
      <p class="resume-hint">
        {words.rollback.reuse} <code>runs:retry {run.id} --reuse</code>
      </p>
    </>
  );
}

/** The dialog hides the page, so it repeats the reason, which names the steps. */
function freshRetryWording({ needsFreshRetry }: UserRun): typeof words.freshRetry {
  const { question, consequence } = words.rollback.freshRetry;

  return { ...words.freshRetry, question, consequence: `${needsFreshRetry} ${consequence}` };
}

function summaryOf(run: UserRun, ending: FinalStatus): string | undefined {
  if (ending === 'completed') {
    if (!run.finishedAt) return undefined;

    return words.outcome.completedIn(formatDuration(durationOf(run, run.attempts)));
  }

  const step = ending === 'cancelled' ? run.cancelledAtStep : run.failedAtStep;

  return step && hasNamedSteps(run) ? words.outcome[`${ending}At`](stepTitle(step)) : undefined;
}
