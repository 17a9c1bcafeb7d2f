// Changes a store's key, so that a kill at any point loses nothing:
//
// 1. One commit notes the new key, and the earlier ones sealed with it. From then on only the new key is accepted, it
//    opens everything, and a process that still has an earlier one can store nothing.
// 2. Each journal and download is sealed anew, whole or not at all.
// 3. The earlier keys are forgotten.

import type { Cipher } from '../base/cipher.ts';
import { timeIn } from '../base/clock.ts';
import { CuecardError, refuseInput } from '../base/errors.ts';
import { randomId } from '../base/ids.ts';
import { identify } from '../base/process-identity.ts';
import { repeat } from '../base/repeat.ts';
import { countOf } from '../base/wording.ts';
import type { KeyRow } from '../run/model/key-table.ts';
import { HEARTBEAT_INTERVAL, livenessOf } from '../run/model/liveness.ts';
import type { Store } from '../run/model/store.ts';
import { checkFor, cipherFrom, earlierKeys, fits, isKey, MAKE_ONE, sealEarlierKeys, withKeys } from './key.ts';
import { adoptNextKey, keyFileOf, newKey, readKeyFile, writeNextKey } from './key-file.ts';
import { reseal, type SealedItem, surveySealed } from './sealed.ts';

export interface RekeyRequest {
  /** `CUECARD_KEY`. Without it, the key file gets the new key. */
  current: string | undefined;
  /** `CUECARD_NEW_KEY`. */
  next: string | undefined;
  /** Further keys that some data may be sealed with. */
  old: string[];
  hasKeyFile: boolean;
  discards: boolean;
  signal: AbortSignal;
  /** Deals with what lies outside the store and with the runs that no key opens, while the cipher has every key. */
  finish(cipher: Cipher, unreadableRuns: string[]): Promise<void>;
}

/** `opens` tells whether an item has been sealed anew, or discarded. */
export async function rekey(store: Store, request: RekeyRequest): Promise<SealedItem[]> {
  const leave = await enterAlone(store);

  try {
    const row = await store.keys.read();
    const { key, earlier } = gatherKeys(store, row, request);
    const only = cipherFrom(key, 'the new key');
    const cipher = withKeys(only, earlier, 'any source at hand');

    const items: SealedItem[] = [];
    for await (const item of surveySealed(store, cipher)) items.push(item);
    const lost = items.filter(({ opens }) => !opens);
    const hasOwnKey = !row || [key, ...earlier].some((each) => fits(each, row));
    if (!request.discards && (lost.length > 0 || !hasOwnKey)) throw unreadable(store, lost);

    request.signal.throwIfAborted();
    const check = row && fits(key, row) ? row.check : checkFor(only);
    if (!request.current) writeNextKey(keyFileOf(store.location), key, (each) => fits(each, row));
    await store.keys.replace({ check, earlier: sealEarlierKeys(only, earlier) });
    if (!request.current) adoptNextKey(keyFileOf(store.location));

    for (const item of items) {
      request.signal.throwIfAborted();
      if (item.opens) await reseal(store, cipher, item);
      else if (item.file) await store.keys.removeDownload(item.file);
    }
    await request.finish(
      cipher,
      lost.flatMap(({ runId, file }) => (file ? [] : runId)),
    );

    await store.keys.replace({ check, earlier: null });
    return items;
  } finally {
    await leave();
  }
}

/** The key that the store is to have, and all others that are at hand. */
function gatherKeys(
  { location }: Store,
  row: KeyRow | undefined,
  { current, next, old, hasKeyFile, discards }: RekeyRequest,
): { key: string; earlier: string[] } {
  const inFile = hasKeyFile ? readKeyFile(keyFileOf(location), (each) => fits(each, row)) : undefined;
  const isSettled = current && (row ? fits(current, row) && !row.earlier : !inFile || inFile.trim() === current.trim());
  if (isSettled && !next && old.length === 0 && !discards)
    refuseInput(`Set CUECARD_NEW_KEY to the key that is to replace CUECARD_KEY. ${MAKE_ONE}.`);

  const key = next ?? current ?? newKey();
  const given = [key, current ?? '', inFile ?? '', ...old].filter(isKey);
  const noted = given.flatMap((each) => earlierKeys(cipherFrom(each, 'a key'), row));

  return { key, earlier: [...new Set([...given, ...noted].map((each) => each.trim()))].slice(1) };
}

/** Registers as a worker, which keeps a second change out, and refuses if there is another. Gives a way to leave. */
async function enterAlone({ workers, location }: Store): Promise<() => Promise<void>> {
  const own = { id: randomId(16), ...identify(process.pid), takesRuns: false };
  const beat = (): Promise<void> => workers.save({ ...own, heartbeatAt: timeIn(0) });
  await beat();

  const beating = repeat(HEARTBEAT_INTERVAL, beat);
  const leave = (): Promise<void> => beating.stop().then(() => workers.remove(own.id).catch(() => {}));
  const other = (await workers.list()).find((worker) => worker.id !== own.id && livenessOf(worker) !== 'dead');
  if (!other) return leave;

  await leave();
  throw new CuecardError('run_conflict', `The process ${other.pid} uses ${location}. Stop it, then try again.`);
}

function unreadable({ location }: Store, lost: SealedItem[]): CuecardError {
  const downloads = lost.filter(({ file }) => file).length;
  const counts = `${countOf(lost.length - downloads, 'run')} and ${countOf(downloads, 'download')}`;
  const problem =
    lost.length > 0 ? `No key at hand opens ${counts} in ${location}.` : `No key at hand is that of ${location}.`;
  const fix =
    'Name a file with the missing key in --old-key-file, or give up what it sealed with --discard-unreadable.';

  return new CuecardError('key_invalid', `${problem} Nothing was changed. ${fix}`);
}
