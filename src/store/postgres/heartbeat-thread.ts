import { createRequire } from 'node:module';
import { Worker } from 'node:worker_threads';
import { outsideRun } from '../../base/context.ts';
import { HEARTBEAT_INTERVAL } from '../../run/model/liveness.ts';
import type { Connection } from './connection.ts';

const SOURCE = `
  const { driver, settings, statement, id, interval } = require('node:worker_threads').workerData;
  let pool;

  async function beat() {
    pool ??= new (require(driver).Pool)({ ...settings, max: 1 }).on('error', () => {});
    await pool.query(statement, [id]).catch(() => {});
    setTimeout(beat, interval);
  }

  setTimeout(beat, interval);`;

/**
 * Sends a worker's heartbeat from a separate thread, and returns a function that stops it. Other machines cannot tell a
 * blocked event loop from a dead process, so a long `execSync()` would otherwise lose the worker its runs.
 */
export function startHeartbeatThread({ settings, address }: Connection, id: string): () => Promise<unknown> {
  const statement = `UPDATE "${address.schema}".workers SET heartbeat_at = clock_timestamp() WHERE id = $1`;

  try {
    const driver = createRequire(import.meta.url).resolve('pg');
    const workerData = { driver, settings, statement, id, interval: HEARTBEAT_INTERVAL };
    const thread = outsideRun(() => new Worker(SOURCE, { eval: true, workerData, execArgv: [] }));
    thread.on('error', () => {}).unref();

    return () => thread.terminate();
  } catch {
    // Without the thread, the main thread's heartbeat still runs.
    return async () => {};
  }
}
