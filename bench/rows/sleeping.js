// An idle server beside many sleeping runs, against the same with none: its memory, its work, and how late timers fire.
import assert from 'node:assert/strict';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { startPostgres } from '../../scripts/postgres.js';
import { openSqlite } from '../../scripts/sqlite.js';
import { median, repeat, sized } from '../support/measure.js';
import { ratio, report, whole } from '../support/report.js';
import { createWebProject, databaseAt, startServer } from '../support/server.js';

const SLEEPERS = sized(100_000, 100);
const CLIENTS = 20;
/** The timed runs sleep for longer than a server keeps them in memory, and than PostgreSQL's queue looks ahead. */
const TIMERS = { count: sized(40, 2), length: sized(20_000, 100), spacing: sized(137, 1) };
const IDLE_TIME = sized(20_000, 100);

const project = createWebProject({
  nap: `
    import { FlowCommand, sleep } from 'cuecard';

    export default class extends FlowCommand({ signature: '{until}' }) {
      promptFlowSteps() { return ['nap']; }

      async nap() {
        const until = new Date(Number(this.argument('until')));
        await sleep({ until });

        return { delay: Date.now() - until };
      }
    }`,
});

const startNap = (server, length) =>
  server.api('/runs', { command: 'nap', input: { until: String(Date.now() + length) } });

async function measureIdle(server) {
  const ids = [];
  for (let count = 0; count < TIMERS.count; count++) {
    ids.push((await startNap(server, TIMERS.length)).id);
    await sleep(TIMERS.spacing);
  }
  await sleep(TIMERS.length);

  const delays = [];
  for (const id of ids) delays.push(await delayOf(server, id));
  assert.ok(
    delays.every((delay) => delay >= 0),
    'A sleep ended early.',
  );

  const before = server.processorTime();
  await sleep(IDLE_TIME);

  return { delays, memory: server.memory().now, busy: (server.processorTime() - before) / IDLE_TIME };
}

async function delayOf(server, id) {
  for (; ; await sleep(50)) {
    const { status, result, error } = await server.api(`/runs/${id}`);
    assert.equal(error, null);
    if (status === 'completed') return result.delay;
  }
}

/** The server that has started the runs keeps the heap that it grew to, so a new one is measured too. */
async function measure(name, database, countWaiting) {
  const first = await startServer(project, databaseAt(database));
  const none = await measureIdle(first);
  await repeat({ count: SLEEPERS, atOnce: CLIENTS }, () => startNap(first, 86_400_000));
  while ((await first.api('/runs?status=queued&limit=1')).runs.length > 0) await sleep(100);
  const filled = await measureIdle(first);
  await first.stop();

  const second = await startServer(project, databaseAt(database));
  const restarted = await measureIdle(second);
  assert.equal(Number(await countWaiting()), SLEEPERS);
  await second.stop();

  return [
    { name, sleepers: 'None', none, ...none },
    { name, sleepers: `${whole(SLEEPERS)}, which it started`, none, ...filled },
    { name, sleepers: `${whole(SLEEPERS)}, after a restart`, none, ...restarted },
  ];
}

const countIn = (table) => `SELECT count(*) FROM ${table} WHERE status = 'waiting'`;
const results = await measure('SQLite', 'runs.db', () =>
  openSqlite(path.join(project, 'runs.db')).prepare(countIn('runs')).pluck().get(),
);
if (sized(true, false)) {
  const postgres = await startPostgres();
  results.push(
    ...(await measure(
      'PostgreSQL',
      postgres.url,
      async () => (await postgres.query(countIn('cuecard.runs')))[0].count,
    )),
  );
  await postgres.remove();
}

report(
  'An idle server and sleeping runs',
  results.map(({ name, sleepers, none, memory, busy, delays }) => ({
    Database: name,
    'Sleeping runs': sleepers,
    'Memory, MB': whole(memory),
    'To none': ratio(memory, none.memory),
    'Share of a core': `${(100 * busy).toFixed(1)}%`,
    'Timers are late by, ms': whole(median(delays)),
    'At most': whole(Math.max(...delays)),
  })),
  {
    'Memory as with none, taken as 1.1× at most': results.every(({ memory, none }) => memory <= 1.1 * none.memory),
    'Every timer within a second': results.every(({ delays }) => Math.max(...delays) <= 1000),
  },
);
