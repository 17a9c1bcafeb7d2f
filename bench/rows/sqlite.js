// Durable steps a second on SQLite, against bare commits. Both use a write-ahead log, and flush it at each commit.
import assert from 'node:assert/strict';
import path from 'node:path';
import { openSqlite } from '../../scripts/sqlite.js';
import { sized } from '../support/measure.js';
import { startProgram } from '../support/program.js';
import { createFolder } from '../support/project.js';
import { ratio, report, whole } from '../support/report.js';
import { databaseAt } from '../support/server.js';
import { countSteps, LENGTHS, raceSteps } from '../support/steps.js';

const folder = createFolder();
const env = { ...databaseAt('runs.db'), DATABASE: 'bare.db', LENGTHS: JSON.stringify(LENGTHS) };
const programs = {
  cuecard: await startProgram('programs/steps.js', env, folder),
  bare: await startProgram('programs/bare-commits.js', env, folder),
};

const results = [];
for (const atOnce of [1, 50]) {
  for (const steps of sized(LENGTHS, LENGTHS.slice(0, 1)))
    results.push(await raceSteps(programs, { steps, atOnce, stepsInRound: sized(2000, 100) }));
}
for (const program of Object.values(programs)) await program.stop();

const taken = results.reduce((sum, result) => sum + result.taken, 0);
for (const [file, query] of Object.entries({ 'runs.db': countSteps(), 'bare.db': 'SELECT count(*) FROM bare' }))
  assert.equal(openSqlite(path.join(folder, file)).prepare(query).pluck().get(), taken, query);

const keepsUp = (count) => results.every(({ atOnce, cuecard, bare }) => atOnce !== count || cuecard >= bare / 2);
report(
  'Durable steps a second on SQLite',
  results.map(({ atOnce, steps, cuecard, bare }) => ({
    'Runs at once': atOnce,
    'Steps in a run': steps,
    Cuecard: whole(cuecard),
    'Bare commits': whole(bare),
    'To bare': ratio(cuecard, bare),
  })),
  { 'Half of bare, serial': keepsUp(1), 'Half of bare, 50 runs at once': keepsUp(50) },
);
