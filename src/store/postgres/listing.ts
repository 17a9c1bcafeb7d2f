// Lists of runs. Each query walks an index from its newest entry, and stops when the page is full.
import { ADMIN } from '../../command/roles.ts';
import { foldForSearch } from '../../run/model/searched-text.ts';
import type { Approver, RunQuery } from '../../run/model/store.ts';
import { idRangeOf } from '../id-range.ts';
import type { Values } from './connection.ts';
import { SEARCHED } from './search.ts';

/** The runs that wait for an approval which the approver's roles fit, and which someone else started. */
export function awaitingApprovalBy({ identity, roles }: Approver, values: Values): string {
  const open = `(approver_roles IS NOT NULL OR later_approver_roles IS NOT NULL) AND starter <> ${values.add(identity)}`;

  return roles.includes(ADMIN)
    ? open
    : `${open} AND (approver_roles || later_approver_roles) && ${values.add(roles, 'text[]')}`;
}

/** The SQL after `FROM runs` for one page of runs. `among` limits it to the ids that a text search has found. */
export function listing(query: RunQuery, values: Values, among?: string[]): string {
  const { viewer } = query;
  const page = `ORDER BY id DESC LIMIT ${values.add(query.limit)}`;
  const filters = conditionsOf(query, values);
  if (query.parentId === null) filters.push('parent_id IS NULL');
  if (among) filters.push(`id = ANY (${values.add(among, 'text[]')})`);

  const where = (...own: string[]): string => `WHERE ${[...own, ...filters].join(' AND ') || 'TRUE'} ${page}`;
  if (!viewer) return where();

  // Limit each of the three sets first: one union would be read in full before it is sorted.
  const identity = values.add(viewer.identity);
  const pages = [
    where(
      `starter = ${identity}`,
      `coalesce(root_command, command) <> ALL (${values.add(viewer.barredCommands, 'text[]')})`,
    ),
    where(`id IN (SELECT run_id FROM deciders WHERE identity = ${identity})`),
    where(awaitingApprovalBy(viewer, values)),
  ];

  return `WHERE id = ANY (ARRAY(${pages.map((each) => `(SELECT id FROM runs ${each})`).join(' UNION ')})) ${page}`;
}

function conditionsOf(query: RunQuery, values: Values): string[] {
  const { status, command, user, origin, parentId, since, until, search } = query;
  const { lowest, beyond } = idRangeOf(query);
  const conditions: [value: string | undefined, condition: (placeholder: string) => string][] = [
    [status, (given) => `status = ${given}`],
    [command, (given) => `command = ${given}`],
    [user, (given) => `lower(starter_name) = lower(${given} COLLATE "C")`],
    [origin, (given) => `origin = ${given}`],
    [parentId ?? undefined, (given) => `parent_id = ${given}`],
    [since, (given) => `started_at >= ${given}`],
    [until, (given) => `started_at < ${given}`],
    [lowest, (given) => `id >= ${given}`],
    [beyond, (given) => `id < ${given}`],
    [search && foldForSearch(search), (given) => `strpos(${SEARCHED}, ${given}) > 0`],
  ];

  return conditions.flatMap(([value, condition]) => (value ? condition(values.add(value, 'text')) : []));
}
