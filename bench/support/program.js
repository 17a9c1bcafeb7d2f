// A contestant in a process of its own, so that no other's hooks, timers or garbage slow it down.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import path from 'node:path';
import { root } from '../../scripts/project.js';

/** Starts a file under `bench/` that calls `takeOrders`. `order(message)` resolves to its reply. */
export async function startProgram(file, env, cwd) {
  const child = fork(path.join(root, 'bench', file), { cwd, env: { ...process.env, ...env } });
  const exited = once(child, 'exit');
  process.on('exit', () => child.kill());

  const failure = exited.then(([code]) => Promise.reject(new Error(`${file} has ended, with the code ${code}.`)));
  failure.catch(() => {});
  const reply = async () => (await Promise.race([once(child, 'message'), failure]))[0];
  await reply();

  return {
    order(message) {
      child.send(message);
      return reply();
    },
    async stop() {
      child.disconnect();
      await exited;
    },
  };
}

export function takeOrders(perform) {
  process.on('message', async (message) => process.send(await perform(message)));
  process.on('disconnect', () => process.exit());
  process.send('ready');
}
