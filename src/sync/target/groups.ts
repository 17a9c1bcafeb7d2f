// Finds the changes of a batch that can be applied side by side. Sync's SQLite is in another process, and a round trip
// for each statement would cost more than the statement.

import type { Change } from '../wire/messages.ts';
import type { TargetTable } from './table.ts';

export interface Task {
  /** Its place in the batch. */
  index: number;
  change: Change;
  target: TargetTable;
}

/** The tasks in their order, with neighbours that cannot depend on each other grouped. Undefined if there are none. */
export function independentGroups(tasks: readonly Task[]): Task[][] | undefined {
  // A handler would be called again if the batch had to be repeated.
  if (tasks.some(({ target }) => target.entry.write || target.entry.delete)) return undefined;

  const groups: Task[][] = [];
  let records = new Set<string | undefined>();

  for (const task of tasks) {
    const group = groups.at(-1) ?? [];
    const { record } = task.change.new ?? task.change.old ?? {};
    const joins = group[0] && kindOf(task) && kindOf(task) === kindOf(group[0]) && !records.has(record);

    if (joins) group.push(task);
    else groups.push([task]);
    records = (joins ? records : new Set<string | undefined>()).add(record);
  }

  return groups.length < tasks.length ? groups : undefined;
}

/** Equal for changes that may share a group. Undefined for one that moves a key, or may point at a neighbour's row. */
function kindOf({ change, target }: Task): string | undefined {
  const movesKey = change.old && change.new;
  if (movesKey || target.lookups.some(({ table }) => table === target.table.name)) return undefined;

  return JSON.stringify([change.stream, change.new ? 'write' : 'delete', change.via ?? []]);
}
