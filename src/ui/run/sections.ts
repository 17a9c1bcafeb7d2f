import type { RunRecord } from '../../run/model/record.ts';
import type { Entry } from '../live/transcript.ts';

/** A stretch of a run's history that belongs to one step. */
export interface Section {
  key: string;
  /** Undefined for the retry between a rollback and the steps that are done again. */
  step: string | undefined;
  entries: Entry[];
}

/**
 * Groups entries by step, and joins neighbouring text, as a line may have come in several parts. A step that is done
 * again after a rollback gets a second section. The progress bars of batches are left out, as these have cards.
 */
export function sectionsOf(
  entries: readonly Entry[],
  { batches }: Pick<RunRecord, 'batches'>,
  activeStep?: string,
): Section[] {
  const sections = new Map<string, Section>();
  let round = 0;

  function sectionOf(step: string | undefined): Section {
    const key = JSON.stringify([round, step]);
    const section = sections.get(key) ?? { key, step, entries: [] };
    sections.set(key, section);

    return section;
  }

  // A batch keeps its card when all the output of its step has been dropped.
  for (const { step, state } of batches)
    if (state !== 'replaced' && step !== activeStep && !entries.some((entry) => entry.step === step)) sectionOf(step);

  for (const entry of entries) {
    const startsRound = entry.type === 'retry' && entry.followsRollback;
    if (startsRound) round++;

    const section = sectionOf(startsRound ? undefined : entry.step);
    const activity = entry.type === 'output' && entry.output.kind === 'activity' ? entry.output : undefined;
    if (!activity || !batches.some(({ id }) => id === activity.id)) append(section.entries, entry);
  }

  if (activeStep !== undefined) sectionOf(activeStep);

  return [...sections.values()];
}

function append(members: Entry[], entry: Entry): void {
  if (entry.type !== 'output' || entry.output.kind !== 'text') {
    members.push(entry);
    return;
  }

  const last = members.at(-1);
  if (last?.type === 'output' && last.output.kind === 'text') {
    for (const span of entry.output.spans) last.output.spans.push(span);
    return;
  }

  // Later text is added to this copy, never to the transcript's own event.
  members.push({ ...entry, output: { ...entry.output, spans: [...entry.output.spans] } });
}
