import { Worker } from 'node:worker_threads';

/** It gives the main thread half a second to exit on its own, which also ends the programs that commands have started. */
const WATCHDOG = `
  const { workerData: parent } = require('node:worker_threads');
  const hasParent = () => {
    try {
      return process.platform === 'win32' ? process.kill(parent, 0) : process.ppid === parent;
    } catch {
      return false;
    }
  };
  setInterval(() => hasParent() || setTimeout(() => process.kill(process.pid, 'SIGKILL'), 500), 250);`;

/** Ends this process when its parent has gone. A command in a busy loop blocks the main thread, so another one watches too. */
export function exitWithParent(pid: number): void {
  const exit = (): never => process.exit(1);
  if (!process.connected) exit();
  process.on('disconnect', exit);

  // The thread must not load what the command line or NODE_OPTIONS preload. Without it, only a blocked child stays behind.
  new Worker(WATCHDOG, { eval: true, workerData: pid, execArgv: [], env: {} }).on('error', () => {}).unref();
}
