// What an item of a batch does with `once()`, `exec()`, waits and prompts is journalled like a step. These entries are
// kept apart for each item, so that one can be retried alone, and forgotten once it has succeeded.
import { type EffectiveEntry, itemPathOf, type PromptIdentity } from './entries.ts';

export class ItemEntries {
  /** The prompt with the highest number, for each name. */
  readonly prompts = new Map<string, PromptIdentity>();
  readonly #byItem = new Map<string, EffectiveEntry[]>();
  /** The items that have not been entered since their run was retried. */
  readonly #retried = new Set<string>();

  of(path: string): readonly EffectiveEntry[] | undefined {
    return this.#byItem.get(path);
  }

  get all(): EffectiveEntry[] {
    return [...this.#byItem.values()].flat();
  }

  needsRetry(path: string): boolean {
    return this.#retried.has(path);
  }

  /** False for an entry that is not an item's alone. */
  take(entry: EffectiveEntry): boolean {
    if (entry.type === 'trusted') for (const entries of this.#byItem.values()) entries.push(entry);
    if (entry.type === 'retry') for (const path of this.#byItem.keys()) this.#retried.add(path);

    const path = itemPathOf(
      'key' in entry ? entry.key : 'frame' in entry ? entry.frame : 'section' in entry ? entry.section : '',
    );
    if (path === undefined) return false;

    const entries = this.#byItem.get(path) ?? [];
    if (entry.type === 'itemDone' || entry.type === 'itemRetry') this.#retried.delete(path);
    if (entry.type === 'begun' && entry.prompt) this.#count(entry.prompt);

    entries.push(
      entry.type === 'itemRetry' ? { type: 'retry', fresh: false, asksAgain: true, waitsAgain: true } : entry,
    );
    if (entry.type === 'itemDone') this.#byItem.delete(path);
    else this.#byItem.set(path, entries);

    return true;
  }

  drop(isDropped: (path: string) => boolean): void {
    for (const path of this.#byItem.keys()) if (isDropped(path)) this.#byItem.delete(path);
  }

  #count(prompt: PromptIdentity): void {
    if (prompt.occurrence > (this.prompts.get(prompt.name)?.occurrence ?? 0)) this.prompts.set(prompt.name, prompt);
  }
}
