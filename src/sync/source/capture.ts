// Change capture. Each stream has triggers that write its table's changes to the outbox, inside the application's
// transaction, so no committed change is missed. `ensureCapture` compares the installed triggers and the `progress`
// documents with what the syncs and the schema need now, and repairs any difference under the platform's lock. Changes
// may have been missed while a trigger was absent or out of date, so such a stream is marked for reconciliation.
import { hasCode, messageOf } from '../../base/errors.ts';
import { TRIGGER_PREFIX, type Trigger } from '../database/database.ts';
import { raw, sql } from '../database/sql.ts';
import type { SyncEngine } from '../engine.ts';
import type { Progress, Sync } from '../state/model.ts';
import { hashOf } from '../values.ts';
import { planSync } from './plan.ts';
import { Schema } from './schema.ts';
import { type Stream, streamIdOf, streamIdsOf } from './stream.ts';

interface CaptureState {
  schema: Schema;
  /** Each sync's streams, or why it has none. */
  plans: Map<Sync, Stream[] | string>;
  /** The installed triggers: each one's table, by its name. */
  triggers: Map<string, string>;
}

export async function ensureCapture(engine: SyncEngine): Promise<Stream[]> {
  const found = await readCaptureState(engine);

  return isInOrder(found) ? streamsOf(found) : engine.withLock(async () => repair(await readCaptureState(engine)));
}

async function readCaptureState(engine: SyncEngine): Promise<CaptureState> {
  const schema = await Schema.read(engine);
  const plans: CaptureState['plans'] = new Map();

  for (const sync of schema.syncs) {
    const plan = await planSync(schema, sync).catch((error: unknown) =>
      hasCode(error, 'input_invalid') ? error.message : Promise.reject(error),
    );
    plans.set(sync, plan);
  }

  const triggers = await engine.database.dialect.listTriggers(engine.database);
  return { schema, plans, triggers: new Map(triggers.map(({ name, table }) => [name, table])) };
}

function isInOrder(found: CaptureState): boolean {
  const { schema, plans } = found;
  const isNoted = ([sync, plan]: [Sync, Stream[] | string]): boolean =>
    typeof plan === 'string'
      ? schema.progress.get(streamIdOf(sync, sync.table))?.defect === plan
      : plan.every(
          (stream) => schema.progress.get(stream.id)?.shape === stream.shape && missing(found, stream).length === 0,
        );

  return [...plans].every(isNoted) && strayTriggers(found).length === 0 && strayStreams(found).length === 0;
}

async function repair(found: CaptureState): Promise<Stream[]> {
  const { schema, plans, triggers } = found;
  const { database, documents } = schema.engine;
  const { dialect } = database;

  for (const [sync, plan] of plans) {
    const defect = typeof plan === 'string' ? plan : await install(found, plan).catch(explain);
    if (defect === undefined) continue;

    plans.set(sync, defect);
    await noteDefect(schema, sync, defect);
  }

  // Drop old triggers only after the new ones exist, so that no write goes uncaptured in between.
  for (const name of strayTriggers(found)) await dialect.dropTrigger(database, name, triggers.get(name) ?? '');
  for (const stream of strayStreams(found)) {
    for (const table of ['outbox', 'aside', 'assignments'])
      await database.query(sql`DELETE FROM ${raw(`cuecard_sync_${table}`)} WHERE stream = ${stream}`);
    await documents.remove('progress', stream);
  }

  return streamsOf(found);
}

async function install(found: CaptureState, streams: Stream[]): Promise<undefined> {
  const { database, documents } = found.schema.engine;

  for (const stream of streams) {
    const { id, sync, table, rows, shape } = stream;
    const lacking = missing(found, stream);
    for (const [name, trigger] of lacking) {
      // A trigger of this name may be attached to a table that has been renamed.
      const former = found.triggers.get(name);
      if (former) await database.dialect.dropTrigger(database, name, former);
      await database.dialect.createTrigger(database, name, trigger);
    }

    const known = found.schema.progress.get(id);
    if (known?.shape === shape && lacking.length === 0) continue;

    const asked = table.name === sync.table ? sync.identifier : [];
    const selection = hashOf([sync.filter, sync.assigned, sync.transformer]);
    const facts = { key: rows.key.map(({ name }) => name), asked, shape, selection, defect: null, trouble: null };
    if (!known) await documents.put('progress', id, newProgress(sync, table.name));
    await documents.update('progress', id, (progress) => {
      const isFirst = progress.key.length === 0 || (progress.needs === 'copy' && progress.copied === 0);
      const needs = isFirst ? progress.needs : progress.selection === selection ? 'fill' : 'check';

      return { ...progress, ...facts, needs, cursor: null };
    });
  }

  return undefined;
}

async function noteDefect({ engine, progress }: Schema, sync: Sync, defect: string): Promise<void> {
  const id = streamIdOf(sync, sync.table);
  if (progress.get(id)?.defect === defect) return;

  if (!(await engine.documents.find('progress', id)))
    await engine.documents.put('progress', id, newProgress(sync, sync.table));
  await engine.documents.update('progress', id, (known) => ({ ...known, defect, shape: null }));
  engine.log('warn', { event: 'sync:failed', platform: sync.target, table: sync.table, message: defect });
}

function newProgress({ id, copy }: Sync, table: string): Progress {
  const blank = { key: [], asked: [], shape: null, defect: null, cursor: null, deliveredAt: null, trouble: null };

  return { sync: id, table, selection: '', needs: copy ? 'copy' : null, copied: 0, ...blank };
}

/** A trigger's name includes a hash of its SQL, so an outdated trigger is recognised by its name. */
function wanted({ schema }: CaptureState, { id, capture }: Stream): [string, Trigger][] {
  const triggers = schema.engine.database.dialect.triggersFor(capture);

  return triggers.map((trigger) => [`${TRIGGER_PREFIX}${id}_${hashOf(trigger, 8)}`, trigger]);
}

function missing(found: CaptureState, stream: Stream): [string, Trigger][] {
  return wanted(found, stream).filter(([name, { table }]) => found.triggers.get(name) !== table);
}

function strayTriggers(found: CaptureState): string[] {
  const names = new Set(streamsOf(found).flatMap((stream) => wanted(found, stream).map(([name]) => name)));

  return [...found.triggers.keys()].filter((name) => !names.has(name));
}

function strayStreams({ schema }: CaptureState): string[] {
  const ids = new Set(schema.syncs.flatMap(streamIdsOf));

  return [...schema.progress.keys()].filter((id) => !ids.has(id));
}

function streamsOf({ plans }: CaptureState): Stream[] {
  return [...plans.values()].flatMap((plan) => (typeof plan === 'string' ? [] : plan));
}

function explain(error: unknown): string {
  return `Its triggers cannot be made: ${messageOf(error instanceof Error ? (error.cause ?? error) : error)}`;
}
