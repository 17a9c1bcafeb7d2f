// What a run costs PostgreSQL: transactions that write, write-ahead log and stored bytes. One server takes the runs.
import assert from 'node:assert/strict';
import { startPostgres } from '../../scripts/postgres.js';
import { flowFile } from '../support/flow-file.js';
import { repeat, sized, timed } from '../support/measure.js';
import { report, whole } from '../support/report.js';
import { createWebProject, databaseAt, startServer } from '../support/server.js';

const RUNS = sized(1000, 20);
const CLIENTS = 20;
const SHAPES = [
  { steps: 1, prompts: 0 },
  { steps: 11, prompts: 0 },
  { steps: 11, prompts: 10 },
  { steps: 5, prompts: 2 },
];

const COUNTERS = `SELECT pg_snapshot_xmax(pg_current_snapshot())::text::float8 AS commits,
  (pg_current_wal_lsn() - '0/0')::float8 AS log,
  (SELECT sum(pg_total_relation_size(relid)) FROM pg_stat_user_tables)::float8 AS stored`;

const project = createWebProject(Object.fromEntries(SHAPES.map((shape, index) => [`flow${index}`, flowFile(shape)])));
const postgres = await startPostgres();
const { api, stop } = await startServer(project, databaseAt(postgres.url));

async function complete(command) {
  let run = await api('/runs', { command });
  while (run.prompt || run.status === 'running') {
    const answer = run.prompt && { promptId: run.prompt.id, value: 'An answer' };
    run = await api(`/runs/${run.id}${answer ? '/answers' : ''}?wait=20`, answer ?? undefined);
  }

  assert.equal(run.status, 'completed');
}

async function count() {
  await postgres.query('VACUUM');

  return (await postgres.query(COUNTERS))[0];
}

const rows = [];
for (const [index, { steps, prompts }] of SHAPES.entries()) {
  const before = await count();
  const time = await timed(() => repeat({ count: RUNS, atOnce: CLIENTS }, () => complete(`flow${index}`)));
  const after = await count();

  const each = (name, unit = 1) => ((after[name] - before[name]) / RUNS / unit).toFixed(1);
  rows.push({
    Steps: steps,
    Prompts: prompts,
    Commits: each('commits'),
    'Write-ahead log, KB': each('log', 1000),
    'Stored, KB': each('stored', 1000),
    'Runs a second': whole((1000 * RUNS) / time),
  });
}

await stop();
await postgres.remove();
report(`What a run costs PostgreSQL, over ${whole(RUNS)} runs from ${CLIENTS} clients`, rows);
