// Copies a SQLite store into PostgreSQL. It is idempotent: whatever an earlier copy brought is skipped.

import type { Cipher } from '../base/cipher.ts';
import { timeIn } from '../base/clock.ts';
import { CuecardError, hasCode, systemCodeOf } from '../base/errors.ts';
import { randomId } from '../base/ids.ts';
import { inPages } from '../base/pages.ts';
import { resealFile } from '../base/sealed-file.ts';
import type { ItemRow } from '../run/model/items.ts';
import { livenessOf } from '../run/model/liveness.ts';
import { type LockRow, pagePlace, type RunChange, type StepRow, type Store } from '../run/model/store.ts';
import { sourceCipher } from './key.ts';
import { keyFileOf } from './key-file.ts';
import { insertion, update, type Write } from './postgres/changes.ts';
import type { Sql } from './postgres/connection.ts';
import { PostgresFiles } from './postgres/files.ts';
import { statementFor } from './postgres/statements.ts';
import type { PostgresStore } from './postgres/store.ts';
import { batchesOf } from './sqlite/items.ts';
import { openSqliteStore, type SqliteStore } from './sqlite/store.ts';

export interface Copied {
  runs: number;
  /** Runs that an earlier copy has brought. */
  present: number;
  accounts: number;
  tokens: number;
  /** The accounts and tokens that were skipped because of a conflict. */
  clashes: string[];
}

interface Source {
  store: SqliteStore;
  cipher: Cipher;
}

interface Target {
  sql: Sql;
  cipher: Cipher;
  keyCheck: Uint8Array | null;
}

const RUNS_AT_ONCE = 100;
const EVENTS_AT_ONCE = 1000;
const ITEMS_AT_ONCE = 1000;

/** `cipher` is the target's. Journals and downloads are decrypted with the source's key and encrypted again. */
export async function copyHistory(
  file: string,
  target: PostgresStore,
  cipher: Cipher,
  signal: AbortSignal,
): Promise<Copied> {
  const store = await openSqliteStore(file);
  const { keyCheck } = target.connection;

  try {
    await assertUnused(store);
    const source = { store, cipher: await sourceCipher(store, cipher) };
    const copied = { runs: 0, present: 0, ...(await copyAccess(store, target)) };
    await copyBookkeeping(store, target);

    for await (const page of inPages(RUNS_AT_ONCE, (next) => store.runs.listSummaries(next))) {
      signal.throwIfAborted();
      await target.connection.transact(async (sql) => {
        for (const { id } of page)
          copied[(await copyRun(source, { sql, cipher, keyCheck }, id)) ? 'runs' : 'present']++;
      });
    }

    await assertUnused(store);
    return copied;
  } catch (cause) {
    if (!hasCode(cause, 'key_invalid')) throw cause;

    const fix = `Restore ${keyFileOf(file)}, or write the key that it was used with into that file, and copy again.`;
    throw new CuecardError('key_invalid', `${file} has runs that no key at hand opens. ${fix}`, { cause });
  } finally {
    await store.close();
  }
}

async function assertUnused({ workers, location }: Store): Promise<void> {
  const user = (await workers.list()).find((worker) => livenessOf(worker) !== 'dead');
  if (user)
    throw new CuecardError('run_conflict', `The process ${user.pid} uses ${location}. Stop it, then copy again.`);
}

async function copyAccess(from: Store, to: Store): Promise<Pick<Copied, 'accounts' | 'tokens' | 'clashes'>> {
  const copied = { accounts: 0, tokens: 0, clashes: [] as string[] };

  for (const account of await from.accounts.list()) {
    if (await to.accounts.add(account)) copied.accounts++;
    else if (!(await to.accounts.find(account.id))) copied.clashes.push(`the account ${account.name}`);
  }

  for (const token of await from.tokens.list()) {
    const hasOwner = token.owner === null || (await to.accounts.find(token.owner));
    if (hasOwner && (await to.tokens.add(token))) copied.tokens++;
    else if (!(await to.tokens.find(token.hash, ''))) copied.clashes.push(`the token ${token.name}`);
  }

  return copied;
}

/** Modules' migrations must not run again, and webhooks that are still due must arrive. */
async function copyBookkeeping(from: Store, to: PostgresStore): Promise<void> {
  for (const { module, name } of await from.migrations.list()) await to.migrations.add(module, name, timeIn(0));

  for (const { id, receiver, body, attempts, dueAt } of await from.outbox.list()) {
    const insert = 'INSERT INTO outbox VALUES ($1, $2, $3, $4, $5) ON CONFLICT DO NOTHING';
    await to.connection.run(insert, id, receiver, body, attempts, dueAt);
  }
}

/** Returns false if the target has the run already. */
async function copyRun(source: Source, { sql, cipher, keyCheck }: Target, id: string): Promise<boolean> {
  const { runs } = source.store;
  const found = await runs.find(id);
  if (!found || (await sql.run('SELECT FROM runs WHERE id = $1', id)) > 0) return false;

  const row = { ...found, ...(await runs.readValues(id)), holder: null };
  const steps = await stepsOf(source.store, id);
  const store = (write: Write): Promise<number> => sql.run(...statementFor([write], keyCheck));
  const add = (parts: Omit<RunChange, 'fields'>): Promise<number> =>
    store(update(row, { fields: {}, ...parts }, randomId(12)));

  // If another run in the target has the same idempotency key, copy this one without its key.
  if ((await store(insertion(row, { steps }))) === 0)
    await store(insertion({ ...row, idempotencyKey: null }, { steps }));

  for (let after = 0; after < row.lastEvent; ) {
    const events = await runs.readEvents(id, after, EVENTS_AT_ONCE);
    await add({ events });
    after = events.at(-1)?.number ?? row.lastEvent;
  }

  for (const [number, page] of (await runs.readJournal(id)).entries()) {
    const place = pagePlace(id, number);
    await add({ journal: { number, sealed: cipher.sealBytes(source.cipher.openBytes(page, place), place) } });
  }

  for await (const items of itemsOf(source.store, id)) await add({ items });
  await copyWakeupAndLocks(source.store, sql, id);
  await copyFiles(source, new PostgresFiles(sql), cipher, id);
  return true;
}

async function* itemsOf({ connection, items }: SqliteStore, id: string): AsyncGenerator<ItemRow[]> {
  for (const { batch } of await connection.read(() => batchesOf(connection, id))) {
    for (let after: number | undefined = 0; after !== undefined; ) {
      const page: ItemRow[] = await items.list(id, batch, { after, limit: ITEMS_AT_ONCE });
      if (page.length > 0) yield page;
      after = page[ITEMS_AT_ONCE - 1]?.number;
    }
  }
}

/** A lock that is taken in the target stays with its holder there. */
async function copyWakeupAndLocks({ connection }: SqliteStore, sql: Sql, id: string): Promise<void> {
  if (await connection.readOne('SELECT 1 FROM wakeups WHERE run_id = ?', id))
    await sql.run('INSERT INTO wakeups VALUES ($1)', id);

  const kept = 'SELECT name, token, worker, keep FROM locks WHERE run_id = ? AND keep IS NOT NULL';
  for (const { name, token, worker, keep } of await connection.readAll<Required<LockRow>>(kept, id))
    await sql.run(
      'INSERT INTO locks VALUES ($1, $2, $3, $4, $5) ON CONFLICT DO NOTHING',
      name,
      token,
      worker,
      id,
      keep,
    );
}

async function stepsOf({ runs }: Store, id: string): Promise<StepRow[]> {
  const { stepTimes = {}, stepOutputs = {} } = (await runs.readRecord(id)) ?? {};

  return Object.entries(stepTimes).map(([name, times]) => ({ name, ...times, output: stepOutputs[name] ?? '' }));
}

async function copyFiles(
  { store, cipher: earlier }: Source,
  target: PostgresFiles,
  cipher: Cipher,
  runId: string,
): Promise<void> {
  for (const file of await store.files.list(runId)) {
    try {
      const stored = store.files.read(file);
      await target.add(file, file.promptId === null ? resealFile(earlier, cipher, file.id, stored) : stored);
    } catch (error) {
      // A command may have moved its upload away, which is allowed.
      if (systemCodeOf(error) !== 'ENOENT') throw error;
    }
  }
}
