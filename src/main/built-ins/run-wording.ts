// A run's status, waits, batches and children, in words.

import type { AppRuntime } from '../../app/runtime.ts';
import { singleLine } from '../../base/escapes.ts';
import { shellWord } from '../../base/wording.ts';
import { formatCount, formatRate, formatTimeSpan } from '../../output/amounts.ts';
import type { Runs } from '../../run/index.ts';
import type { Batch, RollbackState, RunRecord, Wait } from '../../run/model/record.ts';
import type { RunRow } from '../../run/model/store.ts';

type Row = [name: string, value: string];

/** A batch may have a thousand waits, and many more children. */
const MOST_SHOWN = 20;

const WAITS: Record<Exclude<Wait['kind'], 'prompt'>, string> = {
  timer: 'sleep',
  callback: 'callback',
  children: 'children',
  batch: 'paused',
};

const ROLLBACKS: Record<RollbackState, string> = {
  available: 'rollback available',
  running: 'rolling back',
  done: 'rolled back',
  failed: 'ROLLBACK FAILED',
};

/** The status, with what it does not tell, such as `completed (3 failed items)`. */
export function statusOf(run: RunRow): string {
  const { status, prompts, rollback, failedItems } = run;
  const kinds = new Set(openWaitsOf(run).flatMap(({ kind }) => (kind === 'prompt' ? [] : WAITS[kind])));
  const notes = [
    rollback && ROLLBACKS[rollback],
    prompts.length > 1 ? `${prompts.length} prompts` : prompts.length > 0 && kinds.size > 0 && 'prompt',
    ...kinds,
    failedItems > 0 && `${formatCount(failedItems)} failed item${failedItems === 1 ? '' : 's'}`,
  ].filter(Boolean);

  return notes.length > 0 ? `${status} (${notes.join(', ')})` : status;
}

/** Sleeps and callbacks, each with the command that ends it. */
export function waitRows(runtime: AppRuntime, run: RunRecord): Row[] {
  const { id } = run;
  const own = openWaitsOf(run).filter(({ kind }) => kind === 'timer' || kind === 'callback');
  const rows = own.slice(0, MOST_SHOWN).map(({ kind, name, label, until }): Row => {
    const what = `${kind === 'timer' ? 'sleep' : 'callback'}${label === name ? '' : ` "${singleLine(label)}"`}`;
    const way =
      kind === 'timer'
        ? runtime.commandLine('runs:skip', id, shellWord(name))
        : runtime.commandLine('runs:signal', id, shellWord(name), "'<json>'");

    return [name, `${what}${until ? `, until ${localTime(until)}` : ''}\n${singleLine(way)}`];
  });

  return own.length > rows.length ? [...rows, ['…', `and ${formatCount(own.length - rows.length)} more`]] : rows;
}

/** A queued run still lists the wait whose end has queued it. */
function openWaitsOf({ status, waits }: Pick<RunRecord, 'status' | 'waits'>): Wait[] {
  return status === 'queued' ? [] : waits;
}

export function batchRows(runtime: AppRuntime, { id, batches }: RunRecord): Row[] {
  return batches.map((batch) => {
    const isLatest = batches.findLast(({ name }) => name === batch.name) === batch;
    const listing = runtime.commandLine(
      'runs:items',
      id,
      shellWord(isLatest ? batch.name : batch.id),
      '--status=failed',
    );

    return [batch.name, `${progressOf(batch)}${batch.failed > 0 ? `\n${singleLine(listing)}` : ''}`];
  });
}

/** Such as `running, 30 of 120 done, 2 failed, 15/s, 6s left`. */
export function progressOf({ state, done, failed, total, rate, remaining }: Batch): string {
  return [
    state,
    `${formatCount(done)}${total === null ? '' : ` of ${formatCount(total)}`} done`,
    failed > 0 && `${formatCount(failed)} failed`,
    rate !== null && formatRate(rate),
    remaining !== null && `${formatTimeSpan(remaining)} left`,
  ]
    .filter(Boolean)
    .join(', ');
}

/** The latest runs that a run has started, oldest first. */
export async function childRows(runs: Runs, { id }: RunRecord): Promise<Row[]> {
  const found = await runs.list({ parentId: id, limit: MOST_SHOWN + 1 });
  const rows = found.slice(0, MOST_SHOWN).map((child): Row => {
    const note = child.prompt?.label ?? child.error?.message;

    return [child.id, `${child.command}, ${statusOf(child)}${note ? `: ${singleLine(note)}` : ''}`];
  });
  if (found.length > rows.length) rows.push(['…', `runs:list --parent=${id} has the earlier ones`]);

  return rows.reverse();
}

export function localTime(time: string): string {
  const date = new Date(time);

  return new Date(date.getTime() - date.getTimezoneOffset() * 60_000).toISOString().slice(0, 19).replace('T', ' ');
}
