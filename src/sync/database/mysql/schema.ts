import type { Column, ForeignKey, Kind, Session, Table } from '../database.ts';
import { sql } from '../sql.ts';

interface ColumnRow {
  name: string;
  type: string;
  scale: number | null;
  nullable: string;
  fallback: string | null;
  extra: string;
}

const KINDS: [RegExp, Kind][] = [
  [/^(\w*binary|\w*blob|\w*(geom|point|linestring|polygon))/, 'binary'],
  [/^(\w*int|bit|year)\b/, 'integer'],
  [/^char/, 'padded'],
  [/^(varchar|\w*text|enum|set)/, 'text'],
  [/^uuid/, 'uuid'],
  [/^decimal/, 'decimal'],
  [/^(float|double)/, 'float'],
  [/^datetime/, 'timestamp'],
  [/^timestamp/, 'instant'],
];

export async function listTables(session: Session): Promise<string[]> {
  const found = await session.query<{ name: string }>(sql`
    SELECT table_name AS name FROM information_schema.tables
    WHERE table_schema = DATABASE() AND table_type = 'BASE TABLE' ORDER BY 1`);

  return found.map(({ name }) => name);
}

export async function describe(session: Session, name: string): Promise<Table | undefined> {
  const here = sql`table_schema = DATABASE() AND table_name = ${name}`;
  const columns = await session.query<ColumnRow>(sql`
    SELECT column_name AS name, column_type AS type, coalesce(datetime_precision, numeric_scale) AS scale,
      is_nullable AS nullable, column_default AS fallback, extra AS extra
    FROM information_schema.columns WHERE ${here} ORDER BY ordinal_position`);
  if (columns.length === 0) return undefined;

  const parts = await session.query<{ owner: string; name: string | null }>(sql`
    SELECT index_name AS owner, column_name AS name FROM information_schema.statistics
    WHERE ${here} AND non_unique = 0 ORDER BY index_name <> 'PRIMARY', index_name, seq_in_index`);
  const uniques = [...new Set(parts.map(({ owner }) => owner))]
    .map((index) => parts.filter(({ owner }) => owner === index).map((part) => part.name))
    .filter((names): names is string[] => !names.includes(null));

  const foreignKeys = await session.query<ForeignKey>(sql`
    SELECT min(column_name) AS \`column\`, min(referenced_table_name) AS \`table\`, min(referenced_column_name) AS \`to\`
    FROM information_schema.key_column_usage WHERE ${here} AND referenced_table_schema = DATABASE()
    GROUP BY constraint_name HAVING count(*) = 1 ORDER BY 1`);

  const primaryKey = parts.flatMap((part) => (part.owner === 'PRIMARY' && part.name) || []);
  return { name, columns: columns.map(columnOf), primaryKey, uniques, foreignKeys };
}

function columnOf({ name, type, scale, nullable, fallback, extra }: ColumnRow): Column {
  const kind = KINDS.find(([pattern]) => pattern.test(type))?.[1] ?? 'other';
  const isAutoIncrement = extra.includes('auto_increment');
  const isGenerated = /(VIRTUAL|STORED) GENERATED/.test(extra);

  return {
    name,
    type,
    kind,
    scale: ['decimal', 'timestamp', 'instant'].includes(kind) ? Number(scale) : null,
    isRequired: nullable === 'NO' && fallback === null && !isAutoIncrement && !isGenerated,
    isAutoIncrement,
    isGenerated,
  };
}
