// From sending an answer until the client has the next prompt, against a bare Hono route that commits one row.
import assert from 'node:assert/strict';
import path from 'node:path';
import { startPostgres } from '../../scripts/postgres.js';
import { root } from '../../scripts/project.js';
import { openBareTable } from '../support/bare-table.js';
import { flowFile } from '../support/flow-file.js';
import { interleave, median, percentile, sized, timed } from '../support/measure.js';
import { ratio, report } from '../support/report.js';
import { createWebProject, databaseAt, startServer } from '../support/server.js';

const PROMPTS = 11;
const ROUNDS = { rounds: sized(150, 5), warmUp: sized(100, 1) };

/** Takes one run through its prompts, and gives the time from each to the next. */
async function answerRun({ api }) {
  let run = await api('/runs', { command: 'ask' });

  async function reachPrompt() {
    while (run.status === 'running') run = await api(`/runs/${run.id}?wait=20`);
  }

  async function answer(value) {
    run = await api(`/runs/${run.id}/answers?wait=20`, { promptId: run.prompt.id, value });
    await reachPrompt();
  }

  const times = [];
  await reachPrompt();
  for (let next = 1; next < PROMPTS; next++) {
    times.push(await timed(() => answer('An answer')));
    assert.deepEqual([run.prompt.label, run.answers.length], [`Question ${next}`, next]);
  }

  await answer('The last');
  assert.equal(run.result, 'The last');

  return times;
}

async function postRows({ api }) {
  const times = [];
  for (let next = 1; next < PROMPTS; next++)
    times.push(await timed(() => api('/rows', { promptId: '0123456789ab', value: 'An answer' })));

  return times;
}

async function measure(name, ownDatabase, bareDatabase) {
  const own = await startServer(project, databaseAt(ownDatabase));
  const bare = await startServer(project, { DATABASE: bareDatabase }, [
    path.join(root, 'bench/programs/bare-route.js'),
  ]);
  const times = await interleave({ own: () => answerRun(own), bare: () => postRows(bare) }, ROUNDS);
  await Promise.all([own.stop(), bare.stop()]);

  const stored = await (await openBareTable(bareDatabase)).count();
  assert.equal(stored, (ROUNDS.rounds + ROUNDS.warmUp) * (PROMPTS - 1));

  return { name, own: times.own.flat(), bare: times.bare.flat() };
}

const project = createWebProject({ ask: flowFile({ steps: PROMPTS, prompts: PROMPTS }) });
const results = [await measure('SQLite', 'runs.db', path.join(project, 'bare.db'))];
const postgres = await startPostgres();
results.push(await measure('PostgreSQL', postgres.url, postgres.url));
await postgres.remove();

const slow = (times) => percentile(times, 0.95);
report(
  'From an answer to the next prompt over HTTP, in milliseconds',
  results.map(({ name, own, bare }) => ({
    Database: name,
    Median: median(own).toFixed(2),
    'Bare median': median(bare).toFixed(2),
    '95th percentile': slow(own).toFixed(2),
    'Bare 95th': slow(bare).toFixed(2),
    'To bare, 95th': ratio(slow(own), slow(bare)),
  })),
  Object.fromEntries(results.map(({ name, own, bare }) => [`3× bare on ${name}`, slow(own) <= 3 * slow(bare)])),
);
