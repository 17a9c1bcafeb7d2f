import { CuecardError } from '../../base/errors.ts';
import { didYouMean, listOf, quote } from '../../base/wording.ts';
import { newSecret, readSecret } from '../../notifications/signature.ts';
import { refuse, type SyncEngine } from '../engine.ts';
import { isPath, isPlatformName, NAME_RULE, PATH_RULE } from '../settings.ts';
import type { Platform } from '../state/model.ts';
import { resolveAddress, urlProblem } from '../wire/address.ts';
import { seal, withSecret } from '../wire/secrets.ts';

const MAX_PLATFORMS = 200;

export interface PlatformChanges {
  url?: string | undefined;
  path?: string | null | undefined;
  paused?: boolean | undefined;
  /** Whether it is the primary, which may send plans to this platform. */
  primary?: boolean | undefined;
}

export async function findPlatform({ documents }: SyncEngine, name: string): Promise<Platform> {
  const { platform: all } = await documents.read('platform');
  const found = all.get(name);
  if (found) return found;

  const hint = didYouMean(name, all.keys()) || ' Add it with sync:platforms:add.';
  throw new CuecardError('sync_not_found', `There is no platform ${quote(name)}.${hint}`);
}

/** A platform that is ready to be stored, without a secret. */
export async function draftPlatform(engine: SyncEngine, name: string, changes: PlatformChanges): Promise<Platform> {
  if (!isPlatformName(name)) refuse(`A platform's name has ${NAME_RULE}.`, 'name');
  if (name === engine.settings.platform) refuse(`${name} is this platform, which needs no adding.`, 'name');
  if ((await engine.documents.list('platform')).length >= MAX_PLATFORMS)
    refuse(`There can be ${MAX_PLATFORMS} platforms.`);

  const blank = { name, url: '', path: null, address: null, paused: false, sealed: null, invitation: null };
  const platform = { ...blank, isPrimary: false, isManaged: false, distribution: null, createdAt: Date.now() };
  return { ...platform, ...(await fieldsOf(engine, name, { ...changes, url: changes.url ?? '' })) };
}

export async function storePlatform({ documents }: SyncEngine, platform: Platform): Promise<void> {
  if (!(await documents.add('platform', platform.name, platform)))
    throw new CuecardError(
      'sync_conflict',
      `There is a platform ${platform.name} already. Edit it, or rotate its secret.`,
    );
}

/** Resolves to its secret, which is new unless one is given. */
export async function addPlatform(
  engine: SyncEngine,
  name: string,
  changes: PlatformChanges,
  given?: string,
): Promise<string> {
  const secret = secretFrom(given);
  await storePlatform(engine, {
    ...(await draftPlatform(engine, name, changes)),
    sealed: seal(engine, name, [secret]),
  });

  return secret;
}

export async function editPlatform(engine: SyncEngine, name: string, changes: PlatformChanges): Promise<void> {
  await findOwn(engine, name);
  const fields = await fieldsOf(engine, name, changes);

  await engine.documents.update('platform', name, (platform) => ({ ...platform, ...fields }));
  await engine.documents.update('route', name, (route) => ({ ...route, trouble: null }));
}

/** The old secret stays valid until the other end has the new one. With `now`, it is revoked at once. */
export async function rotateSecret(
  engine: SyncEngine,
  name: string,
  given: string | undefined,
  now = false,
): Promise<string> {
  const secret = secretFrom(given);
  await findOwn(engine, name);

  await engine.documents.update('platform', name, (platform) =>
    withSecret(engine, { ...platform, invitation: null, sealed: now ? null : platform.sealed }, secret),
  );
  return secret;
}

export async function removePlatform(engine: SyncEngine, name: string): Promise<void> {
  const { isPrimary } = await findOwn(engine, name);
  const syncs = await engine.documents.list('sync');
  const using = syncs.filter(({ source, target, isManaged }) => !isManaged && [source, target].includes(name));
  const ids = using.map(({ id }) => id);
  if (ids.length > 0)
    throw new CuecardError('sync_conflict', `${name} is part of ${listOf(ids, 'and')}. Remove its syncs first.`);

  // Remove what this primary has distributed too. Nobody else could remove it later.
  for (const { id } of syncs.filter(({ isManaged }) => isManaged && isPrimary))
    await engine.documents.remove('sync', id);
  const managed = isPrimary ? (await engine.documents.list('platform')).filter(({ isManaged }) => isManaged) : [];
  for (const each of [...managed.map((platform) => platform.name), name]) await forgetPlatform(engine, each);
}

/** The `received` sequence number is kept, so that old batches are still refused if the platform is added again. */
export async function forgetPlatform({ documents }: SyncEngine, name: string): Promise<void> {
  await documents.remove('platform', name);
  await documents.remove('route', name);
}

export function refuseManaged(what: string): never {
  throw new CuecardError('sync_conflict', `${what} comes from the primary platform. Change it there.`);
}

async function findOwn(engine: SyncEngine, name: string): Promise<Platform> {
  const platform = await findPlatform(engine, name);

  return platform.isManaged ? refuseManaged(name) : platform;
}

async function fieldsOf(
  engine: SyncEngine,
  name: string,
  { url, path, paused, primary }: PlatformChanges,
): Promise<Partial<Platform>> {
  const problem = url === undefined ? undefined : urlProblem(url, engine.settings.allowHttp);
  if (problem) refuse(problem, 'url');
  if (path && !isPath(path)) refuse(`The path must be ${PATH_RULE}.`, 'path');

  const rival = (await engine.documents.list('platform')).find((other) => other.isPrimary && other.name !== name);
  if (primary && (rival || engine.settings.primary))
    refuse(`There can be one primary, and that is ${rival?.name ?? 'this platform'}.`, 'primary');

  return {
    ...(url === undefined ? {} : { url: url.replace(/\/+$/, ''), address: await resolveAddress(url) }),
    ...(path === undefined ? {} : { path: path || null }),
    ...(paused === undefined ? {} : { paused }),
    ...(primary === undefined ? {} : { isPrimary: primary }),
  };
}

export function secretFrom(given: string | undefined): string {
  if (given === undefined) return newSecret();

  return readSecret(given) ?? refuse('A secret has 24 to 200 characters. Leave it out to have one made.', 'secret');
}
