// Every route of a server, in one table.

import { createShell } from './appearance/shell.ts';
import { publicUrl } from './client.ts';
import { type JsonOf, type Route, route } from './route.ts';
import type { RouteTable } from './router.ts';
import { assetRoutes } from './routes/assets.ts';
import { batchRoutes } from './routes/batches.ts';
import { callbackRoutes } from './routes/callbacks.ts';
import { eventRoutes } from './routes/events.ts';
import { fileRoutes } from './routes/files.ts';
import { historyRoutes } from './routes/history.ts';
import { logRoutes } from './routes/log.ts';
import { modulePageRoutes } from './routes/module-pages.ts';
import { moduleRoutes } from './routes/modules.ts';
import { oidcRoutes } from './routes/oidc.ts';
import { missingPage, pageRoutes } from './routes/pages.ts';
import { promptRoutes } from './routes/prompts.ts';
import { runRoutes } from './routes/runs.ts';
import { serverRoutes } from './routes/server.ts';
import { sessionRoutes } from './routes/session.ts';
import { waitRoutes } from './routes/waits.ts';
import { watchRoutes } from './routes/watch.ts';
import type { Site } from './site.ts';

type BuiltInRoutes = ReturnType<typeof builtInRoutes>;
type BuiltInRoute = BuiltInRoutes[keyof BuiltInRoutes][number];
type OtherRoute = ReturnType<typeof modulePageRoutes | typeof watchRoutes>[number];

/** The descriptions that the browser app may call, by endpoint. */
export type Api = { [Each in BuiltInRoute | OtherRoute as Each['endpoint']]: Each };

/** @public The JSON responses by operation id. scripts/build/api-schemas.js turns this type into schemas. */
export type JsonResponses = { [Each in BuiltInRoute as Each['id'] & string]: JsonOf<Each> };

/** By OpenAPI tag. */
function builtInRoutes(site: Site) {
  return {
    runs: [...runRoutes(site), ...promptRoutes(site), ...fileRoutes(site), ...eventRoutes(site)],
    runbooks: [...callbackRoutes(site), ...waitRoutes(site), ...batchRoutes(site)],
    history: [...historyRoutes(site), ...logRoutes(site)],
    server: serverRoutes(site),
    'sign-in': [...sessionRoutes(site), ...oidcRoutes(site)],
  };
}

/** Throws if the config's languages, logo or accent are wrong. */
export function routeTable(site: Site): RouteTable {
  const shell = createShell(site.runtime.config.web ?? {}, site.watch);
  const browser = [...pageRoutes(site, shell), ...assetRoutes(site)];
  const modules: Route[] = [...moduleRoutes(site), ...modulePageRoutes(site)];
  const builtIn = builtInRoutes(site);

  const openApi: Route = route('GET /api/openapi.json', {
    id: 'getOpenApi',
    summary: 'Gives this document',
    access: { roles: [] },
    produces: { 'application/json': { type: 'object' } },
    async handle({ context, access }) {
      const { openApiDocument } = await import('./openapi.ts');
      const byTag = { ...builtIn, server: [...builtIn.server, openApi], modules, browser };

      return openApiDocument(site, byTag, access, publicUrl(site, context, '').replace(/\/$/, ''));
    },
  });

  // Where paths overlap, a module's public route wins over its others, and over those for signing in.
  const first = modules.filter(({ access }) => access === 'public');
  const last = modules.filter(({ access }) => access !== 'public');

  return {
    routes: [...browser, ...first, ...Object.values(builtIn).flat(), ...watchRoutes(site), openApi, ...last],
    missingPage: (context) => missingPage(shell, context),
  };
}
