import fs from 'node:fs';
import type { AppRuntime } from '../../app/runtime.ts';
import type { Cipher } from '../../base/cipher.ts';
import { CuecardError, messageOf, refuseInput } from '../../base/errors.ts';
import { countOf, quote } from '../../base/wording.ts';
import type { CommandIO } from '../../command/io.ts';
import { spin } from '../../output/functions/task.ts';
import type { Runs } from '../../run/index.ts';
import { cipherFrom } from '../../store/key.ts';
import { keyFileOf } from '../../store/key-file.ts';
import { connectStore, isPostgres } from '../../store/open.ts';
import { rekey } from '../../store/rekey.ts';
import { openRuns, placeOf } from '../open-runs.ts';

type Console = Pick<CommandIO, 'success' | 'comment' | 'warn' | 'signal' | 'user'>;

interface Rekeyed {
  database: string;
  runs: number;
  downloads: number;
  discarded: { runs: string[]; downloads: number };
  /** The platforms of sync whose secrets no key opens. */
  unreadablePlatforms: string[];
}

export async function rekeyRuns(
  runtime: AppRuntime,
  io: Console,
  oldFiles: string[],
  discards: boolean,
): Promise<Rekeyed> {
  const { env } = runtime;
  const [current, next] = [env.CUECARD_KEY || undefined, env.CUECARD_NEW_KEY || undefined];
  const old = oldFiles.map(readOldKey);
  if (next) cipherFrom(next, 'CUECARD_NEW_KEY');

  const store = await connectStore(placeOf(runtime), true);
  const discarded: string[] = [];
  let unreadablePlatforms: string[] = [];
  let runs: Runs | undefined;

  async function finish(cipher: Cipher, unreadableRuns: string[]): Promise<void> {
    for (const id of unreadableRuns) {
      runs ??= await openRuns(runtime, { store, cipher });
      await runs.abandon(id, io.user);
      discarded.push(id);
    }
    if (runtime.config.sync) unreadablePlatforms = await resealSync(runtime, cipher);
  }

  try {
    if (store.format.found === 0) refuseInput(`${store.location} is new, so it has no key to change.`);

    const hasKeyFile = !isPostgres(env.CUECARD_DATABASE);
    const request = { current, next, old, hasKeyFile, discards, signal: io.signal, finish };
    const items = await spin('Encrypting anew', () => rekey(store, request));
    const count = (isFile: boolean, opens: boolean): number =>
      items.filter((item) => Boolean(item.file) === isFile && item.opens === opens).length;
    const done = {
      database: store.location,
      runs: count(false, true),
      downloads: count(true, true),
      discarded: { runs: discarded, downloads: count(true, false) },
      unreadablePlatforms,
    };

    report(io, done);
    if (!current) io.comment(`The new key is in ${keyFileOf(store.location)}. Back it up.`);
    else if (next) io.comment('Now give every process the new key as CUECARD_KEY, and unset CUECARD_NEW_KEY.');
    return done;
  } finally {
    await (runs ?? store).close();
  }
}

function readOldKey(file: string): string {
  let text = '';
  try {
    text = fs.readFileSync(file, 'utf8');
  } catch (error) {
    refuseInput(`The key file ${quote(file)} cannot be read: ${messageOf(error)}`);
  }

  cipherFrom(text, file, 'Name a file that holds only the key.');
  return text;
}

async function resealSync(runtime: AppRuntime, cipher: Cipher): Promise<string[]> {
  try {
    return await (await import('../../sync/wire/reseal.ts')).resealSecrets(runtime, cipher);
  } catch (cause) {
    const state = "The new key is in use and opens everything, but sync's secrets are not yet encrypted with it.";
    throw new CuecardError('store_failed', `${state} ${messageOf(cause)} Then run runs:rekey again.`, { cause });
  }
}

function report(io: Console, { database, runs, downloads, discarded, unreadablePlatforms }: Rekeyed): void {
  io.success(`Encrypted ${countOf(runs, 'run')} and ${countOf(downloads, 'download')} in ${database} anew.`);

  for (const id of discarded.runs) io.warn(`No key opened the run ${id}. Its record stays, but it cannot go on.`);
  if (discarded.downloads > 0) io.warn(`Deleted ${countOf(discarded.downloads, 'download')} that no key opened.`);
  for (const name of unreadablePlatforms)
    io.warn(`No key opens the secret of the platform ${name}. Replace it with sync:platforms:rotate --now.`);
}
