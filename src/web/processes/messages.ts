// What `web:serve` and its child processes say to each other, over Node's IPC channel.
//
// A child is the same command line run again, so it finds the application as its parent did, whatever the executable. It
// loads the config, says `hello`, and waits for `start`, which makes it a worker (`--workers`) or the server (`--watch`).
// Until then it holds no run, and may be killed. It says `ready` once it takes work, and ends in one of three ways:
//
// - `stop`: as on SIGTERM. Working steps get the grace time, or none after `hurry`.
// - `retire`: newer code has taken over. It answers `released` once its waiting runs are free, and working steps get all
//   the time that they need.
// - Its parent dies, and it exits at once.

import type { Sources } from '../../app/code/sources.ts';
import type { LogEvent } from '../../app/config/log-entry.ts';
import type { WatchState } from '../watch-state.ts';

/** The variable that marks a child. It holds the parent's process id. */
export const PARENT_VARIABLE = 'CUECARD_PARENT';

export interface WorkerAssignment {
  role: 'worker';
  /** Where browsers reach the server. */
  address: string;
  isWatched: boolean;
}

export interface ServerAssignment {
  role: 'server';
  address: string;
  /** Tells the requests that the watcher passes on from any others. */
  secret: string;
  /** The name of the session cookie for which a sign-in link has been printed already. */
  linkedCookie: string | undefined;
}

export type Assignment = WorkerAssignment | ServerAssignment;

/** A command that cannot be loaded, or what an application printed before it failed to start. */
export interface Failure {
  message: string;
  stack?: string | undefined;
}

/** What a watcher needs to know of a server that is ready. */
export interface ServerReport {
  name: string;
  /** On loopback. */
  port: number;
  graceTime: number;
  cookie: string;
  link: string | undefined;
  failures: Failure[];
  warnings: string[];
}

export type ToChild =
  | { type: 'start'; assignment: Assignment }
  | { type: 'stop' | 'hurry' | 'retire' | 'ping' }
  | { type: 'changes'; topics: string[] }
  | ({ type: 'problems' } & Pick<WatchState, 'status' | 'problems'>);

export type ToParent =
  | { type: 'hello' | 'released' | 'stopping' }
  | { type: 'ready'; server?: ServerReport }
  | { type: 'pong'; workerId: string }
  | { type: 'changes'; topics: string[] }
  | { type: 'event'; event: LogEvent }
  | { type: 'stale'; file: string }
  | { type: 'sources'; sources: Sources };

/** The application's own code can use the channel too, so Cuecard's messages have a key of their own. */
export function wrap(message: ToChild | ToParent): object {
  return { cuecard: message };
}

export function unwrap<Message extends ToChild | ToParent>(received: unknown): Message | undefined {
  return (Object(received) as { cuecard?: Message }).cuecard;
}

/** Past this many unsent topics, further ones are dropped. Whoever waits for one also polls. */
const MAX_TOPICS = 1000;

/** Sends change notifications with one batch under way at most, so that they cannot pile up for a blocked process. */
export function topicSender(send: (message: { type: 'changes'; topics: string[] }) => Promise<void>) {
  const unsent = new Set<string>();
  let isSending = false;

  async function flush(): Promise<void> {
    isSending = true;
    while (unsent.size > 0) {
      const topics = [...unsent];
      unsent.clear();
      await send({ type: 'changes', topics });
    }
    isSending = false;
  }

  return (topic: string): void => {
    if (unsent.size < MAX_TOPICS) unsent.add(topic);
    if (!isSending) void flush();
  };
}
