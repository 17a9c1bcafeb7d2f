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

/** This platform's sync, open. */
export interface SyncEngine {
  runtime: AppRuntime;
  settings: Settings;
  database: Database;
  documents: Documents;
  cipher: Cipher;
  log: Log;
  /** Does work while no other process of this platform does any. It must not be nested. */
  withLock<Result>(work: () => Promise<Result>): Promise<Result>;
}

export type OpenEngine = () => Promise<SyncEngine>;

const engines = new WeakMap<Settings, Promise<SyncEngine>>();

/** Opens the database on first use, and until the application closes. */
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
    // No command has this name, as it starts with a space.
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
