import { CuecardError, messageOf, systemCodeOf } from '../../base/errors.ts';
import { singleLine } from '../../base/escapes.ts';
import { signedHeaders } from '../../notifications/signature.ts';
import type { SyncEngine } from '../engine.ts';
import type { Platform } from '../state/model.ts';
import { SequenceConflict } from '../target/batch.ts';
import { handleMessage } from '../target/handle-message.ts';
import { urlProblem } from './address.ts';
import {
  LARGEST_MESSAGE,
  type Message,
  type MessageType,
  PROTOCOL,
  type Question,
  type Receipt,
  type Reply,
} from './messages.ts';
import { retireOldSecret, secretsOf } from './secrets.ts';

/** A custom type that a host's body parsers ignore, so the signed bytes arrive unchanged. */
const CONTENT_TYPE = 'application/vnd.cuecard.sync';
const TIMEOUTS: Partial<Record<MessageType, number>> = { batch: 120_000, digest: 120_000, list: 120_000, plan: 30_000 };
const DEFAULT_TIMEOUT = 10_000;
const LONGEST_REASON = 500;

type Endpoint = Pick<Platform, 'name' | 'url' | 'path'>;

/** A message that got no answer, or a refusal. */
export class CallFailure extends CuecardError {
  readonly status: number | undefined;

  constructor(platform: string, reason: string, status?: number) {
    super('sync_failed', `${platform} ${singleLine(reason).slice(0, LONGEST_REASON)}`);
    this.status = status;
  }
}

/** Sends a message to a platform, which may be this one, and resolves to its reply. */
export async function call<Type extends MessageType>(
  engine: SyncEngine,
  name: string,
  type: Type,
  question: Question<Type>,
  signal?: AbortSignal,
): Promise<Reply<Type>> {
  if (name === engine.settings.platform)
    return handleMessage(engine, messageFor(engine, name, type, question)) as Promise<Reply<Type>>;

  const platform = await engine.documents.find('platform', name);
  if (!platform?.sealed) throw new CallFailure(name, 'shares no secret with this platform. Has it joined?');

  const reply = await post(
    engine,
    platform,
    secretsOf(engine, platform),
    messageFor(engine, name, type, question),
    signal,
  );
  if (reply.signature === 0) await retireOldSecret(engine, platform);

  return reply as Reply<Type>;
}

export function messageFor<Type extends MessageType>(
  engine: SyncEngine,
  to: string,
  type: Type,
  question: Question<Type>,
): Message {
  return { protocol: PROTOCOL, type, from: engine.settings.platform, to, ...question } as Message;
}

/** One attempt, signed as of now. */
export async function post(
  { settings }: SyncEngine,
  { name, url, path }: Endpoint,
  secrets: readonly string[],
  message: Message,
  signal?: AbortSignal,
): Promise<Receipt> {
  const problem = urlProblem(url, settings.allowHttp);
  if (problem) throw new CallFailure(name, `is not called. ${problem}`);

  const id = `msg_${crypto.randomUUID()}`;
  const body = Buffer.from(JSON.stringify(message));
  const headers = {
    'content-type': CONTENT_TYPE,
    'cuecard-platform': message.from,
    ...signedHeaders(secrets, id, body),
  };
  const address = url.replace(/\/+$/, '') + (path ?? settings.path);

  // Not AbortSignal.any(), which in Node 20 may lose a timeout to the garbage collector.
  const attempt = new AbortController();
  const stop = (): void => attempt.abort();
  const timer = setTimeout(stop, TIMEOUTS[message.type] ?? DEFAULT_TIMEOUT);
  signal?.addEventListener('abort', stop);

  const { status, reply } = await fetch(address, {
    method: 'POST',
    headers,
    body,
    redirect: 'manual',
    signal: attempt.signal,
  })
    .then(async (response) => ({ status: response.status, reply: await readReply(response) }))
    .catch((error: unknown) => {
      const cause = (error instanceof Error && error.cause) || error;
      const reason = attempt.signal.aborted ? 'no answer in time' : (systemCodeOf(cause) ?? messageOf(cause));

      throw new CallFailure(name, `cannot be reached at ${address}: ${reason}.`);
    })
    .finally(() => {
      clearTimeout(timer);
      signal?.removeEventListener('abort', stop);
    });

  // Any web server may answer 200. Only the echoed id proves that sync received the message.
  if (status === 200 && reply.id === id) return reply as Receipt;
  if (status === 409 && Number.isSafeInteger(reply.sequence)) throw new SequenceConflict(reply.sequence as number);

  throw new CallFailure(name, reasonOf(status, reply.error?.message, address), status);
}

type Body = Partial<Receipt> & { sequence?: number; error?: { message?: unknown } };

async function readReply({ body }: Response): Promise<Body> {
  const chunks: Uint8Array[] = [];
  let size = 0;

  for await (const chunk of body ?? []) {
    size += chunk.length;
    if (size > LARGEST_MESSAGE) return {};
    chunks.push(chunk);
  }

  try {
    return Object(JSON.parse(Buffer.concat(chunks).toString()));
  } catch {
    return {};
  }
}

function reasonOf(status: number, message: unknown, address: string): string {
  if (status >= 300 && status < 400)
    return `redirects from ${address}, and redirects are not followed. Correct its URL.`;
  if (typeof message === 'string' && status !== 404) return `says: ${message}`;

  return [200, 404, 405].includes(status)
    ? `has no sync at ${address}. Check its URL, and sync.path in its config.`
    : `answered with status ${status} at ${address}.`;
}
