import type { RunRecord, RunStatus } from '../../run/model/record.ts';
import type { ListedRun } from '../../web/responses.ts';
import { call } from '../api/client.ts';

export const SHOWN = 10;
/** A batch has at most 1,000 children under way, and a list's page 200 runs. */
const SEARCH = { pageSize: 200, pages: 5 };

export interface Found {
  /** Those that cannot go on without a person. */
  stuck: ListedRun[];
  /** The rest of the latest. */
  others: ListedRun[];
}

export async function findChildren(parent: string): Promise<Found> {
  const latest = await call('GET /api/history/runs', { query: { parent, limit: SHOWN } });
  const candidates = latest.next
    ? (await Promise.all([withStatus(parent, 'waiting'), withStatus(parent, 'interrupted')])).flat()
    : latest.runs;
  const stuck = candidates.filter((child) => isAsking(child) || child.status === 'interrupted');

  return { stuck, others: latest.runs.filter(({ id }) => !stuck.some((child) => child.id === id)) };
}

/** Notes by run id which item a child is for. An open child's wait says so, and else the last items of the last batches. */
export async function learnKeys(keys: Map<string, string>, parent: RunRecord, wanted: ListedRun[]): Promise<void> {
  const open = parent.waits.filter(({ kind }) => kind === 'children');
  for (const { id, label } of open) keys.set(id, label);

  const batches = parent.batches.filter(({ command }) => command !== null).slice(-SHOWN);
  for (const { id: batchId, done, failed } of batches.reverse()) {
    if (wanted.every(({ id }) => keys.has(id))) return;

    const query = { after: Math.max(0, done + failed - SHOWN), limit: SEARCH.pageSize };
    const { items } = await call('GET /api/runs/:id/batches/:batchId/items', { id: parent.id, batchId, query });
    for (const { runId, key } of items) if (runId) keys.set(runId, key);
  }
}

export function isAsking({ waits }: ListedRun): boolean {
  return waits.some(({ kind }) => kind === 'prompt');
}

async function withStatus(parent: string, status: RunStatus): Promise<ListedRun[]> {
  const found: ListedRun[] = [];
  let cursor: string | undefined;

  for (let count = 0; count < SEARCH.pages; count++) {
    const page = await call('GET /api/history/runs', { query: { parent, status, cursor, limit: SEARCH.pageSize } });
    found.push(...page.runs);
    if (!page.next) break;

    cursor = page.next;
  }

  return found;
}
