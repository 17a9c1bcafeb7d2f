import { createRequire } from 'node:module';
import type Database from 'better-sqlite3';
import { CuecardError, messageOf } from '../../base/errors.ts';

const require = createRequire(import.meta.url);
const BINDING_PROBLEM = /bindings file|NODE_MODULE_VERSION|\.node\b/;

/** Opens a SQLite file. The driver is loaded here, so that a command which keeps no record never pays for it. */
export function openDatabase(file: string, options: Database.Options): Database.Database {
  const { version } = require('better-sqlite3/package.json') as { version: string };
  if (Number.parseInt(version, 10) >= 13 && Number.parseInt(process.versions.node, 10) < 22) {
    const fix = 'Run "npm install better-sqlite3@12", or use Node 22 or newer.';
    throw new CuecardError(
      'store_failed',
      `better-sqlite3 ${version} crashes on Node ${process.versions.node}. ${fix}`,
    );
  }

  try {
    const Driver = require('better-sqlite3') as typeof Database;
    return new Driver(file, options);
  } catch (cause) {
    if (!BINDING_PROBLEM.test(messageOf(cause))) throw cause;

    const message = messageOf(cause).includes('NODE_MODULE_VERSION')
      ? `better-sqlite3 was built for another version of Node than ${process.versions.node}. Run "npm rebuild better-sqlite3".`
      : 'better-sqlite3 has no binary that loads. Allow its install script, then run "npm rebuild better-sqlite3".';
    throw new CuecardError('store_failed', message, { cause });
  }
}
