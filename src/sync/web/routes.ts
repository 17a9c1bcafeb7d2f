import type { ModuleRoute } from '../../app/config/module.ts';
import type { SyncApiAction } from '../../app/config/sync-config.ts';
import { ADMIN } from '../../command/roles.ts';
import type { OpenEngine } from '../engine.ts';
import type { Resource, Settings } from '../settings.ts';
import { LARGEST_MESSAGE } from '../wire/messages.ts';

const api = (): Promise<typeof import('./api.ts')> => import('./api.ts');

const crud = (resource: Resource, key: string): [SyncApiAction, ModuleRoute['method'], string][] => [
  ['list', 'GET', `/${resource}`],
  ['show', 'GET', `/${resource}/:${key}`],
  ['create', 'POST', `/${resource}`],
  ['update', 'PATCH', `/${resource}/:${key}`],
  ['delete', 'DELETE', `/${resource}/:${key}`],
];

const REST: Record<Resource, ReturnType<typeof crud>> = {
  platforms: crud('platforms', 'name'),
  syncs: crud('syncs', 'id'),
  assignments: [
    ['show', 'GET', '/assignments/:table/:identifier'],
    ['update', 'PUT', '/assignments/:table/:identifier'],
  ],
};

export function syncRoutes(open: OpenEngine, settings: Settings): ModuleRoute[] {
  const authenticate: ModuleRoute['authenticate'] = async (request) =>
    (await import('./platform-token.ts')).platformOfToken(await open(), request);

  const rest = (Object.keys(REST) as Resource[]).flatMap((resource) =>
    REST[resource]
      .filter(([action]) => settings.api[resource].includes(action))
      .map(
        ([action, method, path]): ModuleRoute => ({
          method,
          path,
          roles: [ADMIN],
          authenticate: method === 'GET' && resource !== 'assignments' ? authenticate : undefined,
          handle: async (request, context) =>
            (await api()).HANDLERS[resource][action]?.({ engine: await open(), request, ...context }),
        }),
      ),
  );

  const endpoint: ModuleRoute = {
    method: 'POST',
    path: settings.path,
    absolute: true,
    public: true,
    maxBodySize: LARGEST_MESSAGE,
    handle: async (request) => (await import('../target/receive.ts')).receive(await open(), request),
  };

  return [endpoint, ...rest];
}
