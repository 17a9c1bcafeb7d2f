import type { JSX } from 'preact';
import { printable } from '../../base/escapes.ts';
import { formatRate, formatSteps, fractionOf } from '../../output/amounts.ts';
import type { ActivityEvent } from '../../output/events.ts';
import { Announcement } from '../components/announcement.tsx';
import { formatDuration, withLocalNumbers } from '../format.ts';
import { StepMarker } from '../run/step-indicator.tsx';
import { words } from '../words.ts';
import { Log } from './log.tsx';

type State = keyof typeof words.output.activityStates;

/** A spinner, a progress bar or a task. A screen reader is told of its end, not of each step. */
export function Activity({ activity, stopped }: { activity: ActivityEvent; stopped?: boolean }): JSX.Element {
  const state = stateOf(activity, stopped);
  const label = printable(activity.label);
  const ending = state === 'running' ? undefined : words.output.activityStates[state];
  const log = activity.log.length > 0 && <Log>{printable(activity.log.join('\n'))}</Log>;

  return (
    <div class="activity" data-state={state}>
      {state === 'running' ? <span class="spinner" /> : <StepMarker state={state} />}
      <div class="activity-heading">
        <span class="activity-label">{label}</span>
        {ending && state !== 'completed' && <span class="step-state">{ending}</span>}
        <span class="activity-figures">{figuresOf(activity, state).join(' · ')}</span>
      </div>
      {activity.look === 'progress' && <Bar fraction={fractionOf(activity)} state={state} label={label} />}
      {activity.hint && <p class="activity-hint">{printable(activity.hint)}</p>}
      {log && state === 'completed' ? (
        <details>
          <summary>{words.output.log}</summary>
          {log}
        </details>
      ) : (
        log
      )}
      <Announcement text={ending && `${label}: ${ending}`} />
    </div>
  );
}

/** Without a total it is indeterminate, but only while the work goes on. */
function Bar({ fraction, state, label }: { fraction: number | null; state: State; label: string }): JSX.Element {
  const name = label || words.output.activityStates[state];
  if (fraction === null && state === 'running') return <progress key="unknown" aria-label={name} />;

  return <progress key="known" aria-label={name} max={1} value={fraction ?? (state === 'completed' ? 1 : 0)} />;
}

function stateOf({ state }: ActivityEvent, stopped: boolean | undefined): State {
  if (state === 'done') return 'completed';
  if (state === 'failed') return 'failed';

  return stopped ? 'cancelled' : 'running';
}

function figuresOf(activity: ActivityEvent, state: State): string[] {
  const { look, rate, remaining, elapsed } = activity;
  const done = withLocalNumbers(formatSteps(activity));
  const steps = activity.total === null ? words.output.stepsDone(done) : done;
  const figures = look === 'progress' ? [steps] : [];

  if (state === 'running' && rate !== null) figures.push(withLocalNumbers(formatRate(rate)));
  if (state === 'running' && remaining !== null)
    figures.push(words.output.timeLeft(formatDuration(Math.max(1, Math.round(remaining / 1000)) * 1000)));
  if (state === 'completed' || state === 'failed') figures.push(formatDuration(Math.round(elapsed)));

  return figures;
}
