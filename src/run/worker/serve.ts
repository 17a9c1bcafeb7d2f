import { hasCode } from '../../base/errors.ts';
import type { Execution } from '../engine/execution.ts';
import { cancellation, expiry } from '../model/outcome.ts';
import { hasExpired } from '../model/record.ts';
import { holderBusy, REPLY_TIMEOUT, type Reply, type Request } from './mailbox.ts';

/** Serves a request to a run that this process holds. */
export async function serve(run: Execution, request: Request): Promise<Reply> {
  if (request.type === 'cancel') run.stop(cancellation());
  else if (run.recorder && hasExpired(run.recorder.row)) run.stop(expiry(run.recorder.row));
  else await withinReplyTime(run.caughtUp);

  try {
    const isActive = !run.isOver && !run.cancellation.outcome;
    if (request.type === 'answer' && isActive)
      return { result: await run.desk.answer(request.promptId, request.value, request.giver) };
    if (request.type === 'inquire' && isActive)
      return { result: await run.desk.inquire(request.promptId, request.inquiry, request.giver) };
    if ((request.type === 'back' || request.type === 'reset') && isActive)
      return { result: await run.goBack(request.promptId, request.giver.user, request.type) };
  } catch (error) {
    // A run that was put down just now still waits for this answer.
    if (!hasCode(error, 'holder_replaced') && !(hasCode(error, 'prompt_closed') && run.isOver)) throw error;
  }

  if (run.successor && request.type !== 'cancel') return 'moved';

  const { status } = await run.outcome;
  return status === 'cancelled' && request.type === 'cancel' ? 'cancelled' : 'moved';
}

function withinReplyTime(work: Promise<void>): Promise<void> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => reject(holderBusy()), REPLY_TIMEOUT).unref();
    void work.then(() => resolve(clearTimeout(timer)));
  });
}
