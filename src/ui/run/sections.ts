import type { Batch, RunRecord } from '../../run/model/record.ts';
import type { Entry } from '../live/transcript.ts';
import { undoneBy } from './step-state.ts';

/** A stretch of a run's history that belongs to one step. */
export interface Section {
  key: string;
  /** Undefined for the retry between a rollback and the steps that are done again. */
  step: string | undefined;
  entries: Entry[];
  /** Their cards take the place of their progress bars. */
  batches: Batch[];
}

/**
 * Groups entries by step, and joins neighbouring text, as a line may have come in several parts. A step that is done
 * again after a rollback gets a second section.
 */
export function sectionsOf(entries: readonly Entry[], run: RunRecord, activeStep?: string): Section[] {
  const sections = new Map<string, Section>();
  const places = new Map<Batch, Section>();
  let round = 0;

  function sectionOf(step: string | undefined): Section {
    const key = JSON.stringify([round, step]);
    const section = sections.get(key) ?? { key, step, entries: [], batches: [] };
    sections.set(key, section);

    return section;
  }

  // A batch keeps its card when all the output of its step has been dropped.
  const retry = entries.findIndex((entry) => entry.type === 'retry' && entry.followsRollback);
  const firstRound = retry < 0 ? entries : entries.slice(0, retry);
  for (const { id, step, state } of run.batches) {
    const isFromFirstRound = state === 'replaced' && retry >= 0 && !entries.some((entry) => activityOf(entry) === id);
    const isPlaced = isFromFirstRound
      ? firstRound.some((entry) => entry.step === step)
      : step === activeStep || entries.some((entry) => entry.step === step);
    if (!isPlaced) sectionOf(step);
  }

  for (const entry of entries) {
    if (isStartOfRollback(entry, run)) continue;

    const startsRound = entry.type === 'retry' && entry.followsRollback;
    if (startsRound) round++;

    const section = sectionOf(startsRound ? undefined : entry.step);
    const activity = activityOf(entry);
    const batch = activity && run.batches.find(({ id }) => id === activity);
    if (batch) places.set(batch, section);
    else append(section.entries, entry);
  }

  if (activeStep !== undefined) sectionOf(activeStep);

  const all = [...sections.values()];
  for (const batch of run.batches) {
    const ofStep = all.filter(({ step }) => step === batch.step);
    // A retry goes on with a step's batch, but not with one that was replaced, or that belongs to an earlier rollback.
    const section =
      batch.state === 'replaced'
        ? (places.get(batch) ?? ofStep[0])
        : (undoneBy(run, batch.step) && places.get(batch)) || ofStep.at(-1);
    section?.batches.push(batch);
  }

  return all;
}

/** The id of an entry's activity, which for a batch's bar is that of the batch. */
function activityOf(entry: Entry): string | undefined {
  return entry.type === 'output' && entry.output.kind === 'activity' ? entry.output.id : undefined;
}

/** A rollback reopens a run with no attempt in its event. So did a retry, in versions that kept no attempts. */
function isStartOfRollback(entry: Entry, { attempts, rollbackError, rollback }: RunRecord): boolean {
  return entry.type === 'retry' && !entry.attempt && Boolean(attempts.length > 0 || rollback || rollbackError);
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
