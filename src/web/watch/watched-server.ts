// The server's side of `web:serve --watch`.

import type { IncomingMessage, RequestListener, Server, ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { digestOf, safeEqual } from '../../access/secrets.ts';
import { sourcesOf } from '../../app/code/sources.ts';
import type { AppRuntime } from '../../app/runtime.ts';
import { messageOf } from '../../base/errors.ts';
import { randomId } from '../../base/ids.ts';
import { listen } from '../listen.ts';
import type { OpenConsole } from '../mount/console.ts';
import { notePeer } from '../mount/node.ts';
import { warningsFor } from '../mount/warnings.ts';
import type { Failure, ServerAssignment } from '../processes/messages.ts';
import type { Drainable, Parent } from '../processes/parent.ts';
import { cookieName } from '../sign-in/cookies.ts';
import type { WatchState } from '../watch-state.ts';
import { PEER_HEADER } from './proxy.ts';

/** How many milliseconds a retired server goes on with its requests. It is the longest that a `?wait=` takes. */
const REQUEST_TIMEOUT = 60_000;

/** Connects a server to the watcher that has started it. */
export class WatchedServer {
  readonly state: WatchState;

  readonly #parent: Parent;
  readonly #assignment: ServerAssignment;
  readonly #runtime: AppRuntime;
  readonly #responses = new Set<Promise<void>>();
  #port = 0;

  constructor(parent: Parent, runtime: AppRuntime) {
    const { title, logo, accent, language, languages } = runtime.config.web ?? {};
    const appearance = digestOf(JSON.stringify([title, logo, accent, language, languages]));

    this.#parent = parent;
    this.#assignment = parent.assignment as ServerAssignment;
    this.#runtime = runtime;
    this.state = { version: randomId(12), appearance, status: 'ok', problems: [] };
    // If the start fails from here on, the watcher must know where the fix may come.
    this.#reportSources();
  }

  /** Lets only the watcher's requests through, each with its client's address. */
  admit(listener: RequestListener): RequestListener {
    return (request, response) => {
      const [secret = '', peer = ''] = String(request.headers[PEER_HEADER]).split(' ');
      if (!safeEqual(secret, this.#assignment.secret)) return void response.writeHead(403).end();

      notePeer(request, peer);
      this.#track(request, response);
      listener(request, response);
    };
  }

  /** Listens for the watcher, and resolves to the address at which browsers reach that. */
  async listen(server: Server): Promise<string> {
    await listen(server, '127.0.0.1', 0);
    this.#port = (server.address() as AddressInfo).port;

    return this.#assignment.address;
  }

  async reportReady({ site, monitor }: OpenConsole, issueLink: () => Promise<string | undefined>): Promise<void> {
    const runtime = this.#runtime;
    const mask = (text: string): string => monitor.mask(text);
    const cookie = cookieName(site, 'session');
    const failures = (await loadErrorsOf(runtime)).map((error) => failureOf(error, mask));
    // A command that is broken matches no pattern, which is no news.
    const warnings = failures.length > 0 ? [] : (await warningsFor(runtime)).map(mask);
    const link = cookie === this.#assignment.linkedCookie ? undefined : await issueLink();

    this.state.status = failures.length > 0 ? 'broken' : 'ok';
    this.#parent.listen((message) => {
      if (message.type !== 'problems') return;

      this.state.status = message.status;
      this.state.problems = message.problems.map((problem) => ({
        ...problem,
        message: mask(problem.message),
        excerpt: problem.excerpt && mask(problem.excerpt),
      }));
    });

    // Listing the commands has shown which files are reflected.
    this.#reportSources();
    const { home, graceTime } = runtime;
    const server = { name: home.name, port: this.#port, graceTime, cookie, link, failures, warnings };
    await this.#parent.send({ type: 'ready', server });
  }

  /** Resolves once newer code has taken over, and nothing is left to do here. */
  async retired(runs: Drainable): Promise<void> {
    await this.#parent.obey(runs);
    await Promise.race([Promise.all(this.#responses), sleep(REQUEST_TIMEOUT, undefined, { ref: false })]);
  }

  #reportSources(): void {
    void this.#parent.send({ type: 'sources', sources: sourcesOf(this.#runtime) });
  }

  /** A stream of events has no end to wait for, and its client connects again. */
  #track({ method, headers }: IncomingMessage, response: ServerResponse): void {
    if (method === 'GET' && headers.accept?.includes('text/event-stream')) return;

    const closed = new Promise<void>((resolve) => response.once('close', resolve));
    this.#responses.add(closed);
    void closed.then(() => this.#responses.delete(closed));
  }
}

/** A lazy command is listed without its file, whose errors would show only when somebody runs it. */
async function loadErrorsOf({ catalogue }: AppRuntime): Promise<unknown[]> {
  const { entries, failures } = await catalogue.directory();
  const errors: unknown[] = failures.map(({ error }) => error);

  for (const entry of entries) if (entry.kind === 'lazy') await entry.load().catch((error) => errors.push(error));

  return errors;
}

function failureOf(error: unknown, mask: (text: string) => string): Failure {
  const cause = error instanceof Error ? error.cause : undefined;

  return { message: mask(messageOf(error)), stack: (cause instanceof Error && cause.stack) || '' };
}
