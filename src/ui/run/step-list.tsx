import type { JSX } from 'preact';
import type { UserRun } from '../../access/access.ts';
import { textEvent } from '../../output/events.ts';
import { stoppedTime } from '../../run/model/attempts.ts';
import { Duration } from '../components/time.tsx';
import type { RunView } from '../live/run-feed.ts';
import type { Entry } from '../live/transcript.ts';
import { words } from '../words.ts';
import { Entries } from './entries.tsx';
import { LogLink } from './history.tsx';
import { canDownload } from './permissions.ts';
import { sectionsOf } from './sections.ts';
import { StepMarker } from './step-indicator.tsx';
import { endOf, hasNamedSteps, stateOf, titleOf } from './step-state.ts';
import { Panel } from './values.tsx';

/** Each step of a run with its state, duration and recorded output. A plain command has just its output. */
export function StepList({ view }: { view: RunView }): JSX.Element {
  const run = view.record;
  const logLink = <LogLink runId={run.id} />;
  const notice = view.transcript.trimmed && <p class="card-note">{words.run.trimmed}</p>;

  if (!hasNamedSteps(run)) {
    const entries = entriesOf(view, 'handle');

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
      <Steps run={run} steps={run.steps} entriesOf={(step) => entriesOf(view, step)} />
    </Panel>
  );
}

/** A step's output. Where the page has dropped its events, the record still has the end of its text. */
export function entriesOf({ record, transcript }: RunView, step: string): Entry[] {
  const own = transcript.entries.filter((entry) => entry.step === step && entry.type !== 'answer');
  const text = record.stepOutputs[step];
  if (own.length > 0 || !text?.trim()) return sectionsOf(own, record).flatMap((section) => section.entries);

  return [{ type: 'output', number: 0, step, output: textEvent('stdout', text), weight: 0 }];
}

interface StepsProps {
  run: UserRun;
  /** Steps, or undo methods. */
  steps: string[];
  entriesOf: (step: string) => Entry[];
}

export function Steps({ run, steps, entriesOf }: StepsProps): JSX.Element {
  return (
    <ol class="step-list">
      {steps.map((step, index) => (
        <Step key={step} run={run} step={step} position={index + 1} entries={entriesOf(step)} />
      ))}
    </ol>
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
  const period = times && { startedAt: times.startedAt, finishedAt: endOf(run, step) };

  return (
    <li data-state={state}>
      <div class="step-row">
        <StepMarker state={state} position={position} />
        <h3>{titleOf(run, step)}</h3>
        <span class={state === 'completed' ? 'visually-hidden' : 'step-state'}>{words.stepStates[state]}</span>
        {period && (
          <Duration {...period} stoppedFor={stoppedTime(period, run.attempts)} ongoing={state === 'current'} />
        )}
      </div>
      <Entries entries={entries} context={{ runId: run.id, canDownload: canDownload(run), headingLevel: 4 }} />
    </li>
  );
}
