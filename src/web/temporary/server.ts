import { createServer } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { getRequestListener } from '@hono/node-server';
import type { AppRuntime } from '../../app/runtime.ts';
import { outsideRun } from '../../base/context.ts';
import { routeTable } from '../api.ts';
import { listen } from '../listen.ts';
import { createRouter } from '../router.ts';
import { Authenticator } from '../sign-in/authenticator.ts';
import type { TerminalGuest } from './guest.ts';

export interface TemporaryServer {
  address: string;
  /** Waits until the browser has stopped sending requests, so that it sees the end of the run. */
  close(): Promise<void>;
}

const QUIET_TIME = 1500;
const MAX_LINGER_TIME = 10_000;

/** Serves a guest on a free port of the loopback address. */
export async function startTemporaryServer(
  runtime: AppRuntime,
  guest: TerminalGuest,
  logError: (error: unknown) => void,
): Promise<TemporaryServer> {
  const runs = await runtime.runs();
  const stop = new AbortController();
  const authenticator = await Authenticator.open(runtime, runs.store);
  const site = { runtime, runs, authenticator, guest, stopping: stop.signal, logError };
  const router = createRouter(site, routeTable(site), []);
  const server = createServer(getRequestListener(router.fetch, { overrideGlobalObjects: false }));
  const traffic = { open: 0, endedAt: 0 };

  server.on('request', (_, response) => {
    traffic.open++;
    response.on('close', () => Object.assign(traffic, { open: traffic.open - 1, endedAt: Date.now() }));
  });

  async function close(): Promise<void> {
    const start = Date.now();
    const wasVisited = traffic.open > 0 || traffic.endedAt > 0;
    const isQuiet = (): boolean => traffic.open === 0 && Date.now() - Math.max(start, traffic.endedAt) > QUIET_TIME;
    while (wasVisited && !isQuiet() && Date.now() - start < MAX_LINGER_TIME) await sleep(50);

    stop.abort();
    server.close().closeAllConnections();
  }

  const address = await outsideRun(() => listen(server, '127.0.0.1', 0));
  await runs.listenAt(address);

  return { address, close };
}
