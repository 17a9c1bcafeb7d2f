import type { UserRun } from '../../access/access.ts';
import { runNotFound } from '../../run/model/errors.ts';
import { readNumber } from '../request.ts';
import type { RequestContext, Site } from '../site.ts';
import { currentAccess } from './session.ts';

const LONGEST_WAIT = 60;
/** A wait of fewer milliseconds is no longer than an ordinary request may take after its checks. */
const BRIEF = 20;

/** The seconds for which a request asks to wait for its run. */
export function readWait(context: RequestContext): number {
  return readNumber(context, 'wait', LONGEST_WAIT) ?? 0;
}

/** The record of a run that has been checked, once it is neither queued nor running, or after some seconds. */
export async function showSettled(site: Site, context: RequestContext, id: string, wait: number): Promise<UserRun> {
  if (wait === 0) return context.get('access').show(id);

  const start = Date.now();
  const isOver = (): boolean => Date.now() >= start + 1000 * wait || site.stopping.aborted || hasLeft(context);
  const record = await site.runs.settled(id, isOver);

  // Their leave may have ended while they waited.
  const access = Date.now() - start < BRIEF ? context.get('access') : await currentAccess(site, context);
  if (!(await access.may('read', record))) throw runNotFound(id);

  return access.showRecord(record);
}

/** On Node, asking for the request's signal is what builds it, so the socket is asked where there is one. */
function hasLeft({ env, req }: RequestContext): boolean {
  return env?.incoming ? env.incoming.socket.destroyed : req.raw.signal.aborted;
}
