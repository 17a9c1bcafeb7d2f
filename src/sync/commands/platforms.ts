import { messageOf } from '../../base/errors.ts';
import { CommandError } from '../../command/exits.ts';
import { shellWord } from '../../output/wording.ts';
import { form } from '../../prompt/form/form.ts';
import { wantsResult } from '../../run/index.ts';
import { refuse } from '../hub.ts';
import { distribute } from '../manage/distribute.ts';
import { invite, join } from '../manage/join.ts';
import {
  addPlatform,
  editPlatform,
  findPlatform,
  type PlatformChanges,
  removePlatform,
  rotateSecret,
} from '../manage/platforms.ts';
import { type PlatformView, viewPlatforms } from '../manage/status.ts';
import { isPath, PATH_RULE } from '../settings.ts';
import { urlProblem } from '../wire/address.ts';
import { call } from '../wire/call.ts';
import { apiTokenOf, secretsOf } from '../wire/secrets.ts';
import { LINK_WORDS } from '../wording.ts';
import { type Desk, putIntoEffect, showOnce } from './desk.ts';

export async function add(
  desk: Desk,
  name: string,
  changes: PlatformChanges,
  given: string | undefined,
): Promise<object> {
  const { hub, io } = desk;
  const made = await addPlatform(hub, name, changes, given);
  if (given !== undefined) {
    io.success(`Added the platform ${name}.`);
    await putIntoEffect(desk);
    return { name };
  }

  const secret = await showOnce(desk, name, 'secret', made);
  const { platform, url } = hub.settings;
  io.warn(
    `Added ${name}. There, run: sync:platforms:add ${platform} ${url ? shellWord(url) : '<this URL>'} --secret=<the secret>`,
  );
  return { name, secret };
}

export async function list({ hub, io }: Desk): Promise<PlatformView[]> {
  const platforms = await viewPlatforms(hub);
  if (wantsResult()) return platforms;

  const rows = platforms.map(({ name, primary, url, address, paused, link, lastError }) => [
    primary ? `${name} (primary)` : name,
    url,
    address ?? '',
    paused ? 'Paused' : lastError ? 'Failing' : LINK_WORDS[link],
  ]);
  if (rows.length > 0) io.table(['Platform', 'URL', 'Address', 'State'], rows);
  else io.comment('There are no other platforms. Add one with sync:platforms:add.');
  for (const { lastError } of platforms) if (lastError) io.warn(lastError);

  return platforms;
}

export async function edit(desk: Desk, name: string): Promise<void> {
  const { hub, io } = desk;
  const { url, path, isPrimary } = await findPlatform(hub, name);
  await editPlatform(hub, name, {});

  const changes = await form({
    name: 'platform',
    label: `Edit ${name}`,
    fields: {
      url: {
        kind: 'text',
        label: 'URL',
        default: url,
        validate: (value: string) => urlProblem(value, hub.settings.allowHttp),
      },
      path: {
        kind: 'text',
        label: 'Path',
        hint: 'Its sync.path.',
        default: path ?? hub.settings.path,
        validate: (value: string) => (isPath(value) ? undefined : `Give ${PATH_RULE}.`),
      },
      primary: {
        kind: 'checkbox',
        label: 'It is the primary, and may manage this platform',
        default: isPrimary,
        when: () => !hub.settings.primary,
      },
    },
  });

  await editPlatform(hub, name, changes);
  io.success(`Saved ${name}.`);
  await putIntoEffect(desk);
}

export async function pause(desk: Desk, name: string, paused: boolean): Promise<void> {
  await editPlatform(desk.hub, name, { paused });
  desk.io.success(paused ? `Paused ${name}. Changes to and from it wait.` : `Resumed ${name}.`);
  await putIntoEffect(desk);
}

export async function rotate(desk: Desk, name: string, given: string | undefined, now: boolean): Promise<object> {
  const { hub, io } = desk;
  const made = await rotateSecret(hub, name, given, now);
  const secret = given === undefined ? await showOnce(desk, name, 'secret', made) : undefined;

  if (given === undefined) {
    const meanwhile = now ? 'Until then, changes wait.' : 'Until then, the old secret still works.';
    io.warn(`At ${name}, run: sync:platforms:rotate ${hub.settings.platform} --secret=<the secret>. ${meanwhile}`);
  } else {
    // This shows each end that the other has the new secret, so both drop the old one.
    await call(hub, name, 'ping', {}).catch((error: unknown) =>
      io.warn(`The new secret is untried: ${messageOf(error)}`),
    );
    io.success(`Stored the new secret of ${name}.`);
  }

  await putIntoEffect(desk);
  return { name, secret };
}

export async function remove(desk: Desk, name: string): Promise<void> {
  await removePlatform(desk.hub, name);
  desk.io.success(`Removed the platform ${name}.`);
  await putIntoEffect(desk);
}

export async function token(desk: Desk, name: string): Promise<object> {
  const { hub } = desk;
  const [secret] = secretsOf(hub, await findPlatform(hub, name));
  if (!secret) refuse(`This platform has no link with ${name}.`, 'name');

  return { token: await showOnce(desk, name, 'API token', apiTokenOf(hub.settings.platform, secret)) };
}

export async function inviteOne(desk: Desk, name: string, changes: PlatformChanges): Promise<object> {
  const made = await showOnce(desk, name, 'join token', await invite(desk.hub, name, changes));
  desk.io.warn(`At ${name}, within a day, run: sync:join <the token>`);

  return { name, token: made };
}

export async function joinPrimary({ hub, io }: Desk, given: string): Promise<object> {
  const primary = await join(hub, given);
  io.success(`Joined ${primary}. Its platforms and syncs come with its next distribution.`);

  return { primary };
}

export async function distributeAll({ hub, io }: Desk): Promise<object[]> {
  if (!hub.settings.primary) refuse('Only a primary distributes. Run this there, or set sync.primary in the config.');

  const results = await distribute(hub);
  for (const { platform, error } of results) {
    if (error) io.error(error);
    else io.success(`${platform} has the platforms and syncs.`);
  }

  if (results.length === 0) io.comment('No platform has joined yet.');
  if (results.some(({ error }) => error)) throw new CommandError('Not every platform has been told.');
  return results;
}
