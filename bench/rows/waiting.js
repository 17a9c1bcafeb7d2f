// A server's memory as runs pile up that wait at a prompt. It has the default settings, and SQLite.
import assert from 'node:assert/strict';
import path from 'node:path';
import { openSqlite } from '../../scripts/sqlite.js';
import { flowFile } from '../support/flow-file.js';
import { median, repeat, sized, timed } from '../support/measure.js';
import { ratio, report, whole } from '../support/report.js';
import { createWebProject, databaseAt, startServer } from '../support/server.js';

const SIZES = sized([10_000, 100_000], [100, 1000]);
const CLIENTS = 20;

const project = createWebProject({ ask: flowFile({ steps: 2, prompts: 1 }) });
const server = await startServer(project, databaseAt('runs.db'));
const database = openSqlite(path.join(project, 'runs.db'), { readOnly: true });
const ids = [];

/** Memory rises and falls with each collection of garbage, so it is sampled over the last tenth of the starts. */
async function fillTo(size) {
  const samples = [];
  const count = size - ids.length;

  const time = await timed(() =>
    repeat({ count, atOnce: CLIENTS }, async () => {
      ids.push((await server.api('/runs', { command: 'ask' })).id);
      if (ids.length > 0.9 * size && ids.length % (size / 100) === 0) samples.push(server.memory().now);
    }),
  );

  for (const id of ids.slice(-CLIENTS)) await server.api(`/runs/${id}?wait=20`);
  assert.equal(database.prepare("SELECT count(*) FROM runs WHERE status = 'waiting'").pluck().get(), size);

  return { size, usual: median(samples), peak: server.memory().peak, rate: (1000 * count) / time };
}

const few = await fillTo(SIZES[0]);
const many = await fillTo(SIZES[1]);

for (const id of [ids[0], ids.at(-1)]) {
  const { prompt } = await server.api(`/runs/${id}`);
  await server.api(`/runs/${id}/answers`, { promptId: prompt.id, value: id });
  assert.equal((await server.api(`/runs/${id}?wait=20`)).result, id);
}
await server.stop();

report(
  "A server's resident memory with waiting runs",
  [few, many].map(({ size, usual, peak, rate }) => ({
    'Waiting runs': whole(size),
    'Median, MB': whole(usual),
    'Peak, MB': whole(peak),
    'Median to the first': ratio(usual, few.usual),
    'Peak to the first': ratio(peak, few.peak),
    'Starts a second': whole(rate),
  })),
  { 'Within 1.5×': many.usual <= 1.5 * few.usual && many.peak <= 1.5 * few.peak },
);
