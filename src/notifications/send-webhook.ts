// Sends one webhook by the Standard Webhooks specification. It knows nothing of runs or of the store.

import { type BackoffPolicy, backoff } from '../base/backoff.ts';
import { messageOf, systemCodeOf } from '../base/errors.ts';
import { signedHeaders } from './signature.ts';

const [SECOND, MINUTE, HOUR] = [1000, 60_000, 3_600_000];
const RETRIES: BackoffPolicy = {
  delays: [5 * SECOND, 30 * SECOND, 5 * MINUTE, 30 * MINUTE, 2 * HOUR, 5 * HOUR, 10 * HOUR, 24 * HOUR, 24 * HOUR],
  jitter: 0.1,
};
const KEY_LENGTHS = { shortest: 24, longest: 64 };

/** How many milliseconds a receiver has to answer. */
export const SEND_TIMEOUT = 15 * SECOND;

export interface Endpoint {
  url: string;
  /** Every message is signed with each secret, so that a secret can be rotated without a gap. */
  secrets: readonly string[];
}

/** What is wrong with an endpoint. It repeats neither the address nor a secret. */
export function endpointProblem({ url, secrets }: Endpoint): string | undefined {
  const address = URL.parse(url);
  if (!address || !/^https?:$/.test(address.protocol) || address.username || address.password)
    return '"url" must be an http:// or https:// address, without a login.';
  if (secrets.length > 0 && secrets.every(isSecret)) return undefined;

  const form = `whsec_ and then ${KEY_LENGTHS.shortest} to ${KEY_LENGTHS.longest} bytes in base64`;
  return `"secret" must be ${form}. Make one with: echo "whsec_$(openssl rand -base64 32)"`;
}

/** Makes one attempt, signed as of now. Resolves to why it failed, or to undefined if the receiver took it. */
export async function sendSigned(
  { url, secrets }: Endpoint,
  { id, body }: { id: string; body: string },
  signal: AbortSignal,
): Promise<string | undefined> {
  const headers = { 'content-type': 'application/json', ...signedHeaders(secrets, id, body) };

  // Not AbortSignal.any(), which in Node 20 may lose a timeout to the garbage collector.
  const attempt = new AbortController();
  const stop = (): void => attempt.abort();
  const timer = setTimeout(stop, SEND_TIMEOUT);
  signal.addEventListener('abort', stop);
  if (signal.aborted) stop();

  try {
    const response = await fetch(url, { method: 'POST', headers, body, redirect: 'manual', signal: attempt.signal });
    await response.body?.cancel();

    return response.ok ? undefined : `it answered with status ${response.status}`;
  } catch (error) {
    const cause = (error instanceof Error && error.cause) || error;

    return attempt.signal.aborted ? 'it did not answer in time' : (systemCodeOf(cause) ?? messageOf(cause));
  } finally {
    clearTimeout(timer);
    signal.removeEventListener('abort', stop);
  }
}

/** Milliseconds until the next attempt, after some have failed. Undefined when it is time to give up. */
export function retryDelay(attempts: number): number | undefined {
  return attempts > RETRIES.delays.length ? undefined : backoff(attempts, RETRIES);
}

function isSecret(secret: string): boolean {
  const key = /^whsec_(.*)$/.exec(secret)?.[1] ?? '';
  const bytes = Buffer.from(key, 'base64');

  return (
    bytes.toString('base64') === key && bytes.length >= KEY_LENGTHS.shortest && bytes.length <= KEY_LENGTHS.longest
  );
}
