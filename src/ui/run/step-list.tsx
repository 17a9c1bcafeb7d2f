import type { JSX } from 'preact';
import type { RunRecord } from '../../run/record.ts';
import { Duration } from '../components/time.tsx';
import { stepTitle } from '../format.ts';
import { Log } from '../output/output-block.tsx';
import { words } from '../words.ts';
import { LogLink } from './history.tsx';
import { StepMarker } from './step-indicator.tsx';
import { hasNamedSteps, stateOf } from './step-state.ts';
import { Panel } from './values.tsx';

/** Each step of a run with its state, duration and recorded output. A plain command has just its output. */
export function StepList({ run }: { run: RunRecord }): JSX.Element {
  const logLink = <LogLink runId={run.id} />;

  if (!hasNamedSteps(run)) {
    const output = run.stepOutputs.handle;

    return (
      <Panel title={words.run.output} aside={logLink}>
        {output?.trim() ? <Log>{output}</Log> : <p class="card-note">{words.execution.noOutput}</p>}
      </Panel>
    );
  }

  return (
    <Panel title={words.run.steps} aside={logLink}>
      <ol class="step-list">
        {run.steps.map((step, index) => (
          <Step key={step} run={run} step={step} position={index + 1} />
        ))}
      </ol>
    </Panel>
  );
}

function Step({ run, step, position }: { run: RunRecord; step: string; position: number }): JSX.Element {
  const state = stateOf(run, step);
  const times = run.stepTimes[step];
  const output = run.stepOutputs[step];
  const stoppedAt = state === 'current' ? null : run.finishedAt;

  return (
    <li data-state={state}>
      <div class="step-row">
        <StepMarker state={state} position={position} />
        <h3>{stepTitle(step)}</h3>
        <span class={state === 'completed' ? 'visually-hidden' : 'step-state'}>{words.stepStates[state]}</span>
        {times && (
          <Duration
            startedAt={times.startedAt}
            finishedAt={times.finishedAt ?? stoppedAt}
            ongoing={state === 'current'}
          />
        )}
      </div>
      {output?.trim() && <Log>{output}</Log>}
    </li>
  );
}
