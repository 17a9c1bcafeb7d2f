// `web:serve --workers`: the worker's side. pool.ts is the server's.

import { noticeStaleCode } from '../../app/code/stale-code.ts';
import type { AppRuntime } from '../../app/runtime.ts';
import type { Runs } from '../../run/index.ts';
import type { Monitor } from '../monitoring/monitor.ts';
import { topicSender, type WorkerAssignment } from '../processes/messages.ts';
import type { Parent } from '../processes/parent.ts';

/** Connects this worker to the server that has started it. Call it before the worker takes runs. */
export async function joinPool(parent: Parent, runtime: AppRuntime, runs: Runs, monitor: Monitor): Promise<void> {
  // The command line is the server's, so `ps` could not tell them apart.
  process.title = `${runtime.executableName} runs:work`;
  monitor.onRecord = (event) => void parent.send({ type: 'event', event });

  runs.relayChanges({
    send: topicSender(parent.send),
    listen(listener) {
      parent.listen((message) => {
        if (message.type === 'changes') for (const topic of message.topics) listener(topic);
      });
    },
  });
  parent.listen(({ type }) => {
    if (type === 'ping' && !runs.isStopping) void parent.send({ type: 'pong', workerId: runs.workerId });
  });

  const { address, isWatched } = parent.assignment as WorkerAssignment;
  if (isWatched) runs.waitForBrokenCommands();
  else await noticeStaleCode(runtime, runs, (file) => void parent.send({ type: 'stale', file }));
  await runs.listenAt(address);
}
