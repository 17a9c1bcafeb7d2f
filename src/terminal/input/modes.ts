/** Whatever else changes on the terminal while it is in raw mode. Both may be called many times, in turn. */
interface Changes {
  apply(): void;
  undo(): void;
}

interface Hold {
  stdin: NodeJS.ReadStream;
  changes: Changes | undefined;
  wasRaw: boolean;
  applied: boolean;
}

const HAS_JOB_CONTROL = process.platform !== 'win32';
const ENDING_SIGNALS: NodeJS.Signals[] = ['SIGINT', 'SIGTERM', 'SIGHUP'];
const SIGNALS: NodeJS.Signals[] = HAS_JOB_CONTROL ? [...ENDING_SIGNALS, 'SIGQUIT', 'SIGTSTP'] : ENDING_SIGNALS;
const OWN_PROCESS_GROUP = 0;

let hold: Hold | undefined;

/** Runs a task with the terminal in raw mode, and restores the terminal however the task or the process ends. */
export async function inRawMode<Result>(
  stdin: NodeJS.ReadStream,
  task: () => Promise<Result>,
  changes?: Changes,
): Promise<Result> {
  hold = { stdin, changes, wasRaw: stdin.isRaw, applied: false };

  try {
    apply();
    return await task();
  } finally {
    restore();
    hold = undefined;
  }
}

/** Does what Ctrl-Z does outside raw mode, and returns after `fg`. */
export function suspend(): void {
  if (!HAS_JOB_CONTROL) return;

  // The whole group, or a shell would go on waiting for a wrapper such as `npx`.
  restore();
  process.kill(OWN_PROCESS_GROUP, 'SIGTSTP');
  apply();
}

function apply(): void {
  if (!hold || hold.applied) return;

  hold.applied = true;
  process.prependListener('exit', restore);
  for (const signal of SIGNALS) process.prependListener(signal, passOn);

  hold.stdin.setRawMode(true);
  hold.changes?.apply();
}

function restore(): void {
  if (!hold?.applied) return;

  hold.applied = false;
  hold.changes?.undo();
  hold.stdin.setRawMode(hold.wasRaw);

  process.off('exit', restore);
  for (const signal of SIGNALS) process.off(signal, passOn);
}

/** Steps out of a signal's way, so that it does what it would have done. If the process lives, the hold goes on. */
function passOn(signal: NodeJS.Signals): void {
  restore();
  if (process.listenerCount(signal) === 0) process.kill(process.pid, signal);

  setImmediate(apply);
}
