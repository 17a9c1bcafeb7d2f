import { CuecardError } from '../../base/errors.ts';
import { isTimely, TOLERANCE, verify } from '../../notifications/signature.ts';
import type { SyncEngine } from '../engine.ts';
import { acceptJoin } from '../manage/join.ts';
import { isPlatformName } from '../settings.ts';
import { readMessage } from '../wire/check.ts';
import type { Receipt } from '../wire/messages.ts';
import { retireOldSecret, secretsOf, unseal } from '../wire/secrets.ts';
import { SequenceConflict } from './batch.ts';
import { handleMessage } from './handle-message.ts';

/** The body is parsed only after its signature has been verified. */
export async function receive(engine: SyncEngine, request: Request): Promise<Response> {
  const { headers } = request;
  const sender = headers.get('cuecard-platform');
  const platform = isPlatformName(sender) ? await engine.documents.find('platform', sender) : undefined;
  const invitation = (platform?.invitation?.expiresAt ?? 0) > Date.now() ? platform?.invitation : undefined;

  const body = new Uint8Array(await request.arrayBuffer());
  const byLink = platform && verify(secretsOf(engine, platform), headers, body);
  const proof = byLink ?? (platform && verify(unseal(engine, platform.name, invitation?.sealed), headers, body));
  if (!platform || !proof) throw unknownSender();
  if (!isTimely(headers))
    throw new CuecardError(
      'unauthenticated',
      `The timestamp is more than ${TOLERANCE} seconds off. Check both clocks.`,
    );

  const message = readMessage(body);
  // Both directions share one secret, so check `from` and `to`, or a message could be reflected to its sender.
  if (message.from !== platform.name || message.to !== engine.settings.platform)
    throw new CuecardError(
      'forbidden',
      `This platform is called ${engine.settings.platform}. Register it by that name.`,
    );
  if ((message.type === 'join') === Boolean(byLink)) throw unknownSender();
  if (platform.paused) throw new CuecardError('sync_conflict', `The platform ${platform.name} is paused here.`);

  const receipt: Receipt = { id: headers.get('webhook-id') ?? '', signature: proof.signature };
  if (message.type !== 'batch') await refuseReplay(engine, `${platform.name} ${receipt.id}`);

  try {
    const reply = await (message.type === 'join'
      ? acceptJoin(engine, platform, message.nonce)
      : handleMessage(engine, message));
    if (byLink?.secret === 0) await retireOldSecret(engine, platform);

    return Response.json({ ...reply, ...receipt });
  } catch (error) {
    if (!(error instanceof SequenceConflict)) throw error;

    return Response.json(
      { error: { code: error.code, message: error.message }, sequence: error.sequence },
      { status: 409 },
    );
  }
}

/** Refuses a message id that was seen before. Batches need no such check, as they have sequence numbers. */
async function refuseReplay({ documents }: SyncEngine, name: string): Promise<void> {
  const now = Date.now();
  if (!(await documents.add('message', name, now)))
    throw new CuecardError('sync_conflict', 'This message has come before.');

  for (const [earlier, at] of (await documents.read('message')).message)
    if (at < now - 2 * TOLERANCE * 1000) await documents.remove('message', earlier);
}

/** One error for every cause, so that it does not reveal which platforms are registered. */
function unknownSender(): CuecardError {
  return new CuecardError(
    'unauthenticated',
    'The sender is not registered here, or its secret differs. Each end needs the other added, with the same secret.',
  );
}
