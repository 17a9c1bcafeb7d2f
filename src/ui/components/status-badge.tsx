import type { JSX } from 'preact';
import type { RunRecord } from '../../run/model/record.ts';
import { words } from '../words.ts';

/** A summary may lack `undoSteps`. */
type BadgedRun = Pick<RunRecord, 'status' | 'waits' | 'rollback' | 'failedItems'> & { undoSteps?: string[] };

/** Of several waits, the badge names the one that is most likely to need a person. */
const BY_URGENCY = ['prompt', 'batch', 'callback', 'children', 'timer'] as const;

const ROLLBACK_COLORS = { running: 'undoing', done: 'undone', failed: 'undoFailed' };

/** A run's status, and what that alone would hide: a rollback, and failed items. Only a prompt reads as "Waiting". */
export function StatusBadge({ run }: { run: BadgedRun }): JSX.Element {
  const { status, waits, rollback, failedItems } = run;
  const hadNothingToUndo = rollback === 'done' && run.undoSteps?.length === 0;
  const kind = status === 'waiting' ? BY_URGENCY.find((each) => waits.some((wait) => wait.kind === each)) : undefined;

  return (
    <span class="badges">
      {kind && kind !== 'prompt' ? (
        <Badge state={kind === 'batch' ? 'paused' : 'running'} text={words.waitingFor[kind]} />
      ) : (
        <Badge state={status} text={words.statuses[status]} />
      )}
      {rollback && rollback !== 'available' && !hadNothingToUndo && (
        <Badge state={ROLLBACK_COLORS[rollback]} text={words.rollback.states[rollback]} />
      )}
      {failedItems > 0 && <Badge state="interrupted" text={words.batch.failedItems(failedItems)} />}
    </span>
  );
}

/** `state` gives its colour. */
export function Badge({ state, text }: { state: string; text: string }): JSX.Element {
  return (
    <span class="badge" data-state={state}>
      {text}
    </span>
  );
}
