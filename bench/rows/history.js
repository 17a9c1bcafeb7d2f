// The first page of history over HTTP, with each filter, from a small database and a large one in turn.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import path from 'node:path';
import { startPostgres } from '../../scripts/postgres.js';
import { addTextIndex } from '../../scripts/text-index.js';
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
/** The two cases that docs/history.md says no index helps with. */
const WORST = {
  'Two characters that no run has': { q: 'xi' },
  'Common status and text, never together': { status: 'completed', q: 'disk is full' },
};
const ALL = { ...FILTERS, ...WORST };

function matches(run, { status, command, origin, user, since, until, q }) {
  const isAny = (wanted, actual) => wanted === undefined || wanted === actual;
  const hasFields =
    isAny(status, run.status) && isAny(command, run.command) && isAny(origin, run.origin) && isAny(user, run.name);
  const isInTime = !since || (since <= run.at && run.at.slice(0, 10) <= until);

  return hasFields && isInTime && (!q || run.target.includes(q) || run.problem.includes(q));
}

/** The ids that each filter must find, worked out without a database. */
function expectedPages(size) {
  const filters = Object.entries(ALL);
  const pages = Object.fromEntries(filters.map(([name]) => [name, []]));

  for (let number = size - 1; number >= 0; number--) {
    const run = pastRun(number, size);
    for (const [name, filter] of filters)
      if (pages[name].length < PAGE && matches(run, filter)) pages[name].push(run.id);
  }

  return pages;
}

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

/** Gives a server for each size. */
async function serve(locationOf, load) {
  for (const size of SIZES) {
    execFileSync(process.execPath, [bin, 'runs:migrate'], { cwd: project, env: databaseAt(locationOf(size)) });
    await load(size);
  }

  const servers = await Promise.all(SIZES.map((size) => startServer(project, databaseAt(locationOf(size)))));
  for (let warmUp = 0; warmUp < sized(100, 0); warmUp++) for (const { api } of servers) await api('/runs');

  return servers;
}

async function measure(title, servers, names = Object.keys(FILTERS), rounds = sized(15, 1)) {
  const results = [];

  for (const name of names) {
    const [few, many] = servers.map((server, size) => () => readPage(server, ALL[name], expected[size][name]));
    const times = await interleave({ few, many }, { rounds });
    results.push({ name, few: median(times.few), many: median(times.many) });
  }

  report(
    `The first page of history, in milliseconds: ${title}`,
    results.map(({ name, few, many }) => ({
      Filter: name,
      [`${whole(SIZES[0])} runs`]: few.toFixed(1),
      [`${whole(SIZES[1])} runs`]: many.toFixed(1),
      Grows: ratio(many, few),
    })),
    { 'Within 2× for every filter': results.every(({ few, many }) => many <= 2 * few) },
  );
}

const expected = SIZES.map(expectedPages);
const project = createWebProject({ deploy: flowFile({ steps: 1, prompts: 0 }) });
const fileOf = (size) => path.join(project, `${size}.db`);

const onSqlite = await serve(fileOf, (size) => loadSqlite(fileOf(size), size));
await measure('SQLite', onSqlite);
await measure('the worst cases on SQLite', onSqlite, Object.keys(WORST), sized(3, 1));
for (const { stop } of onSqlite) await stop();

const postgres = await startPostgres();
const onPostgres = await serve(
  (size) => `${postgres.url}?schema=of_${size}`,
  (size) => loadPostgres(postgres, `of_${size}`, size),
);
const searches = Object.keys(FILTERS).filter((name) => FILTERS[name].q);
await measure('searches on PostgreSQL, without the optional index for text', onPostgres, searches, sized(3, 1));

for (const size of SIZES) await addTextIndex(postgres, `of_${size}`);
await measure('PostgreSQL, with that index', onPostgres);
await measure('the worst cases on PostgreSQL', onPostgres, Object.keys(WORST), sized(3, 1));
for (const { stop } of onPostgres) await stop();
await postgres.remove();
