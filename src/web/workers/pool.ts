// `web:serve --workers`: the server's side. member.ts is the worker's.

import { setTimeout as sleep } from 'node:timers/promises';
import type { AppRuntime } from '../../app/runtime.ts';
import { outsideRun } from '../../base/context.ts';
import { defer } from '../../base/deferred.ts';
import { CuecardError } from '../../base/errors.ts';
import type { Runs } from '../../run/index.ts';
import type { Monitor } from '../monitoring/monitor.ts';
import { Child } from '../processes/child.ts';
import { type ToParent, topicSender, type WorkerAssignment } from '../processes/messages.ts';
import { describeRestart, Restarts } from '../processes/restarts.ts';

/** How many milliseconds a request waits for a worker. It covers the longest delay before a replacement, and its start. */
const WORKER_TIMEOUT = 15_000;
const SIGNAL_LAG = 100;

interface Parts {
  runtime: AppRuntime;
  runs: Runs;
  monitor: Monitor;
  onStale(file: string): void;
}

/** Keeps a number of child processes running, each of which does what `runs:work` does. */
export class WorkerPool {
  readonly #parts: Parts;
  /** All that have not ended. */
  readonly #children = new Set<Child>();
  /** Those that are ready, each with the function that notifies it of a change. */
  readonly #notifiers = new Map<Child, (topic: string) => void>();
  /** The requests that wait for a worker to answer a ping. */
  readonly #seekers = new Set<(workerId: string | undefined) => void>();
  readonly #closing = new AbortController();
  #hear: (topic: string) => void = () => {};

  constructor(parts: Parts) {
    this.#parts = parts;
    parts.runs.delegateTo(() => this.#findResponsive());
    parts.runs.relayChanges({
      send: (topic) => this.#broadcast(topic),
      listen: (listener) => {
        this.#hear = listener;
      },
    });
  }

  /** Resolves once all of them take work. Rejects if one ends before that. */
  async start(count: number, assignment: WorkerAssignment): Promise<void> {
    const starts = Array.from({ length: count }, () => {
      return new Promise<void>((resolve, reject) =>
        outsideRun(() => this.#keepRunning(assignment, resolve)).catch(reject),
      );
    });

    await Promise.all(starts);
  }

  /** Gives working steps the grace time, and resolves once every worker has ended. */
  async stop(): Promise<void> {
    const { runtime, monitor } = this.#parts;

    await this.#close(async (child) => {
      await child.stop(runtime.graceTime);
      if (child.wasKilled) monitor.warn(`The worker ${child.pid} did not stop in time, and was killed.`);
    });
  }

  /** Interrupts working steps at once. */
  hurry(): void {
    for (const child of this.#children) child.hurry();
  }

  /** Has each worker end once its steps have. Resolves when their waiting runs are free. */
  retire(): Promise<void> {
    return this.#close((child) => child.retire());
  }

  async ended(): Promise<void> {
    await Promise.all([...this.#children].map(({ ended }) => ended));
  }

  async #close(end: (child: Child) => Promise<void>): Promise<void> {
    this.#closing.abort();
    for (const seeker of this.#seekers) seeker(undefined);
    await Promise.all([...this.#children].map(end));
  }

  /** Fills one place in the pool until that closes. */
  async #keepRunning(assignment: WorkerAssignment, onReady: () => void): Promise<void> {
    const { signal } = this.#closing;
    const restarts = new Restarts();

    for (let isFirst = true; !signal.aborted; isFirst = false) {
      const { child, left } = this.#spawn(assignment);
      const isReady = (await child.ready) !== undefined;
      if (isReady) {
        restarts.noteReady();
        this.#admit(child);
        onReady();
      }

      const how = await left;
      const delay = restarts.noteDeath();
      // Ctrl-C may reach a worker a moment before it reaches this process, and is no death.

      await sleep(SIGNAL_LAG, undefined, { signal }).catch(() => {});
      if (signal.aborted) break;
      if (isFirst && !isReady) throw cannotStart(how);

      const when = isReady ? '' : ' before it could take work';
      this.#parts.monitor.warn(`The worker ${child.pid} ${how}${when}. ${describeRestart(delay)}`);
      await sleep(Math.max(0, delay - SIGNAL_LAG), undefined, { signal }).catch(() => {});
    }
  }

  /** `left` resolves when it takes no more work. One that was signalled may still be finishing its steps. */
  #spawn(assignment: WorkerAssignment): { child: Child; left: Promise<string> } {
    const left = defer<string>();
    const child: Child = new Child({
      assignment,
      cwd: this.#parts.runtime.openedIn,
      env: process.env,
      onMessage: (message) =>
        message.type === 'stopping' ? left.resolve('was told to stop') : this.#receive(child, message),
    });

    this.#children.add(child);
    void child.ended.then((how) => {
      this.#children.delete(child);
      this.#notifiers.delete(child);
      left.resolve(how);
    });

    return { child, left: left.promise };
  }

  #admit(child: Child): void {
    const notify = topicSender((message) => child.send(message));

    this.#notifiers.set(child, notify);
    if (this.#seekers.size > 0) void child.send({ type: 'ping' });
  }

  #receive(from: Child, message: ToParent): void {
    if (message.type === 'event') this.#parts.monitor.metrics.count(message.event);
    else if (message.type === 'stale') this.#parts.onStale(message.file);
    else if (message.type === 'pong') for (const seeker of this.#seekers) seeker(message.workerId);
    else if (message.type === 'changes') {
      for (const topic of message.topics) {
        this.#hear(topic);
        this.#broadcast(topic, from);
      }
    }
  }

  #broadcast(topic: string, except?: Child): void {
    for (const [child, notify] of this.#notifiers) if (child !== except) notify(topic);
  }

  /** The first worker to answer a ping. The store cannot tell one that is blocked from one that is free. */
  async #findResponsive(): Promise<string | undefined> {
    const { signal } = this.#closing;
    const { promise, resolve } = defer<string | undefined>();
    const timer = setTimeout(() => resolve(undefined), signal.aborted ? 0 : WORKER_TIMEOUT);

    this.#seekers.add(resolve);
    for (const child of this.#notifiers.keys()) void child.send({ type: 'ping' });
    const workerId = await promise;
    this.#seekers.delete(resolve);
    clearTimeout(timer);

    if (signal.aborted) throw new CuecardError('holder_busy', 'This process is stopping. Try again in a moment.');
    return workerId;
  }
}

function cannotStart(how: string): CuecardError {
  const fix = 'Fix what it has printed above, or serve without --workers.';

  return new CuecardError('command_failed', `A worker ${how} before it could take work. ${fix}`);
}
