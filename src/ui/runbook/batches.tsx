import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { UserRun } from '../../access/access.ts';
import { formatRate } from '../../output/amounts.ts';
import { type Batch, hasEnded } from '../../run/model/record.ts';
import { call, urlOf } from '../api/client.ts';
import { Announcement } from '../components/announcement.tsx';
import { Button } from '../components/button.tsx';
import { ErrorText } from '../components/field.tsx';
import { Icon } from '../components/icon.tsx';
import { Badge } from '../components/status-badge.tsx';
import { formatDuration, withLocalNumbers } from '../format.ts';
import { useAction } from '../hooks/use-action.ts';
import type { RunFeed } from '../live/run-feed.ts';
import { canDownload, isOwner, isRetryable } from '../run/permissions.ts';
import { isUndone } from '../run/step-state.ts';
import { DetailList } from '../run/summary.tsx';
import { formatNumber, words } from '../words.ts';
import { ItemList } from './item-list.tsx';

interface BatchProps {
  run: UserRun;
  feed: RunFeed;
  batch: Batch;
}

/** A card for each call of `each()`. */
export function Batches({ run, feed, batches }: Omit<BatchProps, 'batch'> & { batches: Batch[] }): JSX.Element {
  return (
    <>
      {batches.map((batch) =>
        // The record marks a batch as replaced only when the whole rollback has succeeded.
        batch.state === 'replaced' || isUndone(run, batch.step) ? (
          <PastBatchCard key={batch.id} run={run} feed={feed} batch={{ ...batch, state: 'replaced' }} />
        ) : (
          <BatchCard key={batch.id} run={run} feed={feed} batch={batch} />
        ),
      )}
    </>
  );
}

function BatchCard({ run, feed, batch }: BatchProps): JSX.Element {
  const [showsItems, setShowsItems] = useState(false);
  const { label, state } = batch;
  const stateText = words.batch.states[state];

  return (
    // biome-ignore lint/a11y/useSemanticElements: a fieldset is for form controls, and a batch may have none.
    <div class="card batch" role="group" aria-label={label} data-state={colorOf(batch)}>
      <div class="batch-heading">
        <span class="wait-label">{label}</span>
        <Badge state={colorOf(batch)} text={stateText} />
        <Announcement text={state === 'running' ? undefined : `${label}: ${stateText}`} />
      </div>
      <Bar batch={batch} />
      <DetailList rows={figuresOf(batch)} />
      {state === 'paused' && <p class="muted">{words.batch.pausedText}</p>}
      <Controls run={run} feed={feed} batch={batch} />
      <details onToggle={(event) => setShowsItems(event.currentTarget.open)}>
        <summary>{words.batch.items}</summary>
        {showsItems && <ItemList runId={run.id} batch={batch} />}
      </details>
    </div>
  );
}

/** A batch that no longer counts is folded away, and still tells what was done to each item. */
function PastBatchCard({ run, feed, batch }: BatchProps): JSX.Element {
  const [isOpen, setOpen] = useState(false);
  // A fresh retry replaces a batch too, and undoes nothing.
  const [stateText, note] = isUndone(run, batch.step)
    ? [words.stepStates.undone, words.batch.undoneText]
    : [words.batch.states.replaced, words.batch.replacedText];

  return (
    // biome-ignore lint/a11y/useSemanticElements: a fieldset is for form controls, and a batch may have none.
    <div class="card batch" role="group" aria-label={batch.label} data-state="replaced">
      <div class="batch-heading">
        <span class="wait-label">{batch.label}</span>
        <Badge state="replaced" text={stateText} />
      </div>
      <details onToggle={(event) => setOpen(event.currentTarget.open)}>
        <summary>{words.batch.pastItems}</summary>
        {isOpen && (
          <div class="batch-items">
            <p class="muted">{note}</p>
            <DetailList rows={figuresOf(batch)} />
            <Controls run={run} feed={feed} batch={batch} />
            <ItemList runId={run.id} batch={batch} />
          </div>
        )}
      </details>
    </div>
  );
}

/** Without a total it is indeterminate, but only while the work goes on. */
function Bar({ batch }: { batch: Batch }): JSX.Element {
  const { label, state, total, done, failed } = batch;
  if (total === null && state === 'running') return <progress key="unknown" aria-label={label} />;

  const share = total ? (done + failed) / total : Number(state === 'finished');
  return <progress key="known" aria-label={label} max={1} value={share} />;
}

function Controls({ run, feed, batch }: BatchProps): JSX.Element {
  const action = useAction();
  const target = { id: run.id, batchId: batch.id };
  const isPaused = batch.state === 'paused';
  const control = (verb: 'pause' | 'resume' | 'retry') => () =>
    action.perform(() => call(`POST /api/runs/:id/batches/:batchId/${verb}`, target).then(feed.accept));

  return (
    <>
      <ErrorText message={action.error?.message} />
      <div class="actions">
        {isOwner(run) && (isPaused || batch.state === 'running') && (
          <Button
            look={isPaused ? 'primary' : 'plain'}
            busy={action.busy}
            onClick={control(isPaused ? 'resume' : 'pause')}
          >
            {isPaused ? words.batch.resume : words.batch.pause}
          </Button>
        )}
        {canRetryItems(run, batch) && (
          <Button busy={action.busy} onClick={control('retry')}>
            <Icon name="retry" />
            {words.batch.retry}
          </Button>
        )}
        {canDownload(run) && (
          <a class="button plain" href={urlOf('GET /api/runs/:id/batches/:batchId/items.csv', target)} download>
            <Icon name="download" />
            {words.batch.download}
          </a>
        )}
      </div>
    </>
  );
}

/** Once the run has left the batch's step, later steps have used its results. */
function canRetryItems(run: UserRun, { failed, state, step }: Batch): boolean {
  const isInStep = run.currentStep === step && (!hasEnded(run.status) || isRetryable(run));

  return run.can?.retryItems === true && failed > 0 && state !== 'replaced' && isInStep;
}

function colorOf({ state, failed }: Batch): string {
  if (state === 'finished') return failed > 0 ? 'interrupted' : 'completed';

  return state === 'stopped' && failed > 0 ? 'failed' : state;
}

function figuresOf({ state, total, done, failed, rate, remaining }: Batch): [string, string][] {
  const counts: [string, string][] = [
    [words.batch.done, total === null ? formatNumber(done) : words.batch.share(done, total)],
    [words.batch.failed, formatNumber(failed)],
  ];
  if (state !== 'running') return counts;

  return [
    ...counts,
    [words.batch.rate, rate === null ? '–' : withLocalNumbers(formatRate(rate))],
    [words.batch.left, remaining === null ? '–' : formatDuration(Math.max(1, Math.round(remaining / 1000)) * 1000)],
  ];
}
