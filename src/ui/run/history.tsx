import type { ComponentChildren, JSX } from 'preact';
import { useState } from 'preact/hooks';
import { type Batch, hasEnded } from '../../run/model/record.ts';
import { addresses } from '../addresses.ts';
import { Link } from '../components/link.tsx';
import { isActive } from '../live/output-entries.ts';
import type { RunView } from '../live/run-feed.ts';
import { words } from '../words.ts';
import { Entries } from './entries.tsx';
import { canDownload } from './permissions.ts';
import { sectionsOf } from './sections.ts';
import { hasNamedSteps, titleOf } from './step-state.ts';

interface HistoryProps {
  view: RunView;
  drawBatches: (batches: Batch[]) => ComponentChildren;
  children: ComponentChildren;
}

/**
 * A run's output and answers, step by step. `children` are drawn at the end of the current step.
 * Output from before the command cleared the screen is folded away.
 */
export function History({ view, drawBatches, children }: HistoryProps): JSX.Element {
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
  const active = activeStep === undefined ? undefined : sections.findLast(({ step }) => step === activeStep);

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
      {sections.map(({ key, step, entries, batches }) => (
        <section key={key} class="run-section">
          {step !== undefined && hasNamedSteps(record) && (
            <h2 class={entries.length === 0 && record.prompt?.label === step ? 'visually-hidden' : 'eyebrow'}>
              {titleOf(record, step)}
            </h2>
          )}
          <Entries entries={entries} context={context} />
          {drawBatches(batches)}
          {key === active?.key && children}
        </section>
      ))}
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
