// Opens the console (the browser app and the HTTP API) for `web:serve`, or for a host that mounts it.

import type { IncomingMessage, ServerResponse } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import type { AppRuntime } from '../../app/runtime.ts';
import { outsideRun } from '../../base/context.ts';
import { captureProcess, captureUncaughtErrors } from '../../run/index.ts';
import { routeTable } from '../api.ts';
import { Monitor, type Printer } from '../monitoring/monitor.ts';
import type { ErrorResponse } from '../responses.ts';
import { createRouter } from '../router.ts';
import { Authenticator } from '../sign-in/authenticator.ts';
import type { Guest, Site } from '../site.ts';
import { mountPointOf } from './mount-point.ts';
import { incomingOf, listenerFor } from './node.ts';
import { warningsFor } from './warnings.ts';

/** An application's browser app and HTTP API, for a server of your own. Its functions can be passed unbound. */
export interface WebHandler {
  /** For Hono and other hosts of standard requests. Pass on `env` where it has Node's request as `incoming`. */
  fetch(request: Request, env?: unknown): Promise<Response>;
  /** For `node:http`, Express and Fastify. */
  listener(request: IncomingMessage, response: ServerResponse): void;
  /** Takes no more runs, gives working steps `runs.graceTime`, ends open streams, and closes the application. */
  close(): Promise<void>;
}

interface ConsoleOptions {
  /** As `readBasePath` gives it. */
  basePath: string;
  /** The names that it answers to, besides those in the config. */
  hosts?: readonly string[];
  /** Set where it serves one guest's run, and nothing else. */
  guest?: Guest;
  /** Set under `--watch`. */
  watch?: Site['watch'];
  printer: Printer;
}

/** Its `close` leaves the application open. */
export interface OpenConsole extends WebHandler {
  site: Site;
  monitor: Monitor;
  /** Starts this process's background work on runs, and prints the config's warnings, unless a watcher does. */
  supervise(): Promise<void>;
  /** It also goes on serving until `workersStopped`. */
  close(workersStopped?: Promise<void>): Promise<void>;
  warn(text: string): void;
}

/** How many milliseconds open requests get to finish at shutdown. */
const DRAIN_TIMEOUT = 2000;
const STOPPED: ErrorResponse = { error: { code: 'stopping', message: 'The console has stopped.' } };

export async function openConsole(
  runtime: AppRuntime,
  { basePath, hosts = [], guest, watch, printer }: ConsoleOptions,
): Promise<OpenConsole> {
  const runs = await runtime.runs();
  await outsideRun(() => runtime.startModules());

  const stop = new AbortController();
  const authenticator = await Authenticator.open(runtime, runs.store);
  const monitor = new Monitor(runtime, printer);
  const logError = (error: unknown): void => monitor.error(error);
  const site: Site = { runtime, runs, authenticator, guest, watch, monitor, stopping: stop.signal, logError };
  const router = createRouter(site, routeTable(site), [...hosts, ...(runtime.config.web?.hosts ?? [])]);
  const pending = new Set<Promise<Response>>();
  // A timer that a run has left behind may print, exit or throw while no run is active.
  const releases = [captureProcess(), captureUncaughtErrors()];
  // A guest's server may share its application with a console, which would log each run a second time.
  if (!guest) releases.push(runs.onStatus((row, before) => monitor.recordStatus(row, before)));

  async function fetch(request: Request, env?: unknown): Promise<Response> {
    if (stop.signal.aborted) return Response.json(STOPPED, { status: 503 });

    const incoming = incomingOf(env);
    const mountPoint = mountPointOf(request, incoming, basePath);
    // The server may have been started by a command, and a request must not inherit that run's async context.
    const response = Promise.resolve(outsideRun(() => router.fetch(request, { incoming, mountPoint })));
    pending.add(response);

    return response.finally(() => pending.delete(response));
  }

  async function close(workersStopped?: Promise<void>): Promise<void> {
    monitor.isStopping = true;
    monitor.record({ event: 'server:stopping' });

    try {
      // It goes on serving meanwhile, so that those who watch a run see it to the end of its step.
      await Promise.all([runs.shutDown(runtime.graceTime), workersStopped]);
    } finally {
      stop.abort();
      const timer = new AbortController();
      await Promise.race([Promise.allSettled(pending), sleep(DRAIN_TIMEOUT, undefined, { signal: timer.signal })]);
      timer.abort();
      for (const release of releases) release();
      monitor.record({ event: 'server:stopped' });
    }
  }

  async function supervise(): Promise<void> {
    monitor.record({ event: 'server:started' });
    await runtime.wiring.supervise(runtime, (text) => monitor.warn(text));
    if (watch) return;

    for (const { error } of (await runtime.catalogue.directory()).failures) monitor.warn(error.message);
    for (const warning of await warningsFor(runtime)) monitor.warn(warning);
  }

  return { site, monitor, fetch, listener: listenerFor(fetch), close, supervise, warn: (text) => monitor.warn(text) };
}
