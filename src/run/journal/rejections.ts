import { type EffectiveEntry, kindOf } from './entries.ts';
import type { RecordedOperation } from './journal.ts';
import { readResult } from './operation-result.ts';

/**
 * The rejected approvals that a run has not acted on. If it fails now, a replay would only fail again, so a person's
 * retry asks them anew. Once work follows a rejection it stands: else the run could do what follows both a no and a yes.
 */
export class Rejections {
  #pending: RecordedOperation[] = [];

  get areAskedAgain(): boolean {
    return this.#pending.length > 0;
  }

  apply(entry: EffectiveEntry, operations: ReadonlyMap<string, RecordedOperation>): void {
    // A retry begins the call that a rejection lies in a second time.
    const isNewWork = entry.type === 'begun' && !entry.prompt && !operations.has(entry.key);
    if ('key' in entry && kindOf(entry.key) === 'cleanup') return;

    if (isNewWork || entry.type === 'position') this.#pending = [];
    if (entry.type === 'retry' && (entry.asksAgain || entry.fresh))
      for (const rejection of this.#pending.splice(0)) rejection.result = undefined;
    if (entry.type !== 'ended' || entry.failed) return;

    const operation = operations.get(entry.key);
    const isApproval = operation?.fingerprint?.startsWith('["approval"');
    if (operation && isApproval && !(readResult(entry) as { approved: boolean }).approved)
      this.#pending.push(operation);
    else if (isApproval || !operation?.prompt) this.#pending = [];
  }
}
