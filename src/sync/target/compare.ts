// Compares a source's tables with those here, before a sync is saved.
import { listOf, quote } from '../../base/wording.ts';
import { type Column, columnOf, type Kind } from '../database/database.ts';
import type { SyncEngine } from '../engine.ts';
import type { Comparison, Outline } from '../wire/messages.ts';
import { columnsProblem, openTargetTable, TableRefused, type TargetTable } from './table.ts';

/** The source kinds that each target kind stores without loss. Kinds that are not listed take any. */
const TAKES: Partial<Record<Kind, Kind[]>> = {
  integer: ['integer', 'boolean'],
  boolean: ['integer', 'boolean'],
  decimal: ['integer', 'boolean', 'decimal', 'float'],
  float: ['integer', 'boolean', 'float'],
  uuid: ['uuid', 'text', 'padded', 'binary'],
  timestamp: ['timestamp', 'instant', 'text'],
  instant: ['timestamp', 'instant', 'text'],
};

export async function compareTables(
  engine: SyncEngine,
  source: string,
  outlines: readonly Outline[],
): Promise<Comparison> {
  const { platform, receiving } = engine.settings;
  const comparison: Comparison = { errors: [], warnings: receiving ? [] : [`${platform} has receiving switched off.`] };

  for (const outline of outlines) {
    try {
      compareTable(engine, await openTargetTable(engine, source, outline), comparison);
    } catch (error) {
      if (!(error instanceof TableRefused)) throw error;
      comparison.errors.push(error.message);
    }
  }

  return comparison;
}

function compareTable(engine: SyncEngine, target: TargetTable, { errors, warnings }: Comparison): void {
  const { outline, table, entry } = target;
  const names = outline.columns.map(({ name }) => name);
  const place = `at ${engine.settings.platform}`;

  // A transformer may add or drop columns, so with one a mismatch is only a warning.
  const findings = outline.isTransformed ? warnings : errors;
  const problem = columnsProblem(engine, target, names);
  if (problem) findings.push(problem);
  if (entry.write) return;

  const unfilled = table.columns.filter(({ name, isRequired }) => isRequired && !names.includes(name));
  if (unfilled.length > 0) {
    const quoted = unfilled.map(({ name }) => quote(name));
    const list = listOf(quoted, 'and');
    findings.push(`${table.name} ${place} needs a value for ${list}. Map a column to that, or give it a default.`);
  }

  for (const sent of outline.columns.filter(({ name }) => !outline.references.some(({ column }) => column === name))) {
    const column = columnOf(table, sent.name);
    const loss = column && lossOf(engine, sent, column);
    if (loss) warnings.push(`${table.name}.${sent.name} ${place} is ${column.type}, which ${loss}.`);
  }
}

function lossOf({ database }: SyncEngine, sent: Outline['columns'][0], { kind, scale }: Column): string | undefined {
  if (database.dialect.name === 'SQLite')
    return sent.kind === 'decimal' && sent.scale !== null && ['decimal', 'float'].includes(kind)
      ? 'keeps 15 digits of a decimal. A text column keeps all'
      : undefined;

  if (sent.kind !== 'other' && TAKES[kind]?.includes(sent.kind) === false)
    return `may not take every ${sent.kind} value`;
  return scale !== null && scale < (sent.scale ?? 0)
    ? `keeps ${scale} of ${sent.scale} digits after the point`
    : undefined;
}
