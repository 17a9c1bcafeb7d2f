import { outsideRun } from '../../base/context.ts';
import { repeat } from '../../base/repeat.ts';
import type { Consumer, Ticker } from '../model/queue.ts';
import { Dispatcher } from './dispatcher.ts';
import type { Worker } from './worker.ts';

/** With the lease, this bounds how long the runs of a dead process go unnoticed. */
const SWEEP_INTERVAL = 1000;

/** Makes this process recover the runs of dead ones, and take queued runs and the ticks of schedules. */
export async function supervise(worker: Worker, ticker?: Ticker): Promise<Consumer> {
  const { storage, heartbeat, limiter, recovery } = worker;
  const dispatcher = new Dispatcher(worker);
  await heartbeat.offer(limiter.limit !== 0);
  await recovery.sweep();

  const consumer = await storage.store.queue.consume({
    schedules: ticker?.schedules ?? [],
    tick: async (name) => ticker?.tick(name),
    saturatedCommands: () => dispatcher.saturatedCommands(),
    takeRun: (id) => dispatcher.takeRun(id),
  });
  const sweeping = repeat(SWEEP_INTERVAL, () => recovery.sweep());
  const nudge = (): void => outsideRun(() => consumer.nudge());

  limiter.onFree = () => {
    if (dispatcher.noteFreePermit()) nudge();
  };

  return {
    nudge,
    async stop(): Promise<void> {
      await Promise.all([consumer.stop(), sweeping.stop(), heartbeat.offer(false).catch(() => {})]);
    },
  };
}
