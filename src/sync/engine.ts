// Sync replicates tables between platforms, which are installations of Cuecard. A sync sends a table, and its related
// tables, to one target platform, and each of those tables is a stream. A change takes this path:
//
// 1. Triggers write it to the outbox, in the application's own transaction (source/capture.ts).
// 2. A server reads a batch from the outbox, numbers it and posts it (source/deliver.ts).
// 3. The target applies the batch and updates its ledger (target/batch.ts).
// 4. The source deletes the entries, and sets the rejected records aside (source/acknowledge.ts).
//
// Reconciliation (source/reconcile.ts) repairs whatever the triggers have missed.

import type { AppRuntime } from '../app/runtime.ts';
import type { Cipher } from '../base/cipher.ts';
import { outsideRun } from '../base/context.ts';
import { CuecardError } from '../base/errors.ts';
import type { Database } from './database/database.ts';
import { openApplicationDatabase } from './database/open.ts';
import { createLog, type Log } from './log.ts';
import type { Settings } from './settings.ts';
import { Documents } from './state/documents.ts';
import { prepareTables } from './state/tables.ts';

/** The settings and open resources that every part of sync works with. */
export interface SyncEngine {
  runtime: AppRuntime;
  settings: Settings;
  database: Database;
  documents: Documents;
  cipher: Cipher;
  log: Log;
  /** Runs work under a lock that all processes of this platform share. It is not reentrant. */
  withLock<Result>(work: () => Promise<Result>): Promise<Result>;
}

export type OpenEngine = () => Promise<SyncEngine>;

const engines = new WeakMap<Settings, Promise<SyncEngine>>();

/** Opens the engine on first use, and keeps it until the application closes. */
export function openEngine(runtime: AppRuntime, settings: Settings): Promise<SyncEngine> {
  const engine = engines.get(settings) ?? outsideRun(() => open(runtime, settings));
  engines.set(settings, engine);
  engine.catch(() => engines.get(settings) === engine && engines.delete(settings));

  return engine;
}

export function refuse(problem: string, field?: string): never {
  throw new CuecardError('input_invalid', problem, { fields: field ? { [field]: problem } : undefined });
}

async function open(runtime: AppRuntime, settings: Settings): Promise<SyncEngine> {
  const { cipher, locks } = await runtime.runs();
  const database = await openApplicationDatabase(settings.database, runtime.home.root);

  async function withLock<Result>(work: () => Promise<Result>): Promise<Result> {
    // The leading space keeps this lock's name apart from those of isolated commands.
    const release = await locks.waitFor(' sync');

    return work().finally(release);
  }

  try {
    await prepareTables(database, withLock);
  } catch (error) {
    await database.close();
    throw error;
  }

  runtime.onClose(async () => {
    engines.delete(settings);
    await database.close();
  });

  const log = createLog(settings.log, runtime.config.web?.log);
  return { runtime, settings, database, cipher, log, withLock, documents: new Documents(database) };
}
