import type { WebhookEvent } from '../../src/index.ts';

// A receiver that handles each default event keeps compiling when more can be asked for.
export const colours: Record<WebhookEvent['type'], string> = {
  'run.waiting': 'yellow',
  'run.completed': 'green',
  'run.failed': 'red',
  'run.cancelled': 'grey',
  'run.interrupted': 'orange',
};

export const asked: WebhookEvent<'run.paused'>['type'] = 'run.paused';
// @ts-expect-error There is no such event.
export type Unknown = WebhookEvent<'run.exploded'>;
