// Lists of runs. Each query walks an index from its newest entry, and stops when the page is full.
import type { RunQuery } from '../../run/store.ts';
import { idRangeOf } from '../id-range.ts';
import { awaitingApprovalBy, type Condition } from './audience.ts';
import type { Connection } from './connection.ts';
import { havingText } from './search.ts';

const BY_ID = 'runs INDEXED BY sqlite_autoindex_runs_1';

/** The ids of the runs that a query finds, newest first. Call it inside a transaction. */
export function listIds(sql: Connection, query: RunQuery): string[] {
  const { viewer, search, limit } = query;
  const text = search ? havingText(sql, search) : undefined;
  const filters = [...conditionsOf(query), ...(text ? [text.condition] : [])];
  const through = (index: string | undefined): string => (index && !text?.isFew ? `runs INDEXED BY ${index}` : BY_ID);

  function select(source: string, key: string, ...own: Condition[]): string[] {
    const conditions = [...own, ...boundsOf(query, key), ...filters];
    const where = conditions.map(([condition]) => condition).join(' AND ') || 'TRUE';
    const values = conditions.flatMap(([, ...each]) => each);

    return sql
      .all<{ id: string }>(`SELECT id FROM ${source} WHERE ${where} ORDER BY ${key} DESC LIMIT ?`, ...values, limit)
      .map(({ id }) => id);
  }

  if (!viewer) return select(through(narrowestIndex(query)), 'id');

  // A page of each of the three, as their union would be gathered whole before it is sorted.
  const { identity, barredCommands } = viewer;
  const unbarred: Condition = ['command NOT IN (SELECT value FROM json_each(?))', JSON.stringify(barredCommands)];
  const ownIndex = query.status ? 'runs_by_starter_and_status' : 'runs_by_starter';
  const started = select(through(ownIndex), 'id', ['starter = ?', identity], unbarred);
  const decided = select('deciders CROSS JOIN runs ON id = deciders.run_id', 'deciders.run_id', [
    'identity = ?',
    identity,
  ]);
  const asked = select(BY_ID, 'id', awaitingApprovalBy(viewer));

  return [...new Set([...started, ...decided, ...asked])].sort().reverse().slice(0, limit);
}

function conditionsOf({ status, command, user, origin, since, until }: RunQuery): Condition[] {
  return given([
    ['status = ?', status],
    ['command = ?', command],
    ["created_by ->> 'name' = ? COLLATE NOCASE", user],
    ['origin = ?', origin],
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

/** SQLite does not know that most runs have completed, and that there are few origins. */
function narrowestIndex({ status, command, user, origin }: RunQuery): string | undefined {
  if (command && status) return 'runs_by_command_and_status';
  if (status && status !== 'completed') return 'runs_by_status';
  if (user) return 'runs_by_user';
  if (command) return 'runs_by_command';
  if (origin) return 'runs_by_origin';

  return status && 'runs_by_status';
}

function given(conditions: [sql: string, value: string | undefined][]): Condition[] {
  return conditions.filter((condition): condition is [string, string] => Boolean(condition[1]));
}
