// The output of a program that has ended, whose pipes may still be held by what it started in the background.

import { spawn } from 'node:child_process';
import fs from 'node:fs';
import type { Socket } from 'node:net';
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';

/** Reading ends after this many milliseconds without output, or after this many such pauses with it. */
const PAUSE = 1000;
const MAX_PAUSES = 2;
const SHELL = '/bin/sh';

/**
 * Reads on until the pipes close or fall quiet. All that the program wrote is in them by now, but a filter such as
 * `tee` may still be passing it on. Pauses are counted, and not timed, so that a busy process loses nothing.
 * Resolves to whether they closed.
 */
export async function finishReading(pipes: Socket[], closed: Promise<unknown>): Promise<boolean> {
  const bytesRead = (): number => pipes.reduce((sum, pipe) => sum + pipe.bytesRead, 0);

  for (let pauses = 0, before = -1; pauses < MAX_PAUSES && before < bytesRead(); pauses++) {
    before = bytesRead();
    if (await Promise.race([closed.then(() => true), sleep(PAUSE, false, { ref: false })])) return true;

    // Timers fire before pipes are read.
    await nextTurn();
  }

  const open = pipes.filter((pipe) => !pipe.destroyed);
  for (const pipe of open) discardRest(pipe);

  return open.length === 0;
}

/** A service that prints to a closed pipe gets SIGPIPE. So `cat` takes the pipe over, and lives as long as the service. */
function discardRest(pipe: Socket): void {
  pipe.removeAllListeners('data');

  if (process.platform !== 'win32' && fs.existsSync(SHELL)) {
    const options = { cwd: '/', env: { PATH: process.env.PATH }, detached: true };
    const reader = spawn(SHELL, ['-c', 'exec cat'], { ...options, stdio: [pipe, 'ignore', 'ignore'] });
    reader.on('error', () => {}).unref();
    if (reader.pid !== undefined) return void pipe.destroy();
  }

  pipe.resume().unref();
}
