// How a request about a wait reaches the process that holds its run.

import { CuecardError, hasCode } from '../../base/errors.ts';
import type { ClientSession } from '../engine/host.ts';
import { AlreadyAnswered, conflict, promptClosed } from '../model/errors.ts';
import { identityOf } from '../model/people.ts';
import { hasEnded } from '../model/record.ts';
import type { RunRow, RunTable } from '../model/store.ts';
import { findPrompt } from '../model/wait.ts';
import { holderBusy, REPLY_TIMEOUT, type WaitRequest } from './mailbox.ts';
import type { Worker } from './worker.ts';

const NO_WORKER = 'This server runs no commands, and no worker is up. Start one with runs:work, then try again.';
const NO_CHILD = "No worker of this server is up. The server's log says why.";

/** Gets a request to whoever holds its run. It starts over if the run moves meanwhile. `found` spares the first read. */
export async function sendToWait<Result>(
  worker: Worker,
  request: WaitRequest,
  client: ClientSession,
  found?: RunRow,
): Promise<Result> {
  const { runId, promptId, type, giver } = request;
  const { recovery, heartbeat, storage } = worker;
  const deadline = Date.now() + REPLY_TIMEOUT;
  let isReplyLost = false;

  try {
    for (let row = found ?? (await recovery.current(runId)); ; row = await recovery.current(runId)) {
      if (!findPrompt(row, promptId))
        throw row.error && hasEnded(row.status) ? conflict(row, 'answered') : promptClosed();
      if (Date.now() > deadline) throw holderBusy();

      const holder = row.holder ?? (await findHolder(worker, row, client));
      const reply = holder && (await worker.send(holder, request));
      if (reply && typeof reply === 'object') return reply.result as Result;
      if (holder && holder !== heartbeat.id) isReplyLost ||= (await heartbeat.livenessOf(holder)) !== 'alive';
    }
  } catch (error) {
    if (!hasCode(error, 'prompt_closed') || type === 'back' || type === 'reset') throw error;

    const cause = await whyClosed(storage.store.runs, runId, promptId);
    if (!(cause instanceof AlreadyAnswered)) throw error;

    // A holder that died before it could reply may have stored this very answer.
    throw isReplyLost && identityOf(cause.answer.by) === identityOf(giver.user) ? error : cause;
  }
}

/** Has a worker claim and replay a run that waits at a prompt, unless one holds it. */
export async function replayToPrompt(worker: Worker, runId: string, { user, origin }: ClientSession): Promise<void> {
  const { holder, prompt, epoch, origin: startedFrom } = await worker.recovery.current(runId);
  // A terminal's run may need its own folder, so a server continues it only for an answer.
  if (holder || !prompt || startedFrom === 'terminal') return;

  const taker = worker.limiter.limit === 0 ? await worker.findDelegate() : worker.heartbeat.id;
  if (taker) await worker.send(taker, { type: 'adopt', runId, epoch, attendant: { user, origin }, awaitsReplay: true });
}

export async function whyClosed(runs: RunTable, runId: string, promptId: string): Promise<CuecardError> {
  const answer = (await runs.readRecord(runId))?.answers.find((each) => each.promptId === promptId);

  return answer ? new AlreadyAnswered(answer) : promptClosed();
}

/** Has a worker claim a run: this one, unless it runs no commands. Gives the one that may now hold it. */
async function findHolder(worker: Worker, row: RunRow, client: ClientSession): Promise<string | undefined> {
  const { heartbeat } = worker;
  if (worker.limiter.limit !== 0) return (await worker.claim(row, client)) && heartbeat.id;

  const other = await worker.findDelegate();
  if (!other) throw new CuecardError('no_worker', worker.findChild ? NO_CHILD : NO_WORKER);

  const attendant = { user: client.user, origin: client.origin };
  await worker.send(other, { type: 'adopt', runId: row.id, epoch: row.epoch, attendant });
  return other;
}
