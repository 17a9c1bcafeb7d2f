import { CuecardError } from '../../base/errors.ts';
import type { Hub } from '../hub.ts';
import { adoptPlan } from '../manage/adopt.ts';
import { outlinesFor } from '../source/plan.ts';
import type { Message } from '../wire/messages.ts';
import { applyBatch } from './batch.ts';
import { compareTables } from './compare.ts';
import { digestRanges, listRanges } from './survey.ts';

export { OutOfStep } from './batch.ts';

/** Does what a message asks, once its sender is known. */
export async function answer(hub: Hub, message: Message): Promise<object> {
  const { from } = message;
  if (!hub.settings.receiving && ['batch', 'digest', 'list'].includes(message.type))
    throw new CuecardError('sync_conflict', 'Receiving is switched off here, by sync.receiving.');

  switch (message.type) {
    case 'batch':
      return applyBatch(hub, from, message);
    case 'digest':
      return digestRanges(hub, from, message);
    case 'list':
      return listRanges(hub, from, message);
    case 'compare':
      if (message.source !== from) await assertPrimary(hub, from);
      return compareTables(hub, message.source, message.streams);
    case 'outline':
      await assertPrimary(hub, from);
      return { streams: await outlinesFor(hub, message.sync) };
    case 'plan':
      await assertPrimary(hub, from);
      return adoptPlan(hub, from, message);
    case 'join':
    case 'ping':
      return {};
  }
}

async function assertPrimary({ documents, settings }: Hub, name: string): Promise<void> {
  if (name === settings.platform || (await documents.find('platform', name))?.isPrimary) return;

  const fix = `Join it with a token, or make it the primary with sync:platforms:edit ${name}.`;
  throw new CuecardError('forbidden', `${name} is not the primary of ${settings.platform}. ${fix}`);
}
