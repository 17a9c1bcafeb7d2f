// The queue on PostgreSQL, built on graphile-worker. Triggers (see schema.ts) add a job in the same transaction that
// queues a run or plans a schedule's tick. A job is only a wake-up call: the run's row says which worker owns it, and
// the handler claims it there. So a job ends as soon as its run has started, and a duplicate is harmless. `repair` adds
// a job again if it was lost, or is locked by a dead process. It also adds the jobs of sleeping runs as their time nears.
import { EventEmitter } from 'node:events';
import type * as Graphile from 'graphile-worker';
import { outsideRun } from '../../base/context.ts';
import { repeat } from '../../base/repeat.ts';
import type { Consumer, JobHandler } from '../../run/model/queue.ts';
import { IS_ASLEEP } from '../queue-queries.ts';
import type { Connection } from './connection.ts';
import { loadGraphile } from './drivers.ts';
import { storeFailure } from './failures.ts';

/** How many jobs a process handles at once. Each takes milliseconds. */
const CONCURRENCY = 3;
/** A job with a delay is found by polling. */
const POLL_INTERVAL = 500;
const RESTART_INTERVAL = 1000;
/** It must stay well below `wake_horizon()` in schema.ts. */
const REPAIR_INTERVAL = 3000;
const WOKEN_AT_ONCE = 2000;

const IS_QUEUED = "status = 'queued' AND holder IS NULL";
const ADD_RUN_JOBS = `SELECT add_run_job(id, command, due_at) FROM runs WHERE ${IS_QUEUED}`;
const WAKES_SOON = `${IS_ASLEEP} AND wake_at < wake_horizon()`;
const ADD_WAKE_JOBS = 'SELECT add_wake_job(id, command, wake_at) FROM';
const ADD_TICK_JOBS = 'SELECT add_tick_job(name, next_at) FROM schedules WHERE next_at IS NOT NULL';

export async function migrateQueue(connection: Connection): Promise<void> {
  const graphile = await loadGraphile();
  const pgPool = connection.createPool(1);

  try {
    await graphile.runMigrations({ pgPool, schema: connection.address.queueSchema, logger: silentLogger(graphile) });
  } catch (error) {
    throw storeFailure(connection.address.location, error);
  } finally {
    await pgPool.end();
  }
}

export async function consumeJobs(connection: Connection, handler: JobHandler): Promise<Consumer> {
  const graphile = await loadGraphile();
  await migrateQueue(connection);

  // One extra connection for graphile-worker's LISTEN.
  const pgPool = connection.createPool(CONCURRENCY + 1);
  let workers: Graphile.WorkerPool | undefined;

  /** graphile-worker's pool may not survive a database outage, so it is shut down and started again after one. */
  function begin(): void {
    const events: Graphile.WorkerEvents = new EventEmitter();
    const begun = graphile.runTaskList(
      optionsFor(graphile, connection, handler, events),
      tasksFor(connection, handler),
      pgPool,
    );
    const forget = (): void => {
      if (workers === begun) workers = undefined;
    };

    events.once('worker:getJob:error', () => setImmediate(() => void shutDown(begun)));
    begun.promise.then(forget, forget);
    workers = begun;
  }

  outsideRun(begin);
  const restarting = repeat(RESTART_INTERVAL, async () => {
    if (!workers) await connection.run('SELECT').then(begin);
  });
  const repairing = repeat(REPAIR_INTERVAL, async () => {
    if (await repair(connection)) repairing.nudge();
  });
  repairing.nudge();

  return {
    nudge(): void {
      if (workers?._active && !workers._shuttingDown) workers.nudge(1);
    },
    async stop(): Promise<void> {
      await Promise.all([restarting.stop(), repairing.stop()]);
      if (workers) await shutDown(workers);
      if (!pgPool.ending) await pgPool.end();
    },
  };
}

function optionsFor(
  graphile: typeof Graphile,
  { address }: Connection,
  handler: JobHandler,
  events: Graphile.WorkerEvents,
): Graphile.WorkerPoolOptions {
  return {
    schema: address.queueSchema,
    concurrency: CONCURRENCY,
    pollInterval: POLL_INTERVAL,
    noHandleSignals: true,
    logger: silentLogger(graphile),
    events,
    forbiddenFlags(): string[] {
      const saturated = handler.saturatedCommands();

      return saturated === 'all' ? ['run'] : saturated.map((command) => `command ${command}`);
    },
    // Without batches, a failure to mark a job as done is an unhandled rejection.
    preset: { worker: { completeJobBatchDelay: 0, failJobBatchDelay: 0 } },
  };
}

/** graphile-worker retries a task that throws. A tick's task is registered only where its schedule is known. */
function tasksFor(connection: Connection, handler: JobHandler): Graphile.TaskList {
  const ticks = handler.schedules.map((name) => [`tick ${name}`, () => handler.tick(name)]);

  async function run(payload: unknown): Promise<void> {
    const { id } = payload as { id: string };
    if (await handler.takeRun(id)) return;

    await connection.run(
      `${ADD_RUN_JOBS} AND id = $1 UNION ALL ${ADD_WAKE_JOBS} runs WHERE ${WAKES_SOON} AND id = $1`,
      id,
    );
  }

  return { run, ...Object.fromEntries(ticks) };
}

/**
 * graphile-worker keeps a dead process's job locked for hours. Adding it again under the same key frees the work.
 * Resolves to whether more sleeping runs may need a job.
 */
async function repair(connection: Connection): Promise<boolean> {
  const schema = `"${connection.address.queueSchema}"`;
  const hasNoJob = (key: string): string => `NOT EXISTS (
    SELECT FROM ${schema}.jobs WHERE key = ${key} AND attempts < 3 AND (locked_at IS NULL OR locked_at > now() - interval '5s')
  )`;

  await connection.queryUnprepared(`${ADD_RUN_JOBS} AND ${hasNoJob("'run ' || runs.id")}`);
  await connection.queryUnprepared(`${ADD_TICK_JOBS} AND ${hasNoJob("'tick ' || name")}`);
  await connection.queryUnprepared(
    `SELECT FROM ${schema}.complete_jobs(ARRAY(SELECT id FROM ${schema}.jobs WHERE key IS NULL AND attempts >= max_attempts))`,
  );

  const lacking = `SELECT id, command, wake_at FROM runs WHERE ${WAKES_SOON} AND ${hasNoJob("'wake ' || runs.id")}
    ORDER BY wake_at, id LIMIT ${WOKEN_AT_ONCE}`;
  return (await connection.queryUnprepared(`${ADD_WAKE_JOBS} (${lacking}) AS lacking`)).length === WOKEN_AT_ONCE;
}

async function shutDown(workers: Graphile.WorkerPool): Promise<void> {
  if (workers._active && !workers._shuttingDown) await Promise.resolve(workers.gracefulShutdown()).catch(() => {});
  await workers.promise.catch(() => {});
}

/** graphile-worker's log is dropped: a failure is reported by the run or request that it affects. */
function silentLogger({ Logger }: typeof Graphile): Graphile.Logger {
  return new Logger(() => () => {});
}
