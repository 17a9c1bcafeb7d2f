import { refuseConfig } from '../app/config/check.ts';
import type { ReceiveEntry, SendEntry, SyncApiAction, SyncConfig } from '../app/config/sync-config.ts';
import { type KeyKinds, keyProblem } from '../base/keys.ts';
import { listOf, quote } from '../base/wording.ts';

export type Resource = 'platforms' | 'syncs' | 'assignments';

export interface Settings extends Required<Omit<SyncConfig, 'send' | 'receive' | 'api' | 'url' | 'database'>> {
  database: string | undefined;
  url: string | undefined;
  send: readonly SendEntry[];
  receive: readonly ReceiveEntry[];
  api: Record<Resource, readonly SyncApiAction[]>;
}

export const NAME_RULE = '1 to 60 lower-case letters, digits, "-" and "_", starting with a letter or a digit';
export const PATH_RULE = 'a path such as /sync, outside /api and /assets';

const ACTIONS: readonly SyncApiAction[] = ['list', 'show', 'create', 'update', 'delete'];
export const LOG_LEVELS = ['off', 'warn', 'info', 'debug'];
const KEYS: KeyKinds<SyncConfig> = {
  platform: ['string'],
  database: ['string'],
  send: ['list'],
  receive: ['list'],
  sending: ['boolean'],
  receiving: ['boolean'],
  identifiers: ['list'],
  transformers: ['object'],
  primary: ['boolean'],
  url: ['string'],
  distribute: ['string', 'boolean'],
  backup: ['string', 'boolean'],
  path: ['string'],
  allowHttp: ['boolean'],
  api: ['boolean', 'object'],
  log: ['string'],
};
const SEND_KEYS: KeyKinds<SendEntry> = { table: ['string'], transform: ['function'] };
const RECEIVE_KEYS: KeyKinds<ReceiveEntry> = {
  table: ['string'],
  platforms: ['list'],
  columns: ['list'],
  write: ['function'],
  delete: ['function'],
};

export function isPlatformName(name: unknown): name is string {
  return typeof name === 'string' && /^[a-z\d][a-z\d_-]{0,59}$/.test(name);
}

export function isPath(path: string): boolean {
  return /^(?!\/(api|assets)(\/|$))(\/\w[\w.-]*){1,10}$/.test(path);
}

export function readSettings(config: SyncConfig, webUrl?: string): Settings {
  refuseIf(keyProblem(config, KEYS));
  const { platform, path = '/sync', log = 'warn', transformers = {}, backup, distribute } = config;

  refuseIf(!isPlatformName(platform) && `"platform" must name this installation, with ${NAME_RULE}.`);
  refuseIf(!isPath(path) && `"path" must be ${PATH_RULE}.`);
  refuseIf(!LOG_LEVELS.includes(log) && `"log" must be ${listOf(LOG_LEVELS, 'or')}.`);
  refuseIf([backup, distribute].includes(true as never) && '"backup" and "distribute" take a cron time, or false.');
  refuseIf(!areNames(config.identifiers) && '"identifiers" must be a list of column names.');
  refuseIf(
    Object.values(transformers).some((each) => typeof each !== 'function') && 'each transformer must be a function.',
  );

  return {
    platform,
    path,
    log,
    transformers,
    database: config.database,
    url: config.url || webUrl,
    send: readTables(config.send, 'send', SEND_KEYS),
    receive: readTables(config.receive, 'receive', RECEIVE_KEYS),
    sending: config.sending ?? true,
    receiving: config.receiving ?? true,
    identifiers: config.identifiers ?? ['ulid', 'uuid', 'slug', 'name', 'title'],
    primary: config.primary ?? false,
    distribute: distribute ?? '0 * * * *',
    backup: backup ?? '0 3 * * *',
    allowHttp: config.allowHttp ?? false,
    api: readApi(config.api ?? true),
  };
}

function readTables<Entry extends ReceiveEntry>(
  given: readonly (string | Entry)[] | undefined,
  list: string,
  keys: Parameters<typeof keyProblem>[1],
): Entry[] {
  const entries = (given ?? []).map((entry) => (typeof entry === 'string' ? ({ table: entry } as Entry) : entry));

  for (const [index, entry] of entries.entries()) {
    const place = `sync.${list}[${index}]`;
    refuseIf(keyProblem(entry, keys) ?? (!entry.table && 'it needs a "table".'), place);
    refuseIf(/^cuecard_sync_/i.test(entry.table) && "sync's own tables cannot be synced.", place);
    refuseIf(!(areNames(entry.platforms) && areNames(entry.columns)) && 'its lists must hold names.', place);

    // A table may be listed again for other platforms, unless an earlier entry already covers all of them.
    const isHidden = entries.slice(0, index).some(({ table, platforms }) => table === entry.table && !platforms);
    refuseIf(isHidden && `${quote(entry.table)} is listed twice.`, place);
  }

  return entries;
}

function readApi(api: NonNullable<SyncConfig['api']>): Settings['api'] {
  const kinds = ['boolean', 'list'] as const;
  if (typeof api === 'object')
    refuseIf(keyProblem(api, { platforms: kinds, syncs: kinds, assignments: kinds }), 'sync.api');

  function actionsOf(resource: Resource): readonly SyncApiAction[] {
    const given = typeof api === 'object' ? (api[resource] ?? true) : api;
    if (typeof given === 'boolean') return given ? ACTIONS : [];

    const wrong = given.find((action) => !ACTIONS.includes(action));
    refuseIf(wrong !== undefined && `${quote(wrong)} is not ${listOf(ACTIONS, 'or')}.`, 'sync.api');
    return given;
  }

  return { platforms: actionsOf('platforms'), syncs: actionsOf('syncs'), assignments: actionsOf('assignments') };
}

function areNames(list: readonly unknown[] = []): boolean {
  return list.every((name) => typeof name === 'string' && name !== '');
}

function refuseIf(problem: string | false | undefined, place = 'sync'): void {
  if (problem) refuseConfig(`in ${place}, ${problem}`);
}
