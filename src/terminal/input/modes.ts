/** Other terminal changes that go with raw mode. They are undone and applied again around each signal. */
interface RawModeHooks {
  apply(): void;
  undo(): void;
}

interface RawModeState {
  stdin: NodeJS.ReadStream;
  hooks: RawModeHooks | undefined;
  wasRaw: boolean;
  applied: boolean;
}

const HAS_JOB_CONTROL = process.platform !== 'win32';
const ENDING_SIGNALS: NodeJS.Signals[] = ['SIGINT', 'SIGTERM', 'SIGHUP'];
const SIGNALS: NodeJS.Signals[] = HAS_JOB_CONTROL ? [...ENDING_SIGNALS, 'SIGQUIT', 'SIGTSTP'] : ENDING_SIGNALS;
const OWN_PROCESS_GROUP = 0;

let rawMode: RawModeState | undefined;

/** Runs a task with the terminal in raw mode, and restores the terminal however the task or the process ends. */
export async function inRawMode<Result>(
  stdin: NodeJS.ReadStream,
  task: () => Promise<Result>,
  hooks?: RawModeHooks,
): Promise<Result> {
  rawMode = { stdin, hooks, wasRaw: stdin.isRaw, applied: false };

  try {
    apply();
    return await task();
  } finally {
    restore();
    rawMode = undefined;
  }
}

/** Does what Ctrl-Z does outside raw mode, and returns after `fg`. */
export function suspend(): void {
  if (!HAS_JOB_CONTROL) return;

  // Stop the whole process group, or the shell would keep waiting for a wrapper such as `npx`.
  restore();
  process.kill(OWN_PROCESS_GROUP, 'SIGTSTP');
  apply();
}

function apply(): void {
  if (!rawMode || rawMode.applied) return;

  rawMode.applied = true;
  process.prependListener('exit', restore);
  for (const signal of SIGNALS) process.prependListener(signal, passOn);

  rawMode.stdin.setRawMode(true);
  rawMode.hooks?.apply();
}

function restore(): void {
  if (!rawMode?.applied) return;

  rawMode.applied = false;
  rawMode.hooks?.undo();
  rawMode.stdin.setRawMode(rawMode.wasRaw);

  process.off('exit', restore);
  for (const signal of SIGNALS) process.off(signal, passOn);
}

/** Restores the terminal and lets the signal take its usual effect. If the process survives, raw mode resumes. */
function passOn(signal: NodeJS.Signals): void {
  restore();
  // Windows reports a closed console as SIGHUP, but cannot send that.
  const isSendable = signal !== 'SIGHUP' || process.platform !== 'win32';
  if (process.listenerCount(signal) === 0) process.kill(process.pid, isSendable ? signal : 'SIGTERM');

  setImmediate(apply);
}
