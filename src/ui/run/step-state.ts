import { hasEnded, type RunRecord } from '../../run/model/record.ts';
import { stepTitle } from '../format.ts';
import { words } from '../words.ts';

export type StepState = keyof typeof words.stepStates;

/** The state of one of a run's steps, or of one of its undo methods. */
export function stateOf(run: RunRecord, step: string): StepState {
  if (undoneBy(run, step)) return undoStateOf(run, step);

  // A run that rolls back is open again, and keeps the step at which it had stopped.
  if (run.cancelledAtStep === step) return 'cancelled';
  if (run.failedAtStep === step) return run.status === 'interrupted' ? 'interrupted' : 'failed';

  const undo = run.undoSteps.find((method) => undoneBy(run, method) === step);
  const undoState = undo && undoStateOf(run, undo);
  if (undoState === 'completed') return 'undone';
  if (undoState === 'current') return 'undoing';
  if (undoState === 'failed') return 'undoFailed';
  if (run.stepTimes[step]?.finishedAt) return 'completed';

  return isCurrent(run, step) ? 'current' : 'pending';
}

function undoStateOf(run: RunRecord, method: string): StepState {
  const times = run.stepTimes[method];
  if (times?.finishedAt) return 'completed';
  if (isCurrent(run, method)) return 'current';

  return times && run.rollback !== 'running' ? 'failed' : 'pending';
}

/** When a step that has started came to an end. One that did not finish stopped with its run, or before the rollback. */
export function endOf(run: RunRecord, step: string): string | null {
  const finishedAt = run.stepTimes[step]?.finishedAt;
  const rollbackStart = run.stepTimes[run.undoSteps[0] ?? '']?.startedAt;
  if (finishedAt || !rollbackStart || undoneBy(run, step)) return finishedAt ?? run.finishedAt;

  return (run.failedAtStep === step && run.attempts.at(-1)?.failedAt) || rollbackStart;
}

function isCurrent({ currentStep, status }: RunRecord, step: string): boolean {
  return currentStep === step && !hasEnded(status);
}

/** The step that a method undoes. Undefined for a step, whatever it is called. */
export function undoneBy({ steps }: Pick<RunRecord, 'steps'>, method: string): string | undefined {
  if (steps.includes(method)) return undefined;

  return steps.find((step) => method === `undo${step.charAt(0).toUpperCase()}${step.slice(1)}`);
}

/** Whether a step's undo method has finished. The step at which the run stopped keeps its own state all the same. */
export function isUndone(run: RunRecord, step: string): boolean {
  return run.undoSteps.some((method) => undoneBy(run, method) === step && run.stepTimes[method]?.finishedAt);
}

/** The title of a step or of an undo method. */
export function titleOf(run: Pick<RunRecord, 'steps'>, step: string): string {
  const undone = undoneBy(run, step);

  return undone ? words.rollback.undo(stepTitle(undone)) : stepTitle(step);
}

/** Whether a run has steps worth naming. A plain command has only `handle`. */
export function hasNamedSteps({ steps }: Pick<RunRecord, 'steps'>): boolean {
  return steps.some((step) => step !== 'handle');
}
