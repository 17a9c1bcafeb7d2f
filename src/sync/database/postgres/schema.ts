import type { Column, Kind, Session, Table } from '../database.ts';
import { sql } from '../sql.ts';

const KINDS: Record<string, Kind> = {
  text: 'text',
  varchar: 'text',
  citext: 'text',
  bpchar: 'padded',
  uuid: 'uuid',
  int2: 'integer',
  int4: 'integer',
  int8: 'integer',
  numeric: 'decimal',
  float4: 'float',
  float8: 'float',
  bool: 'boolean',
  bytea: 'binary',
  timestamp: 'timestamp',
  timestamptz: 'instant',
};

export async function listTables(session: Session): Promise<string[]> {
  const found = await session.query<{ relname: string }>(sql`
    SELECT relname FROM pg_class WHERE relkind IN ('r', 'p') AND NOT relispartition AND pg_table_is_visible(oid)
      AND relnamespace <> 'pg_catalog'::regnamespace ORDER BY relname`);

  return found.map(({ relname }) => relname);
}

export async function describe(session: Session, name: string): Promise<Table | undefined> {
  const [found] = await session.query<Record<'columns' | 'uniques' | 'keys' | 'keyed', string | null>>(sql`
    SELECT EXISTS (SELECT FROM pg_index WHERE indrelid = c.oid AND indisprimary) AS keyed,
      (SELECT json_agg(json_build_object(
          'name', attname, 'type', format_type(atttypid, atttypmod), 'base', coalesce(base.typname, own.typname),
          'isRequired', attnotnull AND NOT atthasdef AND attidentity = '', 'isGenerated', attgenerated <> '',
          'isAutoIncrement', attidentity <> '' OR coalesce(pg_get_expr(adbin, adrelid) LIKE 'nextval(%', false)
        ) ORDER BY attnum)
        FROM pg_attribute JOIN pg_type own ON own.oid = atttypid LEFT JOIN pg_type base ON base.oid = own.typbasetype
        LEFT JOIN pg_attrdef ON adrelid = attrelid AND adnum = attnum
        WHERE attrelid = c.oid AND attnum > 0 AND NOT attisdropped) AS columns,
      (SELECT json_agg(ARRAY(
          SELECT attname FROM unnest(indkey) WITH ORDINALITY AS part (number, position)
          JOIN pg_attribute ON attrelid = c.oid AND attnum = number WHERE position <= indnkeyatts ORDER BY position
        ) ORDER BY NOT indisprimary, indexrelid::regclass::text)
        FROM pg_index WHERE indrelid = c.oid AND indisunique AND indisvalid AND indpred IS NULL AND indexprs IS NULL
      ) AS uniques,
      (SELECT json_agg(json_build_object('column', own.attname, 'table', parent.relname, 'to', other.attname) ORDER BY conname)
        FROM pg_constraint JOIN pg_class parent ON parent.oid = confrelid
        JOIN pg_attribute own ON own.attrelid = conrelid AND own.attnum = conkey[1]
        JOIN pg_attribute other ON other.attrelid = confrelid AND other.attnum = confkey[1]
        WHERE conrelid = c.oid AND contype = 'f' AND cardinality(conkey) = 1 AND conparentid = 0) AS keys
    FROM pg_class c WHERE c.oid = to_regclass(quote_ident(${name})) AND relkind IN ('r', 'p')`);
  if (!found) return undefined;

  const columns: (Omit<Column, 'kind' | 'scale'> & { base: string })[] = JSON.parse(found.columns ?? '[]');
  const uniques: string[][] = JSON.parse(found.uniques ?? '[]');

  return {
    name,
    columns: columns.map(({ base, ...column }) => {
      const kind = KINDS[base] ?? 'other';

      return { ...column, kind, scale: scaleOf(kind, column.type) };
    }),
    primaryKey: (found.keyed === 't' && uniques[0]) || [],
    uniques,
    foreignKeys: JSON.parse(found.keys ?? '[]'),
  };
}

function scaleOf(kind: Kind, type: string): number | null {
  const digits = /(\d+)\)/.exec(type)?.[1];
  if (kind === 'timestamp' || kind === 'instant') return Number(digits ?? 6);

  return kind === 'decimal' && digits ? Number(digits) : null;
}
