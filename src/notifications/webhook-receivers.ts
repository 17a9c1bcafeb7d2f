import { createHash } from 'node:crypto';
import { refuseIf } from '../app/config/check.ts';
import {
  DEFAULT_WEBHOOK_TYPES,
  WEBHOOK_TYPES,
  type WebhookConfig,
  type WebhookType,
} from '../app/config/webhook-config.ts';
import { type KeyKinds, keyProblem } from '../base/keys.ts';
import { listOf, quote } from '../base/wording.ts';
import { type Endpoint, endpointProblem } from './send-webhook.ts';

export interface Receiver extends Endpoint {
  /** Identifies the receiver in the outbox: a hash of its URL. */
  key: string;
  events: readonly WebhookType[];
}

const KEYS: KeyKinds<WebhookConfig> = { url: ['string'], secret: ['string', 'list'], events: ['list'] };

/** Checks the config's `webhooks`. */
export function readReceivers(configs: readonly WebhookConfig[]): Receiver[] {
  return configs.map((config, index) => {
    const place = `webhooks[${index}]`;
    refuseIf(keyProblem(config, KEYS), place);

    const { url = '', secret = [], events = DEFAULT_WEBHOOK_TYPES } = config;
    const endpoint = { url, secrets: [secret].flat() };
    const unknown = events.find((type) => !WEBHOOK_TYPES.includes(type));
    refuseIf(endpointProblem(endpoint), place);
    refuseIf(unknown !== undefined && `${quote(unknown)} is not an event. Use ${listOf(WEBHOOK_TYPES, 'or')}.`, place);
    refuseIf(configs.findIndex((other) => other.url === url) < index && 'the same "url" is listed twice.', place);

    return { ...endpoint, events, key: createHash('sha256').update(url).digest('hex') };
  });
}
