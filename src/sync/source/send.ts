// Posts a batch, and matches the outcomes in the reply to its changes.
import type { SyncEngine } from '../engine.ts';
import { CallFailure, call } from '../wire/call.ts';
import type { Question } from '../wire/messages.ts';
import type { Result } from './acknowledge.ts';
import type { Batch } from './batch.ts';
import { recordIdOf } from './stream.ts';

export async function send(
  engine: SyncEngine,
  platform: string,
  numbers: Pick<Question<'batch'>, 'sequence' | 'acknowledged'>,
  { items, page }: Batch,
  signal?: AbortSignal,
): Promise<Result> {
  const sent = items.filter(({ change }) => change);
  const streams = [...new Set(sent.map(({ stream }) => stream))];
  const changes = sent.map(({ stream, change }) => ({ ...change, stream: streams.indexOf(stream) }));
  const question = { ...numbers, changes, streams: streams.map(({ outline }) => outline) };

  let isTaken = sent.length > 0;
  const { outcomes, refusals } =
    sent.length === 0
      ? { outcomes: [], refusals: [] }
      : await call(engine, platform, 'batch', question, signal).catch((error: unknown) => {
          if (!(error instanceof CallFailure && error.status === 413 && sent.length === 1)) throw error;

          isTaken = false;
          return { outcomes: [{ problem: `It is larger than a proxy before ${platform} allows.` }], refusals: [] };
        });
  if (outcomes?.length !== sent.length) throw new CallFailure(platform, 'has not answered for every change.');

  let next = 0;
  return {
    page,
    isTaken,
    items: items.map((pending) => ({
      ...pending,
      outcome: pending.change ? outcomes[next++] : pending.problem ? { problem: pending.problem } : undefined,
    })),
    refusals: new Map(
      streams.flatMap((stream, index) => (refusals[index] ? [[stream, String(refusals[index])] as const] : [])),
    ),
  };
}

export function logResult({ log, settings }: SyncEngine, platform: string, { items, refusals }: Result): void {
  for (const [{ table }, message] of refusals)
    log('warn', { event: 'sync:refused', platform, table: table.name, message });

  for (const { stream, entry, key, change, outcome } of settings.log === 'debug' ? items : []) {
    const record = change?.new?.record ?? change?.old?.record ?? (key && recordIdOf(stream, key));
    const about = {
      platform,
      table: stream.table.name,
      change: entry?.kind === 'change' ? entry.id : undefined,
      record,
    };

    if (entry?.kind === 'change')
      log('debug', { event: 'sync:captured', ...about, capturedAt: new Date(entry.madeAt).toISOString() });
    log('debug', {
      event: 'sync:sent',
      ...about,
      outcome: typeof outcome === 'object' ? 'rejected' : (outcome ?? 'withheld'),
    });
  }

  const rejected = items.filter(({ outcome }) => typeof outcome === 'object').length;
  if (rejected > 0)
    log('warn', { event: 'sync:rejected', platform, count: rejected, message: 'sync:errors says why.' });
  log('info', { event: 'sync:delivered', platform, count: items.filter(({ change }) => change).length });
}
