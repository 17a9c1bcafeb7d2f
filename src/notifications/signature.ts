// Signatures by the Standard Webhooks specification, for webhooks and for sync. The `standardwebhooks` package is not
// used, because it hashes in JavaScript, which is too slow for sync's batches.
import { createHmac, randomBytes, timingSafeEqual } from 'node:crypto';

const PREFIX = 'whsec_';
/** By how many seconds a sender's clock may be ahead or behind. */
export const TOLERANCE = 300;
const MAX_SIGNATURES = 4;

export function newSecret(): string {
  return PREFIX + randomBytes(32).toString('base64');
}

/** Derives a secret from others, without revealing them. */
export function deriveSecret(secrets: readonly string[], purpose: string): string {
  return PREFIX + createHmac('sha256', secrets.join(' ')).update(purpose).digest('base64');
}

/** Normalises a secret to `whsec_<base64>`, encoding text that is not base64. Undefined if its length is wrong. */
export function readSecret(given: string): string | undefined {
  const text = given.trim().replace(PREFIX, '');
  if (text.length < 24 || text.length > 200) return undefined;

  const isBase64 = Buffer.from(text, 'base64').toString('base64') === text;
  return PREFIX + (isBase64 ? text : Buffer.from(text).toString('base64'));
}

export function signedHeaders(
  secrets: readonly string[],
  id: string,
  body: string | Uint8Array,
): Record<string, string> {
  const timestamp = String(Math.floor(Date.now() / 1000));
  const signatures = secrets.map((secret) => signatureOf(secret, id, timestamp, body));

  return { 'webhook-id': id, 'webhook-timestamp': timestamp, 'webhook-signature': signatures.join(' ') };
}

export function isTimely(headers: Headers): boolean {
  return Math.abs(Number(headers.get('webhook-timestamp')) - Date.now() / 1000) <= TOLERANCE;
}

/** Which of the secrets, newest first, made which of the signatures. Undefined if none did. */
export function verify(
  secrets: readonly string[],
  headers: Headers,
  body: Uint8Array,
): { secret: number; signature: number } | undefined {
  const [id, timestamp] = [headers.get('webhook-id') ?? '', headers.get('webhook-timestamp') ?? ''];
  const given = (headers.get('webhook-signature') ?? '').split(' ', MAX_SIGNATURES).map((each) => Buffer.from(each));
  if (!/^[\w-]{1,100}$/.test(id)) return undefined;

  for (const [index, secret] of secrets.entries()) {
    const expected = Buffer.from(signatureOf(secret, id, timestamp, body));
    const signature = given.findIndex((each) => each.length === expected.length && timingSafeEqual(each, expected));
    if (signature >= 0) return { secret: index, signature };
  }

  return undefined;
}

function signatureOf(secret: string, id: string, timestamp: string, body: string | Uint8Array): string {
  const key = Buffer.from(secret.slice(PREFIX.length), 'base64');

  return `v1,${createHmac('sha256', key).update(`${id}.${timestamp}.`).update(body).digest('base64')}`;
}
