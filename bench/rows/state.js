// What a once() costs beside a large state, and how the journal grows with the calls that add to a field. On SQLite.
import assert from 'node:assert/strict';
import path from 'node:path';
import { openSqlite } from '../../scripts/sqlite.js';
import { interleave, median, sized } from '../support/measure.js';
import { startProgram } from '../support/program.js';
import { createFolder } from '../support/project.js';
import { ratio, report, whole } from '../support/report.js';
import { databaseAt } from '../support/server.js';

const folder = createFolder();
const program = await startProgram('programs/state.js', databaseAt('runs.db'), folder);

/** Runs a flow to its prompt, and then replays it to check its state. */
async function measure(order) {
  const { runId, milliseconds } = await program.order({ order });
  const database = openSqlite(path.join(folder, 'runs.db'));
  const bytes = database.prepare('SELECT sum(length(sealed)) FROM journal WHERE run_id = ?').pluck().get(runId);
  database.close();

  assert.deepEqual((await program.order({ resume: runId })).result, { size: order.calls });
  return { bytes, perCall: milliseconds / order.calls };
}

const [few, many] = sized([100, 1000], [10, 100]);
const growth = [];
for (const field of ['list', 'Map', 'object']) {
  const [small, large] = [await measure({ field, calls: few }), await measure({ field, calls: many })];
  growth.push({ field, small: small.bytes, large: large.bytes });
}

const CASES = {
  'None, one call at a time': { rows: 0, atOnce: 1 },
  '5,000, one call at a time': { rows: 5000, atOnce: 1 },
  '5,000, eight calls at once': { rows: 5000, atOnce: 8 },
};
const timeOf = (order) => async () => (await measure({ ...order, field: 'list', calls: sized(200, 16) })).perCall;
const contestants = Object.fromEntries(Object.entries(CASES).map(([name, order]) => [name, timeOf(order)]));
const times = Object.entries(await interleave(contestants, { rounds: sized(7, 1) })).map(([name, all]) => [
  name,
  median(all),
]);
await program.stop();

report(
  'Bytes in the journal, where each once() adds 300 to a field',
  growth.map(({ field, small, large }) => ({
    Field: field,
    [`${whole(few)} calls`]: whole(small),
    [`${whole(many)} calls`]: whole(large),
    Growth: ratio(large, small),
  })),
  { 'Ten times the calls store about ten times as much': growth.every(({ small, large }) => large < 11 * small) },
);
report(
  'Milliseconds for a once(), with its commit',
  times.map(([name, time]) => ({ 'Rows in another field': name, Time: time.toFixed(2) })),
  { 'Under 3 ms beside 5,000 rows': times.every(([, time]) => time < 3) },
);
