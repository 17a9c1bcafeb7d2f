import type { JSX } from 'preact';
import type { UserRun } from '../../access/access.ts';
import { textEvent } from '../../output/events.ts';
import { stoppedTime } from '../../run/model/attempts.ts';
import { Duration } from '../components/time.tsx';
import { stepTitle } from '../format.ts';
import type { RunView } from '../live/run-feed.ts';
import type { Entry } from '../live/transcript.ts';
import { words } from '../words.ts';
import { Entries } from './entries.tsx';
import { LogLink } from './history.tsx';
import { canDownload } from './permissions.ts';
import { sectionsOf } from './sections.ts';
import { StepMarker } from './step-indicator.tsx';
import { hasNamedSteps, stateOf } from './step-state.ts';
import { Panel } from './values.tsx';

/** Each step of a run with its state, duration and recorded output. A plain command has just its output. */
export function StepList({ view }: { view: RunView }): JSX.Element {
  const run = view.record;
  const logLink = <LogLink runId={run.id} />;
  const notice = view.transcript.trimmed && <p class="card-note">{words.run.trimmed}</p>;
  const sections = sectionsOf(view.transcript.entries.filter((entry) => entry.type !== 'answer'));

  /** Where the page has dropped a step's events, the record still has the end of its text. */
  function entriesOf(step: string): Entry[] {
    const entries = sections.find((section) => section.step === step)?.entries;
    const text = run.stepOutputs[step];
    if (entries || !text?.trim()) return entries ?? [];

    return [{ type: 'output', number: 0, step, output: textEvent('stdout', text), weight: 0 }];
  }

  if (!hasNamedSteps(run)) {
    const entries = entriesOf('handle');

    return (
      <Panel title={words.run.output} aside={logLink}>
        {notice}
        <Entries entries={entries} context={{ runId: run.id, canDownload: canDownload(run), headingLevel: 3 }} />
        {entries.length === 0 && <p class="card-note">{words.execution.noOutput}</p>}
      </Panel>
    );
  }

  return (
    <Panel title={words.run.steps} aside={logLink}>
      {notice}
      <ol class="step-list">
        {run.steps.map((step, index) => (
          <Step key={step} run={run} step={step} position={index + 1} entries={entriesOf(step)} />
        ))}
      </ol>
    </Panel>
  );
}

interface StepProps {
  run: UserRun;
  step: string;
  position: number;
  entries: Entry[];
}

function Step({ run, step, position, entries }: StepProps): JSX.Element {
  const state = stateOf(run, step);
  const times = run.stepTimes[step];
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
            stoppedFor={stoppedTime(times, run.attempts)}
            ongoing={state === 'current'}
          />
        )}
      </div>
      <Entries entries={entries} context={{ runId: run.id, canDownload: canDownload(run), headingLevel: 4 }} />
    </li>
  );
}
