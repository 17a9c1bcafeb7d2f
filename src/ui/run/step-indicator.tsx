import type { JSX } from 'preact';
import type { RunRecord } from '../../run/model/record.ts';
import { Icon, type IconName } from '../components/icon.tsx';
import { stepTitle } from '../format.ts';
import { words } from '../words.ts';
import { type StepState, stateOf } from './step-state.ts';

const ICONS: Partial<Record<StepState, IconName>> = {
  completed: 'check',
  failed: 'cross',
  cancelled: 'dash',
  interrupted: 'alert',
  undoing: 'retry',
  undone: 'retry',
  undoFailed: 'alert',
};

/** All the steps of a flow, and where the run stands among them. */
export function StepIndicator({ run }: { run: RunRecord }): JSX.Element {
  const position = run.currentStep === null ? run.steps.length : run.steps.indexOf(run.currentStep) + 1;

  return (
    <div class="step-indicator">
      <p class="eyebrow">
        {run.rollback === 'running'
          ? words.rollback.states.running
          : words.run.position(Math.max(position, 1), run.steps.length)}
      </p>
      <ol aria-label={words.run.steps}>
        {run.steps.map((step, index) => {
          const state = stateOf(run, step);

          return (
            <li key={step} data-state={state} aria-current={state === 'current' ? 'step' : undefined}>
              <StepMarker state={state} position={index + 1} />
              <span class="step-name">{stepTitle(step)}</span>
              <span class="visually-hidden">, {words.stepStates[state]}</span>
            </li>
          );
        })}
      </ol>
    </div>
  );
}

/** A step's number, or a sign for how it ended. It takes its colour from the nearest `data-state`. */
export function StepMarker({ state, position }: { state: StepState; position?: number }): JSX.Element {
  const icon = ICONS[state];

  return (
    <span class="marker" aria-hidden="true">
      {icon ? <Icon name={icon} /> : position}
    </span>
  );
}
