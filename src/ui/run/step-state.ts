import { hasEnded, type RunRecord } from '../../run/model/record.ts';

export type StepState = 'pending' | 'current' | 'completed' | 'failed' | 'cancelled' | 'interrupted';

export function stateOf(run: RunRecord, step: string): StepState {
  if (run.status === 'cancelled' && run.cancelledAtStep === step) return 'cancelled';
  if ((run.status === 'failed' || run.status === 'interrupted') && run.failedAtStep === step) return run.status;
  if (run.stepTimes[step]?.finishedAt) return 'completed';

  return run.currentStep === step && !hasEnded(run.status) ? 'current' : 'pending';
}

/** Whether a run has steps worth naming. A plain command has only `handle`. */
export function hasNamedSteps({ steps }: Pick<RunRecord, 'steps'>): boolean {
  return steps.some((step) => step !== 'handle');
}
