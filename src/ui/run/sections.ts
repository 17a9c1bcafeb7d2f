import type { Entry } from '../live/transcript.ts';

/** A stretch of a run's history that belongs to one step. */
export interface Section {
  step: string;
  entries: Entry[];
}

/** Groups entries by step, and joins neighbouring text, as a line may have come in several parts. */
export function sectionsOf(entries: readonly Entry[], activeStep?: string): Section[] {
  const sections = new Map<string, Entry[]>();

  for (const entry of entries) {
    const members = sections.get(entry.step) ?? [];
    sections.set(entry.step, members);
    append(members, entry);
  }

  if (activeStep !== undefined && !sections.has(activeStep)) sections.set(activeStep, []);

  return [...sections].map(([step, members]) => ({ step, entries: members }));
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
