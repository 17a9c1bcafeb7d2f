// Validates a sync's terms, which are its editable settings, as far as that needs no database.

import { quote } from '../../base/wording.ts';
import { refuse } from '../engine.ts';
import { parseComparison } from '../source/filter.ts';
import { streamIdsOf } from '../source/stream.ts';
import type { Sync, Terms } from '../state/model.ts';
import { MAX_STREAMS } from '../wire/messages.ts';

export type TermChanges = { [Key in keyof Terms]?: Terms[Key] | undefined };

const IF_EXISTS = ['update', 'skip', 'error'] as const;
const MAX_ITEMS = 200;
const LONGEST_ITEM = 1000;

export function defaultTerms(table: string): Terms {
  const lists = { identifier: [], map: {}, exclude: [], filter: [], related: [] };

  return { targetTable: table, enabled: true, ifExists: 'update', transformer: null, assigned: false, ...lists };
}

export function readTerms(before: Terms, changes: TermChanges): Terms {
  const pick = <Key extends keyof Terms>(key: Key): Terms[Key] =>
    (changes[key] === undefined ? before[key] : changes[key]) as Terms[Key];
  const list = (key: 'identifier' | 'exclude' | 'filter' | 'related'): string[] => [
    ...new Set(checked(key, pick(key))),
  ];

  const ifExists = pick('ifExists');
  if (!IF_EXISTS.includes(ifExists)) refuse(`${quote(ifExists)} is not update, skip or error.`, 'ifExists');

  checked('targetTable', [pick('targetTable')]);
  checked('map', Object.entries(pick('map')).flat());
  for (const comparison of list('filter')) parseComparison(comparison);

  return {
    targetTable: pick('targetTable'),
    enabled: pick('enabled'),
    identifier: list('identifier'),
    map: pick('map'),
    exclude: list('exclude'),
    filter: list('filter'),
    ifExists,
    transformer: pick('transformer') || null,
    related: list('related'),
    assigned: pick('assigned'),
  };
}

export function readMap(pairs: readonly string[]): Record<string, string> {
  return Object.fromEntries(
    pairs.map((pair) => {
      const [from, to, more] = pair.split('=').map((name) => name.trim());
      if (!from || !to || more !== undefined)
        refuse(`${quote(pair)} is not a mapping. Write one as source=target.`, 'map');

      return [from, to];
    }),
  );
}

function checked(field: string, items: readonly unknown[]): string[] {
  const isRight = (item: unknown): boolean =>
    typeof item === 'string' && /^[^\0]+$/.test(item) && item.length <= LONGEST_ITEM;
  if (items.length > MAX_ITEMS) refuse(`${quote(field)} can have ${MAX_ITEMS} items.`, field);
  if (!items.every(isRight)) refuse(`${quote(field)} takes only text of 1 to ${LONGEST_ITEM} characters.`, field);

  return items as string[];
}

/** Why a sync conflicts with the others: it duplicates one, or exceeds the limit of tables. */
export function clashOf(sync: Sync, others: readonly Sync[]): string | undefined {
  const pathsOf = ({ source, table, target, targetTable, related }: Sync): string[] =>
    [[table, targetTable], ...related.map((name) => [name, name])].map(
      ([from, to]) => `${from} at ${source} to ${to} at ${target}`,
    );

  for (const other of others) {
    const shared = pathsOf(sync).find((path) => pathsOf(other).includes(path));
    if (shared) return `${other.id} sends ${shared} already. Edit that one.`;
  }

  const count = [sync, ...others].filter(({ source }) => source === sync.source).flatMap(streamIdsOf).length;
  return count > MAX_STREAMS ? `A platform's syncs can have ${MAX_STREAMS} tables in all.` : undefined;
}
