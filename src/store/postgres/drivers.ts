import type * as Graphile from 'graphile-worker';
import type * as Pg from 'pg';
import { CuecardError, systemCodeOf } from '../../errors.ts';

export type Driver = typeof Pg.default;

export async function loadDriver(): Promise<Driver> {
  return (await import('pg').catch(explainAbsence)).default;
}

/** It is slow to load, and only a migration or a server needs it. */
export function loadGraphile(): Promise<typeof Graphile> {
  return import('graphile-worker').catch(explainAbsence);
}

function explainAbsence(cause: unknown): never {
  if (systemCodeOf(cause) !== 'ERR_MODULE_NOT_FOUND') throw cause;

  const fix = 'Run "npm install pg graphile-worker@0.17".';
  throw new CuecardError('store_failed', `PostgreSQL needs the packages pg and graphile-worker. ${fix}`, { cause });
}
