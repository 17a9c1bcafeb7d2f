import type { JSX } from 'preact';
import type { RunView } from '../live/run-feed.ts';
import { words } from '../words.ts';
import { Entries } from './entries.tsx';
import { canDownload } from './permissions.ts';
import { sectionsOf } from './sections.ts';
import { titleOf, undoneBy } from './step-state.ts';
import { Panel } from './values.tsx';

/** The output of undo methods that ran before a retry. The record no longer lists them, but the events do. */
export function EarlierRollback({ view }: { view: RunView }): JSX.Element | null {
  const run = view.record;
  const context = { runId: run.id, canDownload: canDownload(run), headingLevel: 4 };
  const sections = sectionsOf(view.transcript.entries, run).filter(
    ({ step = '' }) => undoneBy(run, step) && !run.undoSteps.includes(step),
  );
  if (sections.length === 0) return null;

  return (
    <Panel title={words.rollback.earlier}>
      <ol class="step-list">
        {sections.map(({ key, step = '', entries }) => (
          <li key={key}>
            <h3>{titleOf(run, step)}</h3>
            <Entries entries={entries} context={context} />
          </li>
        ))}
      </ol>
    </Panel>
  );
}
