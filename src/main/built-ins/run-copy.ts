import fs from 'node:fs';
import path from 'node:path';
import type { AppRuntime } from '../../app/runtime.ts';
import { refuseInput } from '../../base/errors.ts';
import { countOf, quote } from '../../base/wording.ts';
import type { CommandIO } from '../../command/io.ts';
import { spin } from '../../output/functions/task.ts';
import { type Copied, copyHistory } from '../../store/copy.ts';
import { isPostgres } from '../../store/open.ts';
import type { PostgresStore } from '../../store/postgres/store.ts';

type Console = Pick<CommandIO, 'success' | 'comment' | 'warn' | 'signal'>;

export async function copyRuns(runtime: AppRuntime, io: Console, given: string): Promise<Copied> {
  if (!isPostgres(runtime.env.CUECARD_DATABASE))
    refuseInput('Set CUECARD_DATABASE to the postgres:// URL that the runs are to be copied to.');

  const file = path.resolve(given);
  if (!fs.statSync(file, { throwIfNoEntry: false })?.size)
    refuseInput(`There is no database ${quote(given)}. The default one is .cuecard/runs.db.`);

  const { store, cipher } = await runtime.runs();
  const copied = await spin('Copying', () => copyHistory(file, store as PostgresStore, cipher, io.signal));
  const counts = [countOf(copied.runs, 'run'), countOf(copied.accounts, 'account'), countOf(copied.tokens, 'token')];

  io.success(`Copied ${counts.join(', ')} to ${store.location}.`);
  if (copied.present > 0) io.comment(`Already there: ${countOf(copied.present, 'run')}.`);
  for (const name of copied.clashes) io.warn(`Not copied, because its name or its owner's is taken there: ${name}`);
  io.comment(`${given} still has its runs. Use it no more, or a waiting run could go on in both places.`);

  return copied;
}
