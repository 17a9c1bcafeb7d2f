import { outsideRun } from '../../base/context.ts';
import { CuecardError, hasCode } from '../../base/errors.ts';
import { newRunId } from '../../base/ids.ts';
import type { Execution } from '../engine/execution.ts';
import type { ChildListener, ChildRuns, ClientSession, QueuedStart } from '../engine/host.ts';
import { type Actor, hasEnded } from '../model/record.ts';
import type { RunRow } from '../model/store.ts';
import { queueRun } from './claim.ts';
import { cancel } from './interventions.ts';
import { queueRetry } from './unclaimed.ts';
import type { Worker } from './worker.ts';

/** A child is read this often, and less often when many are watched, in case no notification comes. */
const POLL = { least: 150, perChild: 5 };

const PAGE = 500;

/** The runs that other runs start. They go through the queue, or run here where no worker is up. */
export class Children implements ChildRuns {
  readonly #worker: Worker;
  readonly #local = new Set<Execution>();
  #watched = 0;

  constructor(worker: Worker) {
    this.#worker = worker;
  }

  get isQuiet(): boolean {
    return [...this.#local].every(({ isIdle }) => isIdle);
  }

  async queue({
    launch,
    id = newRunId(),
    idempotencyKey,
    delay,
    parent,
    secrets,
  }: QueuedStart): Promise<{ id: string; url: string; isServed: boolean }> {
    const { host, storage } = this.#worker;
    const findEarlier = async (): Promise<RunRow | undefined> =>
      idempotencyKey === null ? undefined : storage.store.runs.findByIdempotencyKey(idempotencyKey);
    let earlier = await findEarlier();

    if (!earlier) await host.approve(launch, id);
    if (
      !earlier &&
      !(await queueRun(this.#worker, { id, launch, idempotencyKey, background: { delay, parent, secrets } }))
    )
      earlier = await findEarlier();
    if (earlier && earlier.command !== launch.command.spec.name)
      throw new CuecardError(
        'run_conflict',
        `That idempotency key was used to start ${earlier.command}. Give a new one for ${launch.command.spec.name}.`,
      );

    const runId = earlier?.id ?? id;
    await storage.address.refresh();

    return { id: runId, url: `${storage.address.url}/runs/${runId}`, isServed: await this.#worker.isServed() };
  }

  async retry(id: string, by: Actor): Promise<boolean> {
    for (;;) {
      const row = await this.#find(id);
      if (
        !row ||
        row.status === 'cancelled' ||
        (row.status === 'failed' && !row.expiresAt && row.rollback !== 'failed')
      )
        return false;
      // One whose rollback has failed needs a person, and fails its item again.
      if (row.status !== 'failed' || row.holder || row.rollback === 'failed') return true;
      if (await queueRetry(this.#worker.storage, row, by, false)) return true;
    }
  }

  async watch(
    id: string,
    client: ClientSession,
    signal: AbortSignal,
    { onOpen, onStuck }: ChildListener,
  ): Promise<RunRow | undefined> {
    const { host, storage } = this.#worker;
    /** The epoch in which the child was last found to need a person. */
    let stuckIn: number | undefined;

    this.#watched++;
    try {
      while (!signal.aborted) {
        const changed = storage.changes.next(
          id,
          Math.max(POLL.least, storage.changes.interval, this.#watched * POLL.perChild),
        );
        const row = await this.#find(id);
        if (!row) return undefined;
        if (hasEnded(row.status) && row.status !== 'interrupted' && !row.holder)
          return { ...row, ...(await storage.store.runs.readValues(id)) };

        onOpen?.();
        if (row.holder || row.epoch === stuckIn || signal.aborted) {
          await changed;
        } else if (row.status === 'interrupted') {
          stuckIn = row.epoch;
          onStuck(
            new CuecardError(
              'interrupted',
              `Its run is interrupted. Check what it had done, then cancel it or run: ${host.commandLine('runs:retry', id)}`,
            ),
          );
        } else if (await this.#worker.isServed()) {
          await changed;
        } else {
          const missing = await this.#runHere(row, client);
          if (missing) stuckIn = (await this.#find(id))?.epoch;
          if (missing)
            onStuck(
              new CuecardError(
                'answer_missing',
                `${missing.message} Continue its run with: ${host.commandLine('runs:resume', id)}`,
              ),
            );
          else await changed;
        }
      }

      return undefined;
    } finally {
      this.#watched--;
    }
  }

  async cancelAll(
    parentId: string,
    by: Actor,
    { client, batches, onTold }: Parameters<ChildRuns['cancelAll']>[2] = {},
  ): Promise<string[]> {
    const { runs, items } = this.#worker.storage.store;
    const unsettled: string[] = [];

    for (const batch of (batches ?? (await runs.find(parentId))?.batches ?? []).filter(({ command }) => command)) {
      // An item may have failed with its step, while its child goes on.
      for (let after: number | undefined = 0; after !== undefined; ) {
        const page = await items.list(parentId, batch.id, {
          statuses: ['running', 'waiting', 'pending', 'failed', 'dropped'],
          after,
          limit: PAGE,
        });
        for (const { runId } of page) if (runId && isUnsettled(await this.#find(runId))) unsettled.push(runId);
        after = page[PAGE - 1]?.number;
      }
    }

    await Promise.all(unsettled.map((id) => this.#cancel(id, by)));
    onTold?.();
    await Promise.all(unsettled.map((id) => this.#awaitEnd(id, client)));
    const rows = await Promise.all(unsettled.map((id) => this.#find(id)));

    return rows.flatMap((row) => (row?.rollback === 'failed' ? row.id : []));
  }

  async #cancel(id: string, by: Actor): Promise<void> {
    await cancel(this.#worker, id, by).catch((error: unknown) => {
      if (!hasCode(error, 'run_conflict', 'run_not_found')) throw error;
    });
  }

  /** Waits until a child's own work has ended, and with `client` its rollback too. */
  async #awaitEnd(id: string, client: ClientSession | undefined): Promise<void> {
    for (let row = await this.#find(id); row?.status === 'running' && !row.endsAs; row = await this.#find(id))
      await this.#worker.storage.changes.next(id, POLL.least);

    const stuck = new AbortController();
    if (client) await this.watch(id, client, stuck.signal, { onStuck: () => stuck.abort() });
  }

  /** Resolves when the child has left this process again, to the error if it lacks an answer. */
  async #runHere(
    row: RunRow,
    { user, origin, frontEnd, verbosity, unattended, processCapture }: ClientSession,
  ): Promise<CuecardError | undefined> {
    const client = { user, origin, frontEnd, verbosity, unattended, processCapture };
    const execution = await outsideRun(() => this.#worker.claim(row, client)).catch((error: unknown) => {
      // It takes its turn at its command's lock.
      if (!hasCode(error, 'command_locked')) throw error;
    });
    if (!execution) return undefined;

    this.#local.add(execution);
    const { status, error } = await execution.outcome;
    this.#local.delete(execution);

    return status === 'waiting' && hasCode(error, 'answer_missing', 'answer_invalid') ? error : undefined;
  }

  #find(id: string): Promise<RunRow | undefined> {
    return this.#worker.recovery.current(id).catch((error: unknown) => {
      if (!hasCode(error, 'run_not_found')) throw error;
      return undefined;
    });
  }
}

function isUnsettled(row: RunRow | undefined): boolean {
  return row !== undefined && (!hasEnded(row.status) || row.status === 'interrupted' || row.rollback === 'failed');
}
