// The first page of history over HTTP, with each filter, from a small database and a large one in turn.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import path from 'node:path';
import { startPostgres } from '../../scripts/postgres.js';
import { flowFile } from '../support/flow-file.js';
import { interleave, median, sized, timed } from '../support/measure.js';
import { loadPostgres, loadSqlite, pastRun } from '../support/past-runs.js';
import { bin } from '../support/project.js';
import { ratio, report, whole } from '../support/report.js';
import { createWebProject, databaseAt, startServer } from '../support/server.js';

const SIZES = sized([10_000, 1_000_000], [400, 4000]);
const PAGE = 50;
const FILTERS = {
  None: {},
  'Common status': { status: 'completed' },
  'Rare status': { status: 'cancelled' },
  'Common command': { command: 'deploy' },
  'Rare command': { command: 'db:restore' },
  'Rare user': { user: 'Grace' },
  Origin: { origin: 'terminal' },
  'A month, long ago': { since: '2024-02-01', until: '2024-02-29' },
  'Common text': { q: 'staging' },
  'Rare text': { q: 'zanzibar' },
  'Text that no run has': { q: 'timbuktu' },
  'Common command, common status': { command: 'deploy', status: 'failed' },
  'Rare command, common status': { command: 'db:restore', status: 'completed' },
  'Rare status, common origin': { status: 'cancelled', origin: 'web' },
  'Rare command, common user': { command: 'db:restore', user: 'Person 2' },
  'Common status, rare text': { status: 'completed', q: 'zanzibar' },
  'Rare status, common text': { status: 'cancelled', q: 'production' },
  'Common status, command and text': { status: 'failed', command: 'deploy', q: 'disk is full' },
};

function matches(run, { q = '', user = run.name, since = '', until = '9', ...equal }) {
  const day = run.at.slice(0, 10);
  const hasText = `${run.target} ${run.problem}`.includes(q);

  return (
    hasText &&
    user === run.name &&
    since <= day &&
    day <= until &&
    Object.keys(equal).every((key) => run[key] === equal[key])
  );
}

const RUNS = SIZES.map((size) => Array.from({ length: size }, (_, number) => pastRun(size - 1 - number, size)));
const expectedIds = (runs, filter) =>
  runs
    .filter((run) => matches(run, filter))
    .slice(0, PAGE)
    .map(({ id }) => id);
const EXPECTED = Object.values(FILTERS).map((filter) => RUNS.map((runs) => expectedIds(runs, filter)));
RUNS.length = 0;

async function readPage({ api }, filter, expected) {
  let page;
  const time = await timed(async () => {
    page = await api(`/runs?${new URLSearchParams(filter)}`);
  });
  assert.deepEqual(
    page.runs.map(({ id }) => id),
    expected,
  );

  return time;
}

async function measure(title, locationOf, load) {
  const servers = [];
  for (const size of SIZES) {
    const env = databaseAt(locationOf(size));
    execFileSync(process.execPath, [bin, 'runs:migrate'], { cwd: project, env });
    await load(size);
  }
  for (const size of SIZES) servers.push(await startServer(project, databaseAt(locationOf(size))));

  const results = [];
  for (const [index, [name, filter]] of Object.entries(FILTERS).entries()) {
    const [few, many] = servers.map((server, size) => () => readPage(server, filter, EXPECTED[index][size]));
    const times = await interleave({ few, many }, { rounds: sized(21, 1), warmUp: sized(5, 0) });
    results.push({ name, few: median(times.few), many: median(times.many) });
  }
  await Promise.all(servers.map(({ stop }) => stop()));

  report(
    `The first page of history on ${title}, in milliseconds`,
    results.map(({ name, few, many }) => ({
      Filter: name,
      [`${whole(SIZES[0])} runs`]: few.toFixed(1),
      [`${whole(SIZES[1])} runs`]: many.toFixed(1),
      Grows: ratio(many, few),
    })),
    { 'Within 2× for every filter': results.every(({ few, many }) => many <= 2 * few) },
  );
}

const project = createWebProject({ deploy: flowFile({ steps: 1, prompts: 0 }) });
const fileOf = (size) => path.join(project, `${size}.db`);
await measure('SQLite', fileOf, (size) => loadSqlite(fileOf(size), size));

const postgres = await startPostgres();
await measure(
  'PostgreSQL',
  (size) => `${postgres.url}?schema=of_${size}`,
  (size) => loadPostgres(postgres, `of_${size}`, size),
);
await postgres.remove();
