// The items of a run's `each()`: listing them, and pausing, resuming or retrying their batch.

import type { AppRuntime } from '../../app/runtime.ts';
import { CuecardError, refuseInput } from '../../base/errors.ts';
import { singleLine } from '../../base/escapes.ts';
import { listOf, quote } from '../../base/wording.ts';
import type { CommandIO } from '../../command/io.ts';
import { ITEMS_CSV, type ItemPage, readItems } from '../../history/items.ts';
import { currentInvocation, wantsResult } from '../../run/index.ts';
import type { Item, ItemStatus } from '../../run/model/items.ts';
import { type Batch, isRetryable } from '../../run/model/record.ts';
import type { RunRow } from '../../run/model/store.ts';
import { LISTED_BY_DEFAULT } from './history.ts';
import { retryRun } from './run-actions.ts';
import { adviseIfUnattended } from './run-waits.ts';
import { progressOf } from './run-wording.ts';

type Console = Pick<CommandIO, 'write' | 'line' | 'table' | 'comment' | 'success' | 'signal'>;

interface BatchAddress {
  id: string;
  name?: string | undefined;
}

interface ListOptions {
  status: ItemStatus | undefined;
  format: 'text' | 'csv';
  limit: number | undefined;
}

const EXPORTED_AT_ONCE = 1000;
const DONE = { pause: 'Paused', resume: 'Resumed', retry: 'Retrying the failed items of' };

export async function listItems(
  runtime: AppRuntime,
  io: Console,
  { id, name }: BatchAddress,
  { status, format, limit = wantsResult() ? Infinity : LISTED_BY_DEFAULT }: ListOptions,
): Promise<Item[] | undefined> {
  if (limit < 1) refuseInput('--limit must be 1 or more.');

  const runs = await runtime.runs();
  const run = await runs.find(id);
  const batch = findBatch(run, name);
  const read = (count: number, after?: number): Promise<ItemPage> =>
    readItems(runs.store.items, run, batch.id, { status, after, limit: Math.min(count, Number.MAX_SAFE_INTEGER - 1) });

  if (format === 'csv' && !wantsResult()) {
    io.write(ITEMS_CSV.heading, 'quiet');
    for (let after: number | null = 0; after !== null; ) {
      io.signal.throwIfAborted();
      const page = await read(EXPORTED_AT_ONCE, after);
      io.write(page.items.map(ITEMS_CSV.line).join(''), 'quiet');
      after = page.next;
    }
    return undefined;
  }

  const { items, next } = await read(limit);
  if (wantsResult()) return items;

  const headers = ['Key', 'Status', 'Attempts', ...(batch.command ? ['Run'] : []), 'Error'];
  const rows = items.map(({ key, status, attempts, runId, message }) => [
    singleLine(key),
    status,
    attempts,
    ...(batch.command ? [runId ?? ''] : []),
    message ?? '',
  ]);

  io.line(`${singleLine(batch.label)}: ${progressOf(batch)}`);
  if (rows.length > 0) io.table(headers, rows);
  else io.comment('There are no such items.');
  if (next !== null) io.comment('There are more items. Raise --limit, or add --format=csv for all.');

  return items;
}

export async function controlBatch(
  runtime: AppRuntime,
  io: Console,
  { id, name }: BatchAddress,
  action: keyof typeof DONE,
): Promise<unknown> {
  const runs = await runtime.runs();
  const run = await runs.find(id);
  const batch = findBatch(run, name);

  // That is a retry of the run, which this process has to see to its end.
  const hasStoppedThere = isRetryable(run.status) && run.failedAtStep === batch.step && batch.state !== 'replaced';
  if (action === 'retry' && hasStoppedThere) return retryRun(runtime, id, { fresh: false, reuse: false, here: false });

  await runs.controlBatch(id, batch.id, action, currentInvocation().context.client);
  io.success(`${DONE[action]} ${quote(batch.label)}.`);
  if (action !== 'pause') await adviseIfUnattended(runtime, io, id);

  return findBatch(await runs.find(id), batch.id);
}

/** The batch with that id, or the latest of that name. A run whose batches share one name needs neither. */
function findBatch({ id, batches }: RunRow, name: string | undefined): Batch {
  const names = [...new Set(batches.map((batch) => batch.name))].map(quote);
  if (name === undefined && names.length > 1) refuseInput(`Say which batch: ${listOf(names, 'or')}.`);

  const found = batches.findLast((batch) => name === undefined || batch.name === name || batch.id === name);
  if (found) return found;

  const problem = names.length > 0 ? `no batch ${quote(name)}. It has ${listOf(names, 'and')}` : 'not called each()';
  throw new CuecardError('batch_not_found', `The run ${id} has ${problem}.`);
}
