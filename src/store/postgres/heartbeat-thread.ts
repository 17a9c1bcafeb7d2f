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
 * Keeps a worker's heartbeat going from a thread of its own. Other machines cannot see that a process is merely busy,
 * so a long `execSync()` would otherwise cost it all its runs. Returns a function that stops it.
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
    // The process's own heartbeat goes on.
    return async () => {};
  }
}
