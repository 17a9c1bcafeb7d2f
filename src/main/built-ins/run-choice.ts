// Finding a run for somebody who has not given its id.

import type { AppRuntime } from '../../app/runtime.ts';
import { CuecardError } from '../../base/errors.ts';
import { listOf } from '../../base/wording.ts';
import type { Completion } from '../../command/definition.ts';
import { select } from '../../prompt/kinds/select.ts';
import { RUN_STATUSES, type RunStatus } from '../../run/model/record.ts';
import type { RunRow } from '../../run/model/store.ts';
import { LISTED_BY_DEFAULT } from './history.ts';
import { localTime } from './run-wording.ts';

export async function completeRun(runtime: AppRuntime, statuses: readonly RunStatus[]): Promise<Completion[]> {
  const records = await newestWith(runtime, statuses);

  return records.map(({ id, command, status }) => ({ value: id, description: `${command}, ${status}` }));
}

export async function chooseRun(runtime: AppRuntime, statuses: readonly RunStatus[]): Promise<string> {
  const records = await newestWith(runtime, statuses);
  if (records.length === 0) {
    const problem = isAny(statuses) ? 'No run is recorded yet.' : `No run is ${listOf(statuses, 'or')}.`;
    throw new CuecardError('run_not_found', `${problem} "${runtime.commandLine('runs:list')}" shows all runs.`);
  }

  return select({
    name: 'id',
    label: 'Which run?',
    hint: records.length === LISTED_BY_DEFAULT ? 'For an older run, give its id.' : undefined,
    options: records.map(({ id, command, status, startedAt, prompt, createdBy }) => ({
      value: id,
      label: `${command}, ${localTime(startedAt)}`,
      hint: `${prompt ? `${status}: ${prompt.label}` : status} (${createdBy.name}, ${id})`,
    })),
  });
}

/** Queries each status separately, because newer runs with other statuses would otherwise fill the limit. */
async function newestWith(runtime: AppRuntime, statuses: readonly RunStatus[]): Promise<RunRow[]> {
  const runs = await runtime.runs();
  const found = new Map<string, RunRow>();

  for (const status of isAny(statuses) ? [undefined] : statuses)
    for (const record of await runs.list({ status, limit: LISTED_BY_DEFAULT })) found.set(record.id, record);

  return [...found.values()].sort((first, second) => (first.id < second.id ? 1 : -1)).slice(0, LISTED_BY_DEFAULT);
}

function isAny(statuses: readonly RunStatus[]): boolean {
  return statuses.length === RUN_STATUSES.length;
}
