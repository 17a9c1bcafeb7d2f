import type * as Graphile from 'graphile-worker';
import type * as Pg from 'pg';
import { explainAbsence } from '../../base/errors.ts';

export type Driver = typeof Pg.default;

const explain = explainAbsence(
  'store_failed',
  'PostgreSQL needs the packages pg and graphile-worker.',
  'pg graphile-worker@0.17',
);

export async function loadDriver(): Promise<Driver> {
  return (await import('pg').catch(explain)).default;
}

/** graphile-worker is slow to load, and only a migration or a server needs it. */
export function loadGraphile(): Promise<typeof Graphile> {
  return import('graphile-worker').catch(explain);
}
