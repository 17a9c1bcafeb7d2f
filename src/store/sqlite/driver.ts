// Chooses the SQLite of this process: Node's own, or the binary of @photostructure/sqlite, which has the same API. The
// build copies that package's binaries into dist/, because pnpm refuses a dependency that has an install script.

import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { attempt, CuecardError, messageOf, succeeds } from '../../base/errors.ts';

/** The build defines it. Tests run the source without one. */
declare const IS_BUILT: boolean | undefined;

export type SqlValue = string | number | bigint | Uint8Array | null;

/** The part of `node:sqlite` that is used. */
export interface Statement {
  run(...values: SqlValue[]): { changes: number };
  get(...values: SqlValue[]): unknown;
  all(...values: SqlValue[]): unknown[];
  iterate(...values: SqlValue[]): Iterable<unknown>;
  setReadBigInts(isOn: boolean): void;
}

export interface Database {
  readonly isTransaction: boolean;
  prepare(sql: string): Statement;
  exec(sql: string): void;
  close(): void;
}

export type DatabaseClass = new (file: string) => Database;

export interface Driver {
  DatabaseSync: DatabaseClass;
  /** The file that it was loaded from. Undefined for Node's own. */
  binary?: string;
}

/** The first Node whose SQLite has the full-text index that a database of runs needs. */
export const NODE_WITH_SQLITE = 'Node 22.16+ or 24+';

/** Older versions can lose a commit when one process writes while another checkpoints: SQLite's "WAL-reset bug". */
const FIRST_SAFE_VERSION = 3_051_003;
const NEEDED_FEATURES = `CREATE VIRTUAL TABLE probe USING fts5 (text, tokenize = 'trigram');
  SELECT octet_length('')`;

let chosen: Driver | undefined;

/** Node's SQLite with the WAL-reset bug is the last resort, as for a bundle that has no binary beside it. */
export function loadDriver(): Driver {
  if (chosen) return chosen;

  const [major = 0, minor = 0, patch = 0] = (process.versions.sqlite ?? '').split('.').map(Number);
  chosen = major * 1e6 + minor * 1e3 + patch >= FIRST_SAFE_VERSION ? nodesDriver() : undefined;
  try {
    chosen ??= packagedDriver();
  } catch (error) {
    chosen = nodesDriver();
    if (!chosen) throw error;
  }

  return chosen;
}

/** Undefined if this Node has no SQLite, or one that lacks a feature. */
export function nodesDriver(): Driver | undefined {
  const builtIn = withoutWarnings(() => process.getBuiltinModule('node:sqlite') as Driver | undefined);
  if (!builtIn) return undefined;

  const probe = new builtIn.DatabaseSync(':memory:');
  const isComplete = 'isTransaction' in probe && succeeds(() => probe.exec(NEEDED_FEATURES));
  probe.close();

  return isComplete ? { DatabaseSync: builtIn.DatabaseSync } : undefined;
}

/** The packaged binaries for this system and processor. Linux has one for glibc, and one for musl. */
export function packagedBinaries(): string[] {
  const folder = path.join(binariesFolder(), `${process.platform}-${process.arch}`);
  const names = fs.existsSync(folder) ? fs.readdirSync(folder).sort() : [];

  return names.map((name) => path.join(folder, name));
}

function packagedDriver(): Driver {
  const failures: unknown[] = [];

  for (const binary of packagedBinaries()) {
    try {
      return { DatabaseSync: (createRequire(import.meta.url)(binary) as Driver).DatabaseSync, binary };
    } catch (error) {
      failures.push(error);
    }
  }

  const [cause] = failures;
  const problem = cause
    ? `The SQLite that comes with this program does not load: ${messageOf(cause)}.`
    : `This program has no SQLite for ${process.platform}-${process.arch}.`;
  const fix = `Use ${NODE_WITH_SQLITE}, which have their own: this is ${process.versions.node}.`;
  const forBundle = cause ? '' : ' If it is a bundle that has a folder of files, copy that along with it.';
  throw new CuecardError('store_failed', `${problem} ${fix}${forBundle}`, { cause });
}

function binariesFolder(): string {
  const { resolve } = createRequire(import.meta.url);
  if (typeof IS_BUILT !== 'boolean') return path.join(resolve('@photostructure/sqlite/package.json'), '../prebuilds');

  // Another bundler moves this code, and leaves the binaries in the installed package.
  const beside = path.join(fileURLToPath(import.meta.url), '../vendor/sqlite');
  const installed = fs.existsSync(beside) ? undefined : attempt(() => resolve('cuecard/package.json'));

  return installed ? path.join(installed, '../dist/vendor/sqlite') : beside;
}

/** Node 22 calls its SQLite experimental, in a warning that a command's user can do nothing about. */
function withoutWarnings<Result>(load: () => Result): Result {
  const { emitWarning } = process;
  process.emitWarning = () => {};

  try {
    return load();
  } finally {
    process.emitWarning = emitWarning;
  }
}
