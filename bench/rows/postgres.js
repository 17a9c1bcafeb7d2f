// Durable steps a second on PostgreSQL, against DBOS and against bare commits, all on one server with its defaults.
import assert from 'node:assert/strict';
import { startPostgres } from '../../scripts/postgres.js';
import { sized } from '../support/measure.js';
import { startProgram } from '../support/program.js';
import { createFolder } from '../support/project.js';
import { ratio, report, whole } from '../support/report.js';
import { databaseAt } from '../support/server.js';
import { countSteps, LENGTHS, raceSteps } from '../support/steps.js';

const postgres = await startPostgres();
const env = { ...databaseAt(postgres.url), DATABASE: postgres.url, LENGTHS: JSON.stringify(LENGTHS) };
const folder = createFolder();
const programs = {
  cuecard: await startProgram('programs/steps.js', env, folder),
  dbos: await startProgram('peers/dbos-steps.js', env, folder),
  bare: await startProgram('programs/bare-commits.js', env, folder),
};

const results = [];
for (const atOnce of [1, 50]) {
  for (const steps of sized(LENGTHS, LENGTHS.slice(0, 1)))
    results.push(await raceSteps(programs, { steps, atOnce, stepsInRound: sized(1000, 50) }));
}

const taken = results.reduce((sum, result) => sum + result.taken, 0);
for (const query of [
  countSteps('cuecard.'),
  'SELECT count(*) FROM dbos.operation_outputs',
  'SELECT count(*) FROM bare',
])
  assert.equal(Number((await postgres.query(query))[0].count), taken, query);

for (const program of Object.values(programs)) await program.stop();
await postgres.remove();

const leads = (count) => results.every(({ atOnce, cuecard, dbos }) => atOnce !== count || cuecard >= 3 * dbos);
report(
  'Durable steps a second on PostgreSQL',
  results.map(({ atOnce, steps, cuecard, dbos, bare }) => ({
    'Runs at once': atOnce,
    'Steps in a run': steps,
    Cuecard: whole(cuecard),
    DBOS: whole(dbos),
    'Bare commits': whole(bare),
    'To DBOS': ratio(cuecard, dbos),
    'To bare': ratio(cuecard, bare),
  })),
  { '3× DBOS, serial': leads(1), '3× DBOS, 50 runs at once': leads(50) },
);
