// The REST API. Administrators may do all of it, and a platform's token may read that platform's own links.
import { timingSafeEqual } from 'node:crypto';
import type { SyncApiAction } from '../../app/config/sync-config.ts';
import type { Actor } from '../../command/actor.ts';
import { CuecardError } from '../../errors.ts';
import { type KeyKinds, keyProblem } from '../../output/keys.ts';
import { quote } from '../../output/wording.ts';
import { type Hub, refuse } from '../hub.ts';
import { takeEffect } from '../manage/distribute.ts';
import {
  addPlatform,
  editPlatform,
  type PlatformChanges,
  removePlatform,
  rotateSecret,
  secretFrom,
} from '../manage/platforms.ts';
import { assign, assignmentOf } from '../manage/records.ts';
import { type PlatformView, viewPlatforms, viewSyncs } from '../manage/status.ts';
import { addSync, editSync, type NewSync, removeSync, type Saved } from '../manage/syncs.ts';
import type { TermChanges } from '../manage/terms.ts';
import type { Resource } from '../settings.ts';
import type { Sync } from '../state/model.ts';
import { hashOf, mapValues } from '../values.ts';
import { apiTokenOf, secretsOf } from '../wire/secrets.ts';

interface Call {
  hub: Hub;
  request: Request;
  params: Record<string, string>;
  user: Actor | undefined;
}

type PlatformBody = PlatformChanges & { secret?: string };

const PAGE_SIZE = { usual: 50, most: 200 };
/** The senders who have shown a platform's token. No other way to sign in can pass for one. */
const holders = new WeakSet<Actor>();

const PLATFORM_KEYS: KeyKinds<PlatformBody> = {
  url: ['string'],
  path: ['string'],
  paused: ['boolean'],
  primary: ['boolean'],
  secret: ['string'],
};
const TERM_KEYS: KeyKinds<TermChanges> = {
  targetTable: ['string'],
  enabled: ['boolean'],
  identifier: ['list'],
  map: ['object'],
  exclude: ['list'],
  filter: ['list'],
  ifExists: ['string'],
  transformer: ['string'],
  related: ['list'],
  assigned: ['boolean'],
};
const SYNC_KEYS: KeyKinds<NewSync> = {
  ...TERM_KEYS,
  source: ['string'],
  table: ['string'],
  target: ['string'],
  copy: ['boolean'],
};

export const HANDLERS: Record<Resource, Partial<Record<SyncApiAction, (call: Call) => Promise<unknown>>>> = {
  platforms: {
    async list(call) {
      const { items, next } = pageOf(call, await visiblePlatforms(call), ({ name }) => name);

      return { platforms: items, next };
    },
    show: (call) => showPlatform(call, call.params.id),
    async create(call) {
      const keys = { ...PLATFORM_KEYS, name: ['string'] } as const;
      const { name, secret, ...changes } = await readBody<PlatformBody & { name: string }>(call, keys, ['name', 'url']);
      await addPlatform(call.hub, name, changes, secret);
      const warnings = await takeEffect(call.hub);

      return Response.json({ ...(await showPlatform(call, name)), warnings }, { status: 201 });
    },
    async update(call) {
      const { id = '' } = call.params;
      const { secret, ...changes } = await readBody<PlatformBody>(call, PLATFORM_KEYS);
      if (secret !== undefined) secretFrom(secret);

      await editPlatform(call.hub, id, changes);
      if (secret !== undefined) await rotateSecret(call.hub, id, secret);
      const warnings = await takeEffect(call.hub);

      return { ...(await showPlatform(call, id)), warnings };
    },
    async delete({ hub, params }) {
      await removePlatform(hub, params.id ?? '');
      await takeEffect(hub);
    },
  },

  syncs: {
    async list(call) {
      const { items, next } = pageOf(call, await visibleSyncs(call), ({ id }) => id);

      return { syncs: await viewSyncs(call.hub, items), next };
    },
    async show(call) {
      const sync =
        (await visibleSyncs(call)).find(({ id }) => id === call.params.id) ?? missing('sync', call.params.id);

      return (await viewSyncs(call.hub, [sync]))[0];
    },
    async create(call) {
      const saved = await addSync(call.hub, await readBody<NewSync>(call, SYNC_KEYS, ['table', 'target']));

      return Response.json(await showSaved(call, saved), { status: 201 });
    },
    update: async (call) =>
      showSaved(call, await editSync(call.hub, call.params.id ?? '', await readBody(call, TERM_KEYS))),
    async delete({ hub, params }) {
      await removeSync(hub, params.id ?? '');
      await takeEffect(hub);
    },
  },

  assignments: {
    show: ({ hub, params: { table = '', id = '' } }) => assignmentOf(hub, table, id),
    async update(call) {
      const { table = '', id = '' } = call.params;
      const { platforms } = await readBody<{ platforms: string[] }>(call, { platforms: ['list'] }, ['platforms']);
      await assign(call.hub, table, id, platforms);

      return assignmentOf(call.hub, table, id);
    },
  },
};

export async function platformOfToken(hub: Hub, { headers }: Request): Promise<Actor | undefined> {
  const [, token = '', name = ''] =
    /^Bearer +(platform\.([a-z\d_-]{1,60})\.\S+)$/i.exec(headers.get('authorization') ?? '') ?? [];
  const platform = name ? await hub.documents.find('platform', name) : undefined;
  const isRight = (secret: string): boolean =>
    timingSafeEqual(Buffer.from(hashOf(token, 64)), Buffer.from(hashOf(apiTokenOf(name, secret), 64)));
  if (!platform || platform.paused || !secretsOf(hub, platform).some(isRight)) return undefined;

  const holder = { type: 'platform', id: name, name };
  holders.add(holder);
  return holder;
}

async function visibleSyncs({ hub, user }: Call): Promise<Sync[]> {
  const syncs = await hub.documents.list('sync');

  return user && holders.has(user) ? syncs.filter(({ source, target }) => [source, target].includes(user.id)) : syncs;
}

async function visiblePlatforms(call: Call): Promise<PlatformView[]> {
  const { hub, user } = call;
  const platforms = await viewPlatforms(hub);
  if (!user || !holders.has(user)) return platforms;

  const linked = (await visibleSyncs(call)).flatMap(({ source, target }) => [source, target]);
  return platforms.filter(({ name }) => name === user.id || linked.includes(name));
}

async function showPlatform(call: Call, wanted: string | undefined): Promise<PlatformView> {
  return (await visiblePlatforms(call)).find(({ name }) => name === wanted) ?? missing('platform', wanted);
}

async function showSaved({ hub }: Call, { sync, warnings }: Saved): Promise<object> {
  const more = await takeEffect(hub);

  return { ...(await viewSyncs(hub, [sync]))[0], warnings: [...warnings, ...more] };
}

function pageOf<Item>(
  { request }: Call,
  all: Item[],
  nameOf: (item: Item) => string,
): { items: Item[]; next: string | null } {
  const query = new URL(request.url).searchParams;
  const limit = query.get('limit') || String(PAGE_SIZE.usual);
  if (!/^[1-9]\d*$/.test(limit))
    throw new CuecardError('request_invalid', '"limit" must be a whole number, 1 or more.');

  const rest = all.filter((item) => nameOf(item) > (query.get('cursor') ?? ''));
  const items = rest.slice(0, Math.min(Number(limit), PAGE_SIZE.most));
  return { items, next: items.length < rest.length ? nameOf(items.at(-1) as Item) : null };
}

/** A null stands for empty text, which clears a path or a transformer. */
async function readBody<Body>({ request }: Call, keys: KeyKinds<Body>, required: string[] = []): Promise<Body> {
  if (!/^application\/json\b/i.test(request.headers.get('content-type') ?? ''))
    throw new CuecardError('request_invalid', 'Send JSON, with "Content-Type: application/json".');

  const given: unknown = await request.json();
  const isObject = typeof given === 'object' && given !== null && !Array.isArray(given);
  const body = isObject ? mapValues(given as Record<string, unknown>, (value) => value ?? '') : given;
  const problem = keyProblem(body, keys);
  if (problem) refuse(`In the body, ${problem}`);

  const absent = required.find((key) => !Object.hasOwn(body as object, key));
  return absent ? refuse(`The body needs ${quote(absent)}.`, absent) : (body as Body);
}

function missing(kind: string, name: string | undefined): never {
  throw new CuecardError('sync_not_found', `There is no ${kind} ${quote(name)}.`);
}
