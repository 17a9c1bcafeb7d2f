// Validates the shape of a message. A valid signature is not enough: the sender is trusted only with some tables.

import { CuecardError } from '../../base/errors.ts';
import { isObject } from '../../base/objects.ts';
import { isPlatformName } from '../settings.ts';
import type { Health } from '../state/model.ts';
import { MAX_CHANGES, MAX_STREAMS, type Message, type MessageType, PROTOCOL, RANGE_LENGTH } from './messages.ts';

type Check = (value: unknown) => boolean;

const MAX_COLUMNS = 2000;

const matches =
  (pattern: RegExp): Check =>
  (value) =>
    typeof value === 'string' && pattern.test(value);
const either =
  (...checks: Check[]): Check =>
  (value) =>
    checks.some((check) => check(value));
const optional =
  (check: Check): Check =>
  (value) =>
    value === undefined || value === null || check(value);
const list =
  (check: Check, most: number): Check =>
  (value) =>
    Array.isArray(value) && value.length <= most && value.every(check);
const byName =
  (check: Check): Check =>
  (value) =>
    isObject(value) && list(check, MAX_COLUMNS)(Object.values(value));
const shape = (checks: Record<string, Check>): Check => {
  const entries = Object.entries(checks);

  return (value) => isObject(value) && entries.every(([key, check]) => check(value[key]));
};

const text = matches(/^[^\0]{0,2000}$/);
const texts = list(text, MAX_COLUMNS);
const hash = matches(/^[\da-f]{16,24}$/);
const count: Check = (value) => Number.isSafeInteger(value);
const flag: Check = (value) => typeof value === 'boolean';
const ifExists = matches(/^(update|skip|error)$/);
const anyText: Check = (value) => typeof value === 'string';
const wrapped =
  (key: string, check: Check): Check =>
  (value) =>
    isObject(value) && Object.keys(value).length === 1 && check(value[key]);
const row = byName(
  either(
    (value) => value === null || typeof value !== 'object',
    wrapped('int', matches(/^-?\d{1,100}$/)),
    wrapped('bytes', anyText),
    wrapped('float', text),
  ),
);

const outline = shape({
  sourceTable: text,
  table: text,
  ledger: hash,
  key: (value) => texts(value) && (value as string[]).length > 0,
  columns: list(shape({ name: text, kind: text, scale: optional(count) }), MAX_COLUMNS),
  references: list(shape({ column: text, table: text, identifier: text, isCircular: flag }), MAX_COLUMNS),
  ifExists,
  isTransformed: flag,
});
const change = shape({
  stream: count,
  version: optional((value) => list(count, 2)(value) && (value as number[]).length === 2),
  via: optional(list(text, 100)),
  old: optional(shape({ record: hash, key: optional(row), written: optional(count) })),
  new: optional(shape({ record: hash, hash: matches(/^[\da-f]{16}$/), row })),
});
const sync = shape({
  id: matches(/^[\w-]{1,150}$/),
  source: isPlatformName,
  table: text,
  target: isPlatformName,
  targetTable: text,
  enabled: flag,
  identifier: texts,
  map: byName(text),
  exclude: texts,
  filter: texts,
  ifExists,
  transformer: optional(text),
  related: texts,
  assigned: flag,
  copy: flag,
  createdAt: count,
});
const platform = shape({ name: isPlatformName, url: text, path: text, paused: flag, secret: optional(text) });

const FORMS: Record<MessageType, Check> = {
  batch: shape({
    sequence: count,
    acknowledged: count,
    streams: list(outline, MAX_STREAMS),
    changes: list(change, MAX_CHANGES),
  }),
  compare: shape({ streams: list(outline, MAX_STREAMS), source: isPlatformName }),
  digest: shape({ stream: outline, after: text }),
  list: shape({ stream: outline, ranges: list(matches(/^[\da-f]{3}$/), 16 ** RANGE_LENGTH), after: text }),
  outline: shape({ sync }),
  plan: shape({ issuedAt: count, platforms: list(platform, 1000), syncs: list(sync, 1000) }),
  join: shape({ nonce: text }),
  ping: shape({}),
};

/** Validates a member's health report, which the primary displays. */
export function isHealth(value: unknown): value is Health {
  const time: Check = (given) => count(given) && !Number.isNaN(new Date(given as number).getTime());
  const figures = { backlog: count, lag: count, setAside: count, copied: optional(count) };

  return shape({ ...figures, lastDeliveryAt: optional(time), lastError: optional(text), asOf: time })(value);
}

export function readMessage(body: Uint8Array): Message {
  const message = parse(body);
  if (!isObject(message) || message.protocol !== PROTOCOL)
    throw new CuecardError('request_invalid', `This platform speaks version ${PROTOCOL} of the sync protocol.`);

  const { type } = message as { type: MessageType };
  if (!Object.hasOwn(FORMS, type) || !FORMS[type](message))
    throw new CuecardError('request_invalid', 'The message does not have the form of its type, or is past a limit.');

  return message as unknown as Message;
}

function parse(body: Uint8Array): unknown {
  try {
    return JSON.parse(new TextDecoder().decode(body));
  } catch {
    throw new CuecardError('request_invalid', 'The body is not valid JSON.');
  }
}
