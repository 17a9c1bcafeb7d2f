// Lists of runs. Each query walks an index from its newest entry, and stops when the page is full.
import { ADMIN } from '../../command/roles.ts';
import type { Approver, RunQuery } from '../../run/model/store.ts';
import { idRangeOf } from '../id-range.ts';
import type { Connection } from './connection.ts';
import { type Condition, havingText } from './search.ts';

const BY_ID = 'runs INDEXED BY sqlite_autoindex_runs_1';
const BY_USER = "created_by ->> 'name' = ? COLLATE NOCASE";
/** How many entries of an index are sampled to estimate its selectivity. */
const SAMPLE_SIZE = 200;

/** An index, and the condition that uses it. */
type IndexCandidate = [index: string, condition: Condition];

/** The ids of the runs that a query finds, newest first. Call it inside a transaction. */
export function listIds(sql: Connection, query: RunQuery): string[] {
  const { viewer, search, limit } = query;
  const text = search ? havingText(sql, search) : undefined;
  const filters = [...conditionsOf(query), ...(text ? [text.condition] : [])];
  if (query.parentId === null) filters.push(['parent_id IS NULL']);
  const through = (...own: IndexCandidate[]): string =>
    text?.isFew ? BY_ID : narrowest(sql, [...own, ...candidatesFor(query)]);

  function select(source: string, key: string, ...own: Condition[]): string[] {
    const conditions = [...own, ...boundsOf(query, key), ...filters];
    const where = conditions.map(([condition]) => condition).join(' AND ') || 'TRUE';
    const values = conditions.flatMap(([, ...each]) => each);

    return sql
      .all<{ id: string }>(`SELECT id FROM ${source} WHERE ${where} ORDER BY ${key} DESC LIMIT ?`, ...values, limit)
      .map(({ id }) => id);
  }

  if (!viewer) return select(through(), 'id');

  // Limit each of the three sets first: one union would be read in full before it is sorted.
  const { identity, barredCommands } = viewer;
  const unbarred: Condition = [
    'coalesce(root_command, command) NOT IN (SELECT value FROM json_each(?))',
    JSON.stringify(barredCommands),
  ];
  const own: IndexCandidate = query.status
    ? ['runs_by_starter_and_status', ['starter = ? AND status = ?', identity, query.status]]
    : ['runs_by_starter', ['starter = ?', identity]];
  const started = select(through(own), 'id', ['starter = ?', identity], unbarred);
  const decided = select('deciders CROSS JOIN runs ON id = deciders.run_id', 'deciders.run_id', [
    'identity = ?',
    identity,
  ]);
  const asked = select(BY_ID, 'id', awaitingApprovalBy(viewer));

  return [...new Set([...started, ...decided, ...asked])].sort().reverse().slice(0, limit);
}

function conditionsOf({ status, command, user, origin, parentId, since, until }: RunQuery): Condition[] {
  return given([
    ['status = ?', status],
    ['command = ?', command],
    [BY_USER, user],
    ['origin = ?', origin],
    ['parent_id = ?', parentId ?? undefined],
    ['started_at >= ?', since],
    ['started_at < ?', until],
  ]);
}

function boundsOf(query: RunQuery, key: string): Condition[] {
  const { lowest, beyond } = idRangeOf(query);

  return given([
    [`${key} >= ?`, lowest],
    [`${key} < ?`, beyond],
  ]);
}

function candidatesFor({ status, command, user, origin, parentId }: RunQuery): IndexCandidate[] {
  const candidates: IndexCandidate[] = [];

  if (command && status)
    candidates.push(['runs_by_command_and_status', ['command = ? AND status = ?', command, status]]);
  else if (command) candidates.push(['runs_by_command', ['command = ?', command]]);
  else if (status) candidates.push(['runs_by_status', ['status = ?', status]]);
  if (parentId) candidates.push(['runs_by_parent', ['parent_id = ?', parentId]]);
  if (user) candidates.push(['runs_by_user', [BY_USER, user]]);
  if (origin) candidates.push(['runs_by_origin', ['origin = ?', origin]]);

  return candidates;
}

/** Picks the most selective index, which SQLite cannot know: the one whose newest matches reach furthest back. */
function narrowest(sql: Connection, candidates: IndexCandidate[]): string {
  function reachOf([index, [condition, ...values]]: IndexCandidate): string {
    const query = `SELECT id FROM runs INDEXED BY ${index} WHERE ${condition} ORDER BY id DESC LIMIT 1 OFFSET ${SAMPLE_SIZE}`;

    return sql.get<{ id: string }>(query, ...values)?.id ?? '';
  }

  const reaches = candidates.length > 1 ? candidates.map(reachOf) : [''];
  const [index] = candidates[reaches.indexOf(reaches.toSorted()[0] ?? '')] ?? [];

  return index ? `runs INDEXED BY ${index}` : BY_ID;
}

function given(conditions: [sql: string, value: string | undefined][]): Condition[] {
  return conditions.filter((condition): condition is [string, string] => Boolean(condition[1]));
}

/** The runs that wait for an approval which the approver's roles fit, and which someone else started. */
export function awaitingApprovalBy({ identity, roles }: Approver): Condition {
  const open = `SELECT id FROM runs INDEXED BY runs_awaiting_approval
    WHERE (prompt ->> 'kind' = 'approval' OR later_approver_roles IS NOT NULL) AND starter != ?`;
  if (roles.includes(ADMIN)) return [`id IN (${open})`, identity];

  const fits = `SELECT 1 FROM json_each(?) AS own WHERE own.value IN (SELECT value FROM json_each(prompt, '$.roles'))
    OR own.value IN (SELECT value FROM json_each(later_approver_roles))`;
  return [`id IN (${open} AND EXISTS (${fits}))`, identity, JSON.stringify(roles)];
}
