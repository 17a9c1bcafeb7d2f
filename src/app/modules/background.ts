import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../../base/errors.ts';
import type { Module } from '../config/module.ts';
import type { AppRuntime } from '../runtime.ts';

const RESTART_DELAY = 5000;
/** How long a `work` hook gets to return after its signal aborts. */
const STOP_TIMEOUT = 5000;

/** Starts the modules' `work` hooks. They are stopped when the application closes. */
export function startBackground(runtime: AppRuntime, warn: (message: string) => void): void {
  const stop = new AbortController();
  const { signal } = stop;

  async function restartOnFailure({ name, work }: Module): Promise<void> {
    while (work && !signal.aborted) {
      try {
        await runtime.hooks.runAlone({ module: name, title: name }, () => work({ signal }));
        return;
      } catch (error) {
        if (!signal.aborted) warn(`The work of the module ${name} failed, and starts again: ${messageOf(error)}`);
        await sleep(RESTART_DELAY, undefined, { signal }).catch(() => {});
      }
    }
  }

  const working = Promise.all(runtime.modules.map(restartOnFailure));
  runtime.onClose(async () => {
    const timeout = new AbortController();
    stop.abort();
    await Promise.race([working, sleep(STOP_TIMEOUT, undefined, { signal: timeout.signal })]);
    timeout.abort();
  });
}
