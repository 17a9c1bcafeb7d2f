// The routes and pages that modules add.
import type { ModulePage, ModuleRoute, PageAction } from '../../app/modules/module.ts';
import { CommandExit } from '../../command/exits.ts';
import { CuecardError } from '../../errors.ts';
import type { OutputEvent } from '../../output/events.ts';
import { fieldsToJson, toJson } from '../../run/json.ts';
import { listExposed } from '../exposure.ts';
import { LARGEST_BODY, readBytes } from '../request.ts';
import type { PageLink, PageResponse } from '../responses.ts';
import type { RequestContext, Routes, Site } from '../site.ts';

const MOST_EVENTS = 1000;

/** Adds the public routes, which go before signing in, or the others. */
export function addModuleRoutes(routes: Routes, site: Site, { isPublic }: { isPublic: boolean }): void {
  for (const { name, routes: declared = [] } of site.core.modules) {
    for (const route of declared.filter((each) => (each.public ?? false) === isPublic)) {
      const path = `/api/modules/${name}${route.path}`.replace(/\/$/, '');
      routes.on(route.method, path, (context) => serveRoute(site, name, route, context));
    }
  }
}

export function addModulePages(routes: Routes, site: Site): void {
  for (const { name, pages = [] } of site.core.modules) {
    for (const page of pages) {
      routes.get(`/api/pages/${name}/${page.name}`, async (context) =>
        context.json(await render(site, name, page, context)),
      );
    }
  }
}

export function pageLinks({ core }: Site): PageLink[] {
  return core.modules.flatMap(({ name: module, pages = [] }) =>
    pages.map(({ name, title }) => ({ module, name, title })),
  );
}

async function serveRoute(
  { core }: Site,
  module: string,
  route: ModuleRoute,
  context: RequestContext,
): Promise<Response> {
  const { url, method, headers, signal } = context.req.raw;
  const body = ['GET', 'HEAD'].includes(method) ? null : await readBytes(context, route.maxBodySize ?? LARGEST_BODY);
  const request = new Request(url, { method, headers, signal, body });
  const handle = (): unknown => route.handle(request, { params: context.req.param(), user: context.get('user') });

  const returned = await core.hooks.runAlone({ module, title: `${method} ${route.path}` }, handle).catch(refuseInWords);
  if (returned instanceof Response) return context.newResponse(returned.body, returned);

  return returned === undefined ? context.body(null, 204) : context.json(toJson(returned) as object);
}

async function render(site: Site, module: string, page: ModulePage, context: RequestContext): Promise<PageResponse> {
  const output: OutputEvent[] = [];

  function emit(event: OutputEvent): void {
    // A page is sent when it is whole, so there is no progress to show.
    if (event.kind !== 'activity' && output.push(event) > MOST_EVENTS)
      throw new CuecardError(
        'output_invalid',
        `A page may have ${MOST_EVENTS} pieces of output. Put long lists in a table.`,
      );
  }

  const draw = (): unknown => page.render({ user: context.get('user'), query: context.req.query() });
  const returned = await site.core.hooks
    .runAlone({ module, title: `the page ${page.name}`, emit }, draw)
    .catch(refuseInWords);

  return { title: page.title, output, actions: await offered(site, module, Array.isArray(returned) ? returned : []) };
}

/** A button names a command as its module does, and is left out where the browser cannot run that. */
async function offered(
  { core, logError }: Site,
  module: string,
  actions: PageAction[],
): Promise<PageResponse['actions']> {
  const exposed = actions.length > 0 ? await listExposed(core, logError) : [];
  const buttons: PageResponse['actions'] = [];

  for (const { label, command, input = {} } of actions) {
    const { name } = (await core.catalogue.load(await core.catalogue.findAny(command, { module }))).spec;
    if (exposed.some((each) => each.name === name))
      buttons.push({ label: String(label), command: name, input: fieldsToJson(input) });
  }

  return buttons;
}

/** A `CommandError` is meant for the user. Any other error is only logged. */
function refuseInWords(error: unknown): never {
  throw error instanceof CommandExit ? new CuecardError('input_invalid', error.message) : error;
}
