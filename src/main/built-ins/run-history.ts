// Many recorded runs at once: filtering, exporting and pruning them.

import type { AppRuntime } from '../../app/runtime.ts';
import { millisecondsOf } from '../../base/duration.ts';
import { refuseInput } from '../../base/errors.ts';
import { inPages } from '../../base/pages.ts';
import { quote } from '../../base/wording.ts';
import type { CommandIO } from '../../command/io.ts';
import { Calendar } from '../../history/days.ts';
import { EXPORT_FORMATS, EXPORTED_AT_ONCE } from '../../history/export.ts';
import { type GivenFilter, readFilter } from '../../history/filter.ts';
import { prune } from '../../history/prune.ts';
import { formatCount } from '../../output/amounts.ts';
import type { RunFilter } from '../../run/model/store.ts';

type Console = Pick<CommandIO, 'write' | 'table' | 'comment' | 'success' | 'signal'>;

interface PruneOptions extends Pick<RunFilter, 'status' | 'command'> {
  'older-than': string | undefined;
  'dry-run': boolean;
}

/** The filter that some options give. Days are those of this machine. */
export function filterOf(options: GivenFilter & { parent?: string | undefined }): RunFilter {
  return readFilter({ ...options, parentId: options.parent }, () => new Calendar(), refuseInput);
}

export async function exportRuns(
  runtime: AppRuntime,
  io: Console,
  options: GivenFilter & { format: keyof typeof EXPORT_FORMATS },
): Promise<void> {
  const filter = filterOf(options);
  const { heading, line } = EXPORT_FORMATS[options.format];
  const runs = await runtime.runs();

  io.write(heading, 'quiet');
  for await (const records of inPages(EXPORTED_AT_ONCE, (page) => runs.records({ ...filter, ...page }))) {
    io.signal.throwIfAborted();
    io.write(records.map(line).join(''), 'quiet');
  }
}

export async function pruneRuns(runtime: AppRuntime, io: Console, options: PruneOptions): Promise<object> {
  const { 'older-than': given, 'dry-run': dryRun, status, command } = options;
  const age = given ?? runtime.config.runs?.retention;
  if (age === undefined)
    refuseInput('Say which runs to delete: give --older-than=90d, or set runs.retention in the config.');

  const olderThan = millisecondsOf(age) ?? refuseInput(`--older-than is ${quote(age)}. Use a time such as 12h or 90d.`);
  const counts = await prune(await runtime.runs(), {
    olderThan,
    filter: { status, command },
    dryRun,
    signal: io.signal,
  });
  const count = [...counts.values()].reduce((sum, each) => sum + each, 0);
  const amount = count === 1 ? '1 run' : `${formatCount(count)} runs`;
  const rows = [...counts].sort().map(([name, each]) => [name, formatCount(each)]);

  if (count > 0) io.table(['Command', 'Runs'], rows);
  if (count === 0) io.comment('No run ended that long ago.');
  else if (dryRun) io.comment(`This would delete ${amount}. Nothing was deleted.`);
  else io.success(`Deleted ${amount}.`);

  return { count, commands: Object.fromEntries(counts), dryRun };
}
