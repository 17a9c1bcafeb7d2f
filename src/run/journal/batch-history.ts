import type { EffectiveEntry, ItemResult } from './entries.ts';

/** The entries that others add to a run while it is in no process, or that come with its leaving. */
const AT_REST: readonly string[] = ['message', 'redo', 'secret', 'supplied'];

/** What a journal says of its batches, by their ids. */
export class BatchHistory {
  /** Later ones replace earlier ones of the same item. */
  readonly results = new Map<string, ItemResult[]>();
  readonly pacedUntil = new Map<string, number>();
  /** Whether the run left its last process while none of its items was working. */
  wasIdle = false;
  /** Those whose unfinished items the execution that has read the journal has looked at. */
  readonly entered = new Set<string>();

  apply(entry: EffectiveEntry): void {
    this.wasIdle = entry.type === 'idle' || (this.wasIdle && AT_REST.includes(entry.type));
    if (entry.type === 'paced') this.pacedUntil.set(entry.batch, entry.until);
    if (entry.type === 'item' && !this.results.get(entry.batch)?.push(entry)) this.results.set(entry.batch, [entry]);
  }
}
