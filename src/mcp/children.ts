// A parent waits for as long as a child does, so an agent must learn which child needs somebody.
import type { RunRecord } from '../run/model/record.ts';
import type { RunRow } from '../run/model/store.ts';
import type { Agent } from './agent.ts';

const MAX_REPORTED = 10;
const READ_AT_ONCE = 100;
/** This runs whenever a followed run may have changed, so it looks at only so many parents. */
const MAX_PARENTS = 10;

type Parent = Pick<RunRecord, 'id' | 'waits'>;

/** Some of the descendants that hold a run up, because they have an open prompt or are interrupted. */
export async function blockedChildren({ runs, access }: Agent, run: Parent): Promise<RunRow[]> {
  const parents = hasChildren(run) ? [run] : [];
  const blocked: RunRow[] = [];

  for (const { id: parentId, waits } of parents) {
    const awaited = new Set(waits.map(({ id }) => id));

    for (const status of ['waiting', 'interrupted'] as const) {
      const found = await runs.store.runs.listRows({ parentId, status, limit: READ_AT_ONCE });

      for (const child of found.filter(({ id }) => awaited.has(id)).reverse()) {
        if (child.prompt || status === 'interrupted') blocked.push(child);
        else if (hasChildren(child) && parents.length < MAX_PARENTS) parents.push(child);
      }
    }
  }

  return access.filter('read', blocked.slice(0, MAX_REPORTED));
}

export function hasChildren({ waits }: Parent): boolean {
  return waits.some(({ kind }) => kind === 'children');
}
