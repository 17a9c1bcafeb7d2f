import { CuecardError } from '../../base/errors.ts';
import type { SyncEngine } from '../engine.ts';
import { adoptPlan } from '../manage/adopt.ts';
import { outlinesFor } from '../source/plan.ts';
import type { Message } from '../wire/messages.ts';
import { applyBatch } from './batch.ts';
import { compareTables } from './compare.ts';
import { digestRanges, listRanges } from './digest.ts';

/** Dispatches a message whose sender has been authenticated. */
export async function handleMessage(engine: SyncEngine, message: Message): Promise<object> {
  const { from } = message;
  if (!engine.settings.receiving && ['batch', 'digest', 'list'].includes(message.type))
    throw new CuecardError('sync_conflict', 'Receiving is switched off here, by sync.receiving.');

  switch (message.type) {
    case 'batch':
      return applyBatch(engine, from, message);
    case 'digest':
      return digestRanges(engine, from, message);
    case 'list':
      return listRanges(engine, from, message);
    case 'compare':
      if (message.source !== from) await assertPrimary(engine, from);
      return compareTables(engine, message.source, message.streams);
    case 'outline':
      await assertPrimary(engine, from);
      return { streams: await outlinesFor(engine, message.sync) };
    case 'plan':
      await assertPrimary(engine, from);
      return adoptPlan(engine, from, message);
    case 'join':
    case 'ping':
      return {};
  }
}

async function assertPrimary({ documents, settings }: SyncEngine, name: string): Promise<void> {
  if (name === settings.platform || (await documents.find('platform', name))?.isPrimary) return;

  const fix = `Join it with a token, or make it the primary with sync:platforms:edit ${name}.`;
  throw new CuecardError('forbidden', `${name} is not the primary of ${settings.platform}. ${fix}`);
}
