// The child's end of the protocol in messages.ts.

import { outsideRun } from '../../base/context.ts';
import { defer } from '../../base/deferred.ts';
import { CuecardError } from '../../base/errors.ts';
import { exitSoon } from '../../cli/process/run-process.ts';
import { type Assignment, PARENT_VARIABLE, type ToChild, type ToParent, unwrap, wrap } from './messages.ts';
import { exitWithParent } from './orphan-guard.ts';

const NO_CHANNEL =
  'A child of web:serve cannot reach its parent, as the executable has started another process. Run the inner one directly.';

/** The runs of a child, or of its own workers. */
export interface Drainable {
  releaseWaiting(): Promise<unknown>;
  shutDown(grace: number): Promise<unknown>;
}

/** Resolves once the parent has said what this process is to do. Undefined unless `web:serve` has started it. */
export async function connectToParent(): Promise<Parent | undefined> {
  const pid = Number(process.env[PARENT_VARIABLE]);
  delete process.env[PARENT_VARIABLE];
  if (!pid) return undefined;
  // Going on as a server would start children in turn, without end.
  if (!process.send) throw new CuecardError('command_failed', NO_CHANNEL);

  outsideRun(() => exitWithParent(pid));
  return new Promise((resolve) => {
    const stopListening = listen((message) => {
      if (message.type !== 'start') return;

      resolve(new Parent(message.assignment));
      stopListening();
    });
    void send({ type: 'hello' });
  });
}

/** The process that supervises this one. */
export class Parent {
  readonly assignment: Assignment;
  readonly send = send;
  readonly listen = listen;

  readonly #orders = { stop: defer(), hurry: defer(), retire: defer() };

  constructor(assignment: Assignment) {
    this.assignment = assignment;
    listen(({ type }) => {
      if (type === 'stop' || type === 'hurry' || type === 'retire') this.#orders[type].resolve();
    });
  }

  get stopRequested(): Promise<void> {
    return this.#orders.stop.promise;
  }

  /** Carries out `retire` and `hurry`, also if they have come already. Resolves once the process has retired. */
  async obey(runs: Drainable): Promise<void> {
    // The ordinary shutdown, which is under way by then, reports a store that fails.
    this.#orders.hurry.promise.then(() => runs.shutDown(0)).catch(() => {});

    await this.#orders.retire.promise;
    await runs.releaseWaiting();
    void send({ type: 'released' });
    await runs.shutDown(Infinity);
  }

  /** Lets the process end, even if a command has left a timer behind. */
  leave(): void {
    process.channel?.unref();
    outsideRun(exitSoon);
  }
}

/** Never rejects: if the parent has gone, this process is about to exit. */
function send(message: ToParent): Promise<void> {
  return new Promise((resolve) => process.send?.(wrap(message), undefined, undefined, () => resolve()));
}

function listen(listener: (message: ToChild) => void): () => void {
  const receive = (received: unknown): void => {
    const message = unwrap<ToChild>(received);
    if (message) outsideRun(() => listener(message));
  };
  process.on('message', receive);

  return () => process.off('message', receive);
}
