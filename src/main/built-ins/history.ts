import type { AppRuntime } from '../../app/runtime.ts';
import { defineCommand } from '../../command/define.ts';
import type { CommandSource } from '../../command/definition.ts';
import { wantsResult } from '../../run/index.ts';
import { ORIGINS, RUN_STATUSES } from '../../run/model/record.ts';

export const LISTED_BY_DEFAULT = 50;

const FILTERS = {
  status: { choices: RUN_STATUSES, description: 'Only runs with this status' },
  command: { type: 'string', description: 'Only runs of this command' },
  user: { type: 'string', description: 'Only runs that the user of this name started' },
  origin: { choices: ORIGINS, description: 'Only runs that were started from there' },
  parent: {
    type: 'string',
    description: 'Only the children of the run with this id. With none, only runs without a parent',
  },
  since: { type: 'string', description: 'Only runs from this day on, such as 2030-01-31, or from this time' },
  until: { type: 'string', description: 'Only runs up to and including this day, or before this time' },
  search: { type: 'string', description: 'Only runs with this text' },
} as const;

/** The commands that are about many runs. */
export function historyCommands(runtime: AppRuntime): CommandSource[] {
  const history = (): Promise<typeof import('./run-history.ts')> => import('./run-history.ts');

  const list = defineCommand({
    signature: 'runs:list | List recorded runs, newest first',
    options: {
      ...FILTERS,
      limit: {
        type: 'integer',
        description: `At most this many. A table has ${LISTED_BY_DEFAULT} by default, and JSON all`,
      },
    },
    handle: async (io) =>
      (await import('./run-views.ts')).listRuns(runtime, io, {
        ...(await history()).filterOf(io.options()),
        limit: io.option('limit') ?? (wantsResult() ? Infinity : LISTED_BY_DEFAULT),
      }),
  });

  const exporting = defineCommand({
    signature: 'runs:export | Print recorded runs for other programs, newest first',
    options: {
      format: { choices: ['jsonl', 'csv'], default: 'jsonl', description: 'Whole records, or rows for a spreadsheet' },
      ...FILTERS,
    },
    handle: async (io) => (await history()).exportRuns(runtime, io, io.options()),
  });

  const prune = defineCommand({
    signature: 'runs:prune | Delete runs that ended long ago, with their output and files',
    options: {
      'older-than': { type: 'string', description: 'The time since their end, such as 90d. By default runs.retention' },
      status: { ...FILTERS.status, choices: ['completed', 'failed', 'cancelled', 'interrupted'] },
      command: FILTERS.command,
      'dry-run': { type: 'boolean', description: 'Only count them' },
    },
    handle: async (io) => (await history()).pruneRuns(runtime, io, io.options()),
  });

  return [list, exporting, prune];
}
