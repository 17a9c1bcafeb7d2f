import type { ComponentChildren, JSX } from 'preact';
import { useState } from 'preact/hooks';
import { hasEnded } from '../../run/model/record.ts';
import { addresses } from '../addresses.ts';
import { Link } from '../components/link.tsx';
import { isActive } from '../live/output-entries.ts';
import type { RunView } from '../live/run-feed.ts';
import { words } from '../words.ts';
import { Entries } from './entries.tsx';
import { canDownload } from './permissions.ts';
import { type Section, sectionsOf } from './sections.ts';
import { hasNamedSteps, titleOf } from './step-state.ts';

interface HistoryProps {
  view: RunView;
  /** What to draw below the output of a step. */
  afterStep: (step: string) => ComponentChildren;
  children: ComponentChildren;
}

/**
 * A run's output and answers, step by step. `children` are drawn at the end of the current step.
 * Output from before the command cleared the screen is folded away.
 */
export function History({ view, afterStep, children }: HistoryProps): JSX.Element {
  const { record, transcript } = view;
  const { clearedAt } = transcript;
  const activeStep = hasEnded(record.status) ? undefined : (record.currentStep ?? record.steps[0] ?? '');
  const context = { runId: record.id, canDownload: canDownload(record), headingLevel: hasNamedSteps(record) ? 3 : 2 };

  const [unfolded, setUnfolded] = useState<number>();
  const isUnfolded = unfolded === clearedAt;
  const uncleared = transcript.entries.filter(
    (entry) => entry.type !== 'output' || entry.number > clearedAt || isActive(entry),
  );
  const sections = sectionsOf(isUnfolded ? transcript.entries : uncleared, record, activeStep);
  const isLatest = ({ key, step }: Section): boolean => sections.findLast((each) => each.step === step)?.key === key;

  return (
    <>
      {transcript.trimmed && (
        <p class="notice">
          {words.run.trimmed} <LogLink runId={record.id} />
        </p>
      )}
      {uncleared.length < transcript.entries.length && (
        <p class="fold">
          <button type="button" class="text-button" onClick={() => setUnfolded(isUnfolded ? undefined : clearedAt)}>
            {isUnfolded ? words.run.hideCleared : words.run.showCleared}
          </button>
        </p>
      )}
      {sections.map((section) => {
        const { key, step, entries } = section;

        return (
          <section key={key} class="run-section">
            {step !== undefined && hasNamedSteps(record) && (
              <h2 class={entries.length === 0 && record.prompt?.label === step ? 'visually-hidden' : 'eyebrow'}>
                {titleOf(record, step)}
              </h2>
            )}
            <Entries entries={entries} context={context} />
            {step !== undefined && isLatest(section) && (
              <>
                {afterStep(step)}
                {step === activeStep && children}
              </>
            )}
          </section>
        );
      })}
    </>
  );
}

export function LogLink({ runId }: { runId: string }): JSX.Element {
  return (
    <Link class="text-link" href={addresses.log(runId)}>
      {words.run.fullLog}
    </Link>
  );
}
