import { messageOf } from '../../base/errors.ts';
import { shellWord } from '../../base/wording.ts';
import { CommandError } from '../../command/exits.ts';
import { form } from '../../prompt/form/form.ts';
import { wantsResult } from '../../run/index.ts';
import { refuse } from '../engine.ts';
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
import { applyAndWarn, type CommandContext, showOnce } from './context.ts';

export async function add(
  context: CommandContext,
  name: string,
  changes: PlatformChanges,
  given: string | undefined,
): Promise<object> {
  const { engine, io } = context;
  const made = await addPlatform(engine, name, changes, given);
  if (given !== undefined) {
    io.success(`Added the platform ${name}.`);
    await applyAndWarn(context);
    return { name };
  }

  const secret = await showOnce(context, name, 'secret', made);
  const { platform, url } = engine.settings;
  io.warn(
    `Added ${name}. There, run: sync:platforms:add ${platform} ${url ? shellWord(url) : '<this URL>'} --secret=<the secret>`,
  );
  return { name, secret };
}

export async function list({ engine, io }: CommandContext): Promise<PlatformView[]> {
  const platforms = await viewPlatforms(engine);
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

export async function edit(context: CommandContext, name: string): Promise<void> {
  const { engine, io } = context;
  const { url, path, isPrimary } = await findPlatform(engine, name);
  await editPlatform(engine, name, {});

  const changes = await form({
    name: 'platform',
    label: `Edit ${name}`,
    fields: {
      url: {
        kind: 'text',
        label: 'URL',
        default: url,
        validate: (value: string) => urlProblem(value, engine.settings.allowHttp),
      },
      path: {
        kind: 'text',
        label: 'Path',
        hint: 'Its sync.path.',
        default: path ?? engine.settings.path,
        validate: (value: string) => (isPath(value) ? undefined : `Give ${PATH_RULE}.`),
      },
      primary: {
        kind: 'checkbox',
        label: 'It is the primary, and may manage this platform',
        default: isPrimary,
        when: () => !engine.settings.primary,
      },
    },
  });

  await editPlatform(engine, name, changes);
  io.success(`Saved ${name}.`);
  await applyAndWarn(context);
}

export async function pause(context: CommandContext, name: string, paused: boolean): Promise<void> {
  await editPlatform(context.engine, name, { paused });
  context.io.success(paused ? `Paused ${name}. Changes to and from it wait.` : `Resumed ${name}.`);
  await applyAndWarn(context);
}

export async function rotate(
  context: CommandContext,
  name: string,
  given: string | undefined,
  now: boolean,
): Promise<object> {
  const { engine, io } = context;
  const made = await rotateSecret(engine, name, given, now);
  const secret = given === undefined ? await showOnce(context, name, 'secret', made) : undefined;

  if (given === undefined) {
    const meanwhile = now ? 'Until then, changes wait.' : 'Until then, the old secret still works.';
    io.warn(`At ${name}, run: sync:platforms:rotate ${engine.settings.platform} --secret=<the secret>. ${meanwhile}`);
  } else {
    // A ping proves to each end that the other has the new secret, so both drop the old one.
    await call(engine, name, 'ping', {}).catch((error: unknown) =>
      io.warn(`The new secret is untried: ${messageOf(error)}`),
    );
    io.success(`Stored the new secret of ${name}.`);
  }

  await applyAndWarn(context);
  return { name, secret };
}

export async function remove(context: CommandContext, name: string): Promise<void> {
  await removePlatform(context.engine, name);
  context.io.success(`Removed the platform ${name}.`);
  await applyAndWarn(context);
}

export async function token(context: CommandContext, name: string): Promise<object> {
  const { engine } = context;
  const [secret] = secretsOf(engine, await findPlatform(engine, name));
  if (!secret) refuse(`This platform has no link with ${name}.`, 'name');

  return { token: await showOnce(context, name, 'API token', apiTokenOf(engine.settings.platform, secret)) };
}

export async function inviteOne(context: CommandContext, name: string, changes: PlatformChanges): Promise<object> {
  const made = await showOnce(context, name, 'join token', await invite(context.engine, name, changes));
  context.io.warn(`At ${name}, within a day, run: sync:join <the token>`);

  return { name, token: made };
}

export async function joinPrimary({ engine, io }: CommandContext, given: string): Promise<object> {
  const primary = await join(engine, given);
  io.success(`Joined ${primary}. Its platforms and syncs come with its next distribution.`);

  return { primary };
}

export async function distributeAll({ engine, io }: CommandContext): Promise<object[]> {
  if (!engine.settings.primary)
    refuse('Only a primary distributes. Run this there, or set sync.primary in the config.');

  const results = await distribute(engine);
  for (const { platform, error } of results) {
    if (error) io.error(error);
    else io.success(`${platform} has the platforms and syncs.`);
  }

  if (results.length === 0) io.comment('No platform has joined yet.');
  if (results.some(({ error }) => error)) throw new CommandError('Not every platform has been told.');
  return results;
}
