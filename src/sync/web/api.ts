// The REST API. Administrators may do all of it, and a platform's token may read that platform's own links.

import type { SyncApiAction } from '../../app/config/sync-config.ts';
import { CuecardError } from '../../base/errors.ts';
import { quote } from '../../base/wording.ts';
import type { Actor } from '../../command/actor.ts';
import type { SyncEngine } from '../engine.ts';
import { applyChanges } from '../manage/distribute.ts';
import { addPlatform, editPlatform, removePlatform, rotateSecret, secretFrom } from '../manage/platforms.ts';
import { assign, assignmentOf } from '../manage/records.ts';
import { type PlatformView, type SyncView, viewPlatforms, viewSyncs } from '../manage/status.ts';
import { addSync, editSync, removeSync, type Saved } from '../manage/syncs.ts';
import type { Resource } from '../settings.ts';
import type { Sync } from '../state/model.ts';
import { ASSIGNMENT_KEYS, NEW_PLATFORM_KEYS, NEW_SYNC_KEYS, PLATFORM_KEYS, readBody, SYNC_KEYS } from './bodies.ts';
import { platformOf } from './platform-token.ts';
import type {
  AssignmentBody,
  AssignmentResponse,
  NewPlatformBody,
  NewSyncBody,
  PlatformBody,
  PlatformsResponse,
  SavedResponse,
  SyncBody,
  SyncsResponse,
} from './shapes.ts';

interface Call {
  engine: SyncEngine;
  request: Request;
  params: Record<string, string>;
  user: Actor | undefined;
}

const PAGE_SIZE = { usual: 50, most: 200 };
export const HANDLERS: Record<Resource, Partial<Record<SyncApiAction, (call: Call) => Promise<unknown>>>> = {
  platforms: {
    async list(call): Promise<PlatformsResponse> {
      const { items, next } = pageOf(call, await visiblePlatforms(call), ({ name }) => name);

      return { platforms: items, next };
    },
    show: (call) => showPlatform(call, call.params.name),
    async create(call) {
      const { name, secret, ...changes } = await readBody<NewPlatformBody>(call.request, NEW_PLATFORM_KEYS, [
        'name',
        'url',
      ]);
      await addPlatform(call.engine, name, changes, secret);

      return Response.json(await showSavedPlatform(call, name), { status: 201 });
    },
    async update(call) {
      const { name = '' } = call.params;
      const { secret, ...changes } = await readBody<PlatformBody>(call.request, PLATFORM_KEYS);
      if (secret !== undefined) secretFrom(secret);

      await editPlatform(call.engine, name, changes);
      if (secret !== undefined) await rotateSecret(call.engine, name, secret);

      return showSavedPlatform(call, name);
    },
    async delete({ engine, params }) {
      await removePlatform(engine, params.name ?? '');
      await applyChanges(engine);
    },
  },

  syncs: {
    async list(call): Promise<SyncsResponse> {
      const { items, next } = pageOf(call, await visibleSyncs(call), ({ id }) => id);

      return { syncs: await viewSyncs(call.engine, items), next };
    },
    async show(call) {
      const sync =
        (await visibleSyncs(call)).find(({ id }) => id === call.params.id) ?? missing('sync', call.params.id);

      return (await viewSyncs(call.engine, [sync]))[0];
    },
    async create({ engine, request }) {
      const saved = await addSync(engine, await readBody<NewSyncBody>(request, NEW_SYNC_KEYS, ['table', 'target']));

      return Response.json(await showSavedSync(engine, saved), { status: 201 });
    },
    async update({ engine, request, params: { id = '' } }) {
      return showSavedSync(engine, await editSync(engine, id, await readBody<SyncBody>(request, SYNC_KEYS)));
    },
    async delete({ engine, params }) {
      await removeSync(engine, params.id ?? '');
      await applyChanges(engine);
    },
  },

  assignments: {
    show: showAssignment,
    async update(call) {
      const { table = '', identifier = '' } = call.params;
      const { platforms } = await readBody<AssignmentBody>(call.request, ASSIGNMENT_KEYS, ['platforms']);
      await assign(call.engine, table, identifier, platforms);

      return showAssignment(call);
    },
  },
};

async function visibleSyncs({ engine, user }: Call): Promise<Sync[]> {
  const syncs = await engine.documents.list('sync');
  const reader = platformOf(user);

  return reader ? syncs.filter(({ source, target }) => [source, target].includes(reader)) : syncs;
}

async function visiblePlatforms(call: Call): Promise<PlatformView[]> {
  const platforms = await viewPlatforms(call.engine);
  const reader = platformOf(call.user);
  if (!reader) return platforms;

  const linked = (await visibleSyncs(call)).flatMap(({ source, target }) => [source, target]);
  return platforms.filter(({ name }) => name === reader || linked.includes(name));
}

async function showPlatform(call: Call, wanted: string | undefined): Promise<PlatformView> {
  return (await visiblePlatforms(call)).find(({ name }) => name === wanted) ?? missing('platform', wanted);
}

async function showSavedPlatform(call: Call, name: string): Promise<SavedResponse<PlatformView>> {
  const warnings = await applyChanges(call.engine);

  return { ...(await showPlatform(call, name)), warnings };
}

async function showSavedSync(engine: SyncEngine, { sync, warnings }: Saved): Promise<SavedResponse<Partial<SyncView>>> {
  const more = await applyChanges(engine);

  return { ...(await viewSyncs(engine, [sync]))[0], warnings: [...warnings, ...more] };
}

function showAssignment({ engine, params: { table = '', identifier = '' } }: Call): Promise<AssignmentResponse> {
  return assignmentOf(engine, table, identifier);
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

function missing(kind: string, name: string | undefined): never {
  throw new CuecardError('sync_not_found', `There is no ${kind} ${quote(name)}.`);
}
