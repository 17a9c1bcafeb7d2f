import type { Core } from '../app/core.ts';
import { CuecardError } from '../errors.ts';
import { withoutChannel } from '../output/channel.ts';
import type { Cipher } from '../run/recording/cipher.ts';
import type { Database } from './database/database.ts';
import { openApplicationDatabase } from './database/open.ts';
import { createLog, type Log } from './log.ts';
import type { Settings } from './settings.ts';
import { Documents } from './state/documents.ts';
import { prepareTables } from './state/tables.ts';

/** This platform's sync, open. */
export interface Hub {
  core: Core;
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
export function openHub(core: Core, settings: Settings): Promise<Hub> {
  const hub = hubs.get(settings) ?? withoutChannel(() => open(core, settings));
  hubs.set(settings, hub);
  hub.catch(() => hubs.get(settings) === hub && hubs.delete(settings));

  return hub;
}

export function refuse(problem: string, field?: string): never {
  throw new CuecardError('input_invalid', problem, { fields: field ? { [field]: problem } : undefined });
}

async function open(core: Core, settings: Settings): Promise<Hub> {
  const { cipher, locks } = await core.runs();
  const database = await openApplicationDatabase(settings.database, core.home.root);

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

  core.onClose(async () => {
    hubs.delete(settings);
    await database.close();
  });

  const log = createLog(settings.log, core.config.web?.log);
  return { core, settings, database, cipher, log, alone, documents: new Documents(database) };
}
