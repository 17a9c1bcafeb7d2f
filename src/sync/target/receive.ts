// The endpoint at which other platforms' messages arrive.
import { CuecardError } from '../../base/errors.ts';
import { isTimely, TOLERANCE, verify } from '../../notifications/signature.ts';
import type { Hub } from '../hub.ts';
import { admit } from '../manage/join.ts';
import { isPlatformName } from '../settings.ts';
import { readMessage } from '../wire/check.ts';
import type { Receipt } from '../wire/messages.ts';
import { retireOldSecret, secretsOf, unseal } from '../wire/secrets.ts';
import { answer, OutOfStep } from './answer.ts';

/** Nothing of the body is read before its signature is known to be right. */
export async function receive(hub: Hub, request: Request): Promise<Response> {
  const { headers } = request;
  const sender = headers.get('cuecard-platform');
  const platform = isPlatformName(sender) ? await hub.documents.find('platform', sender) : undefined;
  const invitation = (platform?.invitation?.expiresAt ?? 0) > Date.now() ? platform?.invitation : undefined;

  const body = new Uint8Array(await request.arrayBuffer());
  const byLink = platform && verify(secretsOf(hub, platform), headers, body);
  const proof = byLink ?? (platform && verify(unseal(hub, platform.name, invitation?.sealed), headers, body));
  if (!platform || !proof) throw unknownSender();
  if (!isTimely(headers))
    throw new CuecardError(
      'unauthenticated',
      `The timestamp is more than ${TOLERANCE} seconds off. Check both clocks.`,
    );

  const message = readMessage(body);
  // A link has one secret for both ways, so a message must say which way it goes.
  if (message.from !== platform.name || message.to !== hub.settings.platform)
    throw new CuecardError('forbidden', `This platform is called ${hub.settings.platform}. Register it by that name.`);
  if ((message.type === 'join') === Boolean(byLink)) throw unknownSender();
  if (platform.paused) throw new CuecardError('sync_conflict', `The platform ${platform.name} is paused here.`);

  const receipt: Receipt = { id: headers.get('webhook-id') ?? '', signature: proof.signature };
  if (message.type !== 'batch') await takeOnce(hub, `${platform.name} ${receipt.id}`);

  try {
    const reply = await (message.type === 'join' ? admit(hub, platform, message.nonce) : answer(hub, message));
    if (byLink?.secret === 0) await retireOldSecret(hub, platform);

    return Response.json({ ...reply, ...receipt });
  } catch (error) {
    if (!(error instanceof OutOfStep)) throw error;

    return Response.json(
      { error: { code: error.code, message: error.message }, sequence: error.sequence },
      { status: 409 },
    );
  }
}

/** A batch has its sequence number instead. */
async function takeOnce({ documents }: Hub, name: string): Promise<void> {
  const now = Date.now();
  if (!(await documents.add('message', name, now)))
    throw new CuecardError('sync_conflict', 'This message has come before.');

  for (const [earlier, at] of (await documents.read('message')).message)
    if (at < now - 2 * TOLERANCE * 1000) await documents.remove('message', earlier);
}

/** The same for every cause, so that it does not tell which platforms there are. */
function unknownSender(): CuecardError {
  return new CuecardError(
    'unauthenticated',
    'The sender is not registered here, or its secret differs. Each end needs the other added, with the same secret.',
  );
}
