// Getting a request to a run, wherever it is held, or having it taken up first.
import { CuecardError } from '../../base/errors.ts';
import type { ClientSession } from '../engine/host.ts';
import { conflict, promptClosed } from '../model/errors.ts';
import type { RunRow } from '../model/store.ts';
import type { Holding } from './holding.ts';
import { holderBusy, REPLY_TIMEOUT, type Request } from './mailbox.ts';
import type { Worker } from './worker.ts';

const NO_WORKER = 'This server runs no commands, and no worker is up. Start one with runs:work, then try again.';

/** `found` spares the first reading of the run. */
export async function deliver<Result>(
  { holder, recovery }: Holding,
  request: Request & { promptId: string },
  client: ClientSession,
  found?: RunRow,
): Promise<Result> {
  const deadline = Date.now() + REPLY_TIMEOUT;

  for (let known = found; ; known = undefined) {
    const row = known ?? (await recovery.current(request.runId));
    if (row.prompt?.id !== request.promptId) throw row.error ? conflict(row, 'answered') : promptClosed();
    if (Date.now() > deadline) throw holderBusy();

    const worker = row.holder ?? (await haveTakenUp(holder, row, client));
    const reply = worker && (await holder.deliver(worker, request));
    if (reply && typeof reply === 'object') return reply.result as Result;
  }
}

/** Gives the worker that has, or may have, taken the run. */
async function haveTakenUp(holder: Worker, row: RunRow, client: ClientSession): Promise<string | null | undefined> {
  if (holder.limiter.limit !== 0) return (await holder.takeOver(row, client))?.recorder?.row.holder;

  const worker = await holder.heartbeat.findTaker();
  if (!worker) throw new CuecardError('no_worker', NO_WORKER);

  const { user, origin } = client;
  await holder.deliver(worker, { type: 'adopt', runId: row.id, epoch: row.epoch, attendant: { user, origin } });
  return worker;
}
