import type { ActivityEvent, OutputEvent, Span } from '../../output/events.ts';
import { eraseLine } from '../../output/redraws.ts';
import { weightOf } from './output-size.ts';
import type { Entry } from './transcript.ts';

// Each join weighs the whole text again, so a span stops growing at this length.
const MAX_JOINED_LENGTH = 2000;

/** Adds output to a list of entries, or merges it into the entry that it continues. Text does not continue across a clear. */
export function addOutput(
  entries: Entry[],
  number: number,
  step: string,
  output: OutputEvent,
  clearedAt: number,
): void {
  if (output.kind === 'text' && output.spans[0]?.erasesLine) {
    const first = eraseLastLine(entries, step, clearedAt) ?? number;
    addOutput(entries, first, step, { ...output, spans: output.spans.slice(1) }, clearedAt);
    return;
  }

  const index = output.kind === 'activity' ? positionOf(entries, output) : entries.length - 1;
  const earlier = entries[index];
  const isCutOff = output.kind === 'text' && (earlier?.number ?? 0) < clearedAt;
  const merged = earlier && !isCutOff && merge(earlier, step, output);

  if (merged) {
    const { number, step } = earlier;
    entries[index] = { type: 'output', number, step, output: merged, weight: weightOf(merged) };
    return;
  }

  // A process that takes over a run may count its activities from the start again.
  if (earlier && output.kind === 'activity') entries[index] = stop(earlier);

  entries.push({ type: 'output', number, step, output, weight: weightOf(output) });
}

/** Whether an entry is an activity that is still going on. */
export function isActive(entry: Entry): boolean {
  if (entry.type !== 'output' || entry.output.kind !== 'activity' || entry.stopped) return false;

  return entry.output.state === 'started' || entry.output.state === 'active';
}

/** Marks an activity as stopped, for when its step or its process has ended without finishing it. */
export function stop(entry: Entry): Entry {
  return entry.type === 'output' && isActive(entry) ? { ...entry, stopped: true } : entry;
}

/** Tells downloads of one name apart, such as the list of failures from before and after a retry of those items. */
export function withFileVersions(entries: Entry[]): Entry[] {
  const namesakes = new Map<string, { count: number; latest: Entry }>();
  for (const entry of entries) {
    if (entry.type !== 'output' || entry.output.kind !== 'download') continue;

    const { name } = entry.output;
    namesakes.set(name, { count: (namesakes.get(name)?.count ?? 0) + 1, latest: entry });
  }

  return entries.map((entry) => {
    if (entry.type !== 'output' || entry.output.kind !== 'download') return entry;

    const files = namesakes.get(entry.output.name);
    const version = files?.latest === entry ? 'latest' : 'earlier';
    // Back may have taken a file's namesakes away again.
    return { ...entry, version: files?.count === 1 ? undefined : version };
  });
}

/** Removes a step's unfinished line, which may lie in several entries. Gives the number of the first that is gone. */
function eraseLastLine(entries: Entry[], step: string, clearedAt: number): number | undefined {
  const last = entries.at(-1);
  if (last?.type !== 'output' || last.output.kind !== 'text' || last.step !== step || last.number < clearedAt)
    return undefined;

  const output = { ...last.output, spans: [...last.output.spans] };
  eraseLine(output.spans);
  entries.pop();
  if (output.spans.length === 0) return eraseLastLine(entries, step, clearedAt) ?? last.number;

  entries.push({ ...last, output, weight: weightOf(output) });
  return undefined;
}

function positionOf(entries: Entry[], { id }: ActivityEvent): number {
  return entries.findLastIndex(
    (entry) => entry.type === 'output' && entry.output.kind === 'activity' && entry.output.id === id,
  );
}

function merge(earlier: Entry, step: string, output: OutputEvent): OutputEvent | undefined {
  if (output.kind === 'activity') return output.state === 'started' ? undefined : output;
  if (output.kind !== 'text' || earlier.type !== 'output' || earlier.output.kind !== 'text') return undefined;

  // Streamed text comes a word at a time, and an element for each would soon use up what the page keeps.
  const [before, ...moreBefore] = earlier.output.spans;
  const [after, ...moreAfter] = output.spans;
  if (!before || !after || moreBefore.length + moreAfter.length > 0 || earlier.step !== step) return undefined;
  if (before.text.length > MAX_JOINED_LENGTH || before.text.endsWith('\n') || styleOf(before) !== styleOf(after))
    return undefined;

  return { ...output, spans: [{ ...before, text: before.text + after.text }] };
}

function styleOf({ tone, fg, bg, options }: Span): string {
  return [tone, fg, bg, options].join('/');
}
