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
export interface Hub {
  runtime: AppRuntime;
  settings: Settings;
  database: Database;
  documents: Documents;
  cipher: Cipher;
  log: Log;
  /** Does work while no other process of this platform does any. It must not be nested. */
  alone<Result>(work: () => Promise<Result>): Promise<Result>;
}

const hubs = new WeakMap<Settings, Promise<Hub>>();

/** Opens the database on first use, and until the application closes. */
export function openHub(runtime: AppRuntime, settings: Settings): Promise<Hub> {
  const hub = hubs.get(settings) ?? outsideRun(() => open(runtime, settings));
  hubs.set(settings, hub);
  hub.catch(() => hubs.get(settings) === hub && hubs.delete(settings));

  return hub;
}

export function refuse(problem: string, field?: string): never {
  throw new CuecardError('input_invalid', problem, { fields: field ? { [field]: problem } : undefined });
}

async function open(runtime: AppRuntime, settings: Settings): Promise<Hub> {
  const { cipher, locks } = await runtime.runs();
  const database = await openApplicationDatabase(settings.database, runtime.home.root);

  async function alone<Result>(work: () => Promise<Result>): Promise<Result> {
    // No command has this name, as it starts with a space.
    const release = await locks.waitFor(' sync');

    return work().finally(release);
  }

  try {
    await prepareTables(database, alone);
  } catch (error) {
    await database.close();
    throw error;
  }

  runtime.onClose(async () => {
    hubs.delete(settings);
    await database.close();
  });

  const log = createLog(settings.log, runtime.config.web?.log);
  return { runtime, settings, database, cipher, log, alone, documents: new Documents(database) };
}
