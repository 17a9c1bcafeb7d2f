import { randomBytes } from 'node:crypto';
import { beforeAll, describe, inject, onTestFinished } from 'vitest';
import { queryPostgres, startPostgres } from '../../scripts/postgres.js';
import { describeWith } from './programs.ts';

const randomName = () => `test_${randomBytes(6).toString('hex')}`;

/** A new, empty database on the server that all suites share, or on another. */
export async function createPostgresDatabase(serverUrl = inject('postgresql')) {
  const name = randomName();
  await queryPostgres(serverUrl, `CREATE DATABASE ${name}`);
  const url = new URL(`/${name}`, serverUrl).href;

  return { url, query: (text, values) => queryPostgres(url, text, values) };
}

/** A server for the current test alone, which may therefore stop it. */
export async function startOwnPostgres() {
  const server = await startPostgres();
  onTestFinished(() => server.remove());

  return server;
}

/** The variables for a new, empty store in a PostgreSQL database. */
export const storeIn = ({ url }, schema = randomName()) => ({
  CUECARD_DATABASE: `${url}?schema=${schema}`,
  CUECARD_KEY: randomBytes(32).toString('base64'),
});

/** Declares a suite with a PostgreSQL database of its own, `database()`. `env()` gives the variables for a new store. */
export function describeOnPostgres(title, suite) {
  describeWith('postgresql', title, () => {
    let database = null;

    beforeAll(async () => {
      database = await createPostgresDatabase();
    });

    suite({ env: (schema) => storeIn(database, schema), database: () => database });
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
