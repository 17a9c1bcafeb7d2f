// Items of `each()` a second: against DBOS's parallel steps on PostgreSQL, and against bare commits on both databases.
import assert from 'node:assert/strict';
import path from 'node:path';
import { startPostgres } from '../../scripts/postgres.js';
import { openSqlite } from '../../scripts/sqlite.js';
import { interleave, median, sized } from '../support/measure.js';
import { startProgram } from '../support/program.js';
import { createFolder } from '../support/project.js';
import { ratio, report, whole } from '../support/report.js';
import { databaseAt } from '../support/server.js';

const ORDER = { steps: sized(10_000, 200), runs: 1, atOnce: 50 };
const ROUNDS = { rounds: sized(5, 1), warmUp: sized(1, 0) };
const TAKEN = ORDER.steps * (ROUNDS.rounds + ROUNDS.warmUp);
const FILES = { cuecard: 'programs/items.js', bare: 'programs/bare-commits.js' };

const folder = createFolder();

/** Gives each program's median of items a second. */
async function race(files, env) {
  const programs = {};
  for (const [name, file] of Object.entries(files)) programs[name] = await startProgram(file, env, folder);

  const contestants = Object.entries(programs).map(([name, { order }]) => [name, () => order(ORDER)]);
  const times = await interleave(Object.fromEntries(contestants), ROUNDS);
  for (const program of Object.values(programs)) await program.stop();

  return Object.fromEntries(Object.entries(times).map(([name, each]) => [name, (1000 * ORDER.steps) / median(each)]));
}

const onSqlite = await race(FILES, { ...databaseAt('runs.db'), DATABASE: 'bare.db' });
for (const [file, rows] of Object.entries({ 'runs.db': "items WHERE status = 'done'", 'bare.db': 'bare' }))
  assert.equal(openSqlite(path.join(folder, file)).prepare(`SELECT count(*) FROM ${rows}`).pluck().get(), TAKEN, rows);

const postgres = await startPostgres();
const onPostgres = await race(
  { ...FILES, dbos: 'peers/dbos-items.js' },
  { ...databaseAt(postgres.url), DATABASE: postgres.url },
);
for (const rows of ["cuecard.items WHERE status = 'done'", 'dbos.operation_outputs', 'bare'])
  assert.equal(Number((await postgres.query(`SELECT count(*) FROM ${rows}`))[0].count), TAKEN, rows);
await postgres.remove();

report(
  `Items a second, of ${whole(ORDER.steps)} with ${ORDER.atOnce} at once`,
  Object.entries({ SQLite: onSqlite, PostgreSQL: onPostgres }).map(([name, { cuecard, dbos, bare }]) => ({
    Database: name,
    Cuecard: whole(cuecard),
    DBOS: dbos ? whole(dbos) : '',
    'Bare commits': whole(bare),
    'To DBOS': dbos ? ratio(cuecard, dbos) : '',
    'To bare': ratio(cuecard, bare),
  })),
  {
    '10× DBOS on PostgreSQL': onPostgres.cuecard >= 10 * onPostgres.dbos,
    '2× bare commits on SQLite': onSqlite.cuecard >= 2 * onSqlite.bare,
  },
);
