import { importTimeOf } from '../../app/import-file.ts';
import type { Entry } from '../../app/lookup/entry.ts';
import type { AppRuntime } from '../../app/runtime.ts';
import { steadyNow } from '../../base/clock.ts';
import { messageOf } from '../../base/errors.ts';
import type { CommandIO } from '../../command/io.ts';
import { wantsResult } from '../../run/index.ts';

interface Finding {
  name: string;
  origin: string;
  kind: Entry['kind'] | null;
  lazy: boolean;
  /** Null for a command that comes with the config, or that failed to load. */
  importMilliseconds: number | null;
  error: string | null;
}

/** Loads each of the application's commands, one after another, and reports on it. */
export async function debugCommands(
  runtime: AppRuntime,
  io: Pick<CommandIO, 'table' | 'warn' | 'comment'>,
): Promise<Finding[]> {
  const { entries, failures } = await runtime.catalogue.directory();
  const findings: Finding[] = [];

  for (const entry of entries) if (entry.kind !== 'built-in') findings.push(await examine(entry));
  for (const { name, error } of failures)
    findings.push({ name, origin: '', kind: null, lazy: true, importMilliseconds: null, error: error.message });
  if (wantsResult()) return findings;

  const rows = findings
    .filter(({ kind }) => kind)
    .map(({ name, origin, kind, lazy, importMilliseconds }) => [
      name,
      origin,
      kind,
      lazy ? 'yes' : 'no',
      importMilliseconds?.toFixed(1),
    ]);
  io.table(['Command', 'From', 'Kind', 'Lazy', 'Import (ms)'], rows);
  io.comment('A module that several commands import is counted for the first of them.');
  for (const { error } of findings) if (error) io.warn(error);

  return findings;
}

async function examine({ summary, origin, kind, load }: Entry): Promise<Finding> {
  const finding = { name: summary.name, origin, kind, lazy: kind !== 'command', importMilliseconds: null, error: null };
  const start = steadyNow();

  try {
    await load();
  } catch (error) {
    return { ...finding, error: messageOf(error) };
  }

  // Refreshing the index may have imported a file already.
  const taken = (kind === 'file' ? importTimeOf(origin) : undefined) ?? steadyNow() - start;
  return finding.lazy ? { ...finding, importMilliseconds: Number(taken.toFixed(1)) } : finding;
}
