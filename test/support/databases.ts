import { randomBytes } from 'node:crypto';
import { afterAll, beforeAll, describe } from 'vitest';
import { startPostgres } from '../../scripts/postgres.js';
import { describeWith } from './programs.ts';

/**
 * Declares a suite with a PostgreSQL server of its own. `env()` gives the variables for a new, empty store on it, and
 * `server()` the server.
 */
export function describeOnPostgres(title, suite) {
  describeWith('postgresql', title, () => {
    let server = null;

    beforeAll(async () => {
      server = await startPostgres();
    });
    afterAll(() => server?.remove());

    const env = (schema = `test_${randomBytes(6).toString('hex')}`) => ({
      CUECARD_DATABASE: `${server.url}?schema=${schema}`,
      CUECARD_KEY: randomBytes(32).toString('base64'),
    });
    suite({ env, server: () => server });
  });
}

/** Declares a suite once for each database. */
export function describeOnBoth(title, suite) {
  describe(`${title}, on SQLite`, () => suite({ env: () => ({}) }));
  describeOnPostgres(`${title}, on PostgreSQL`, suite);
}

/** Options for a process that the others take to be on another machine. */
export const ELSEWHERE = {
  env: { NODE_OPTIONS: `--import=${new URL('../../scripts/elsewhere.js', import.meta.url)}` },
};
