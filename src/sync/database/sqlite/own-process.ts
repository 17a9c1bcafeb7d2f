// Keeps sync's connection in a process of its own. The application may open the same file with another copy of SQLite,
// and POSIX locks belong to a process: two copies in one would not see each other's, and closing either drops both.
//
// The parent blocks for each reply, as it would in a driver. If it went on to other work during a transaction, a write
// by the application's synchronous driver would wait for a lock that only this same thread can release.

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import type { Socket } from 'node:net';
import { refuseConfig } from '../../../app/config/check.ts';
import { outsideRun } from '../../../base/context.ts';
import { loadDriver } from '../../../store/sqlite/driver.ts';
import { blockingPipe } from './blocking-pipe.ts';
import { createExecutor, type Executor, type Reply, serveRequests } from './executor.ts';

type Pipe = Socket & { _handle?: { fd: number; setBlocking(isBlocking: boolean): void } };

/** Its `execute` throws once the process has gone. */
export function startExecutor(file: string): Executor {
  const { DatabaseSync, binary } = loadDriver();
  // A lock on Windows belongs to the handle that took it.
  if (process.platform === 'win32') return createExecutor(DatabaseSync, file);
  if (process.versions.bun || process.versions.deno) refuseConfig('Sync of a SQLite file needs Node.');

  const program = `(${serveRequests})(${createExecutor}, ${blockingPipe})`;
  const child = outsideRun(() =>
    spawn(process.execPath, ['--eval', program, file, ...(binary ? [binary] : [])], {
      stdio: ['pipe', 'pipe', 'ignore'],
      env: { ...process.env, NODE_OPTIONS: '' },
      // Keys that are pressed in the terminal must not reach it.
      detached: true,
    }),
  );
  const ended = once(child, 'exit').catch(() => {});
  const pipe = blockingPipe(descriptorOf(child.stdout as Pipe), descriptorOf(child.stdin as Pipe));
  child.unref();

  return {
    execute(requests) {
      // Node closes the descriptors of a process that has ended, and their numbers are then given out again.
      if (child.stdin.destroyed || child.stdout.destroyed) throw new Error('The pipe was closed.');

      pipe.send(requests);
      return pipe.receive<Reply[]>();
    },
    async close() {
      child.ref();
      child.stdin.destroy();
      child.stdout.destroy();
      await ended;
    },
  };
}

function descriptorOf(pipe: Pipe | undefined): number {
  if (!pipe?._handle) throw new Error('Its process cannot be started.');

  pipe.on('error', () => {}).unref();
  pipe._handle.setBlocking(true);
  return pipe._handle.fd;
}
