// The routes and pages that modules add.
import type { ModulePage, ModuleRoute, PageAction } from '../../app/modules/module.ts';
import { CommandExit } from '../../command/exits.ts';
import { CuecardError, messageOf } from '../../errors.ts';
import type { OutputEvent } from '../../output/events.ts';
import { quote } from '../../output/wording.ts';
import { fieldsToJson, toJson } from '../../run/json.ts';
import type { Access } from '../access/access.ts';
import { LARGEST_BODY, readBytes } from '../request.ts';
import type { PageLink, PageResponse } from '../responses.ts';
import type { RequestContext, Routes, Site } from '../site.ts';

const MOST_EVENTS = 1000;

/** Adds the public routes, which go before signing in, or the others. */
export function addModuleRoutes(routes: Routes, site: Site, { isPublic }: { isPublic: boolean }): void {
  for (const { name, routes: declared = [] } of site.core.modules) {
    for (const route of declared.filter((each) => (each.public ?? false) === isPublic)) {
      const path = `/api/modules/${name}${route.path}`.replace(/\/$/, '');
      routes.on(route.method, path, async (context) => {
        if (!isPublic) await context.get('access').open(`${route.method} ${path}`, route.roles);

        return serveRoute(site, name, route, context);
      });
    }
  }
}

export function addModulePages(routes: Routes, site: Site): void {
  for (const { name, pages = [] } of site.core.modules) {
    for (const page of pages) {
      routes.get(pathOf(name, page), async (context) => {
        await context.get('access').open(`GET ${pathOf(name, page)}`, page.roles);

        return context.json(await render(site, name, page, context));
      });
    }
  }
}

/** The pages that a user may open. */
export async function pageLinks({ core }: Site, access: Access): Promise<PageLink[]> {
  const links: PageLink[] = [];

  for (const { name: module, pages = [] } of core.modules) {
    for (const page of pages) {
      if (await access.mayOpen(`GET ${pathOf(module, page)}`, page.roles))
        links.push({ module, name: page.name, title: page.title });
    }
  }

  return links;
}

function pathOf(module: string, { name }: ModulePage): string {
  return `/api/pages/${module}/${name}`;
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
  Object.defineProperty(request, 'json', { value: () => Request.prototype.json.call(request).catch(refuseBody) });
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

  const actions = await offered(site, context.get('access'), module, Array.isArray(returned) ? returned : []);
  return { title: page.title, output, actions };
}

/** A button names a command as its module does, and is left out where the user cannot run that. */
async function offered(
  { core }: Site,
  access: Access,
  module: string,
  actions: PageAction[],
): Promise<PageResponse['actions']> {
  const exposed = actions.length > 0 ? await access.commands() : [];
  const buttons: PageResponse['actions'] = [];

  for (const { label, command, input = {} } of actions) {
    const entry = await core.catalogue.findAny(command, { module }).catch((cause: unknown) => {
      // As a 404, it would say that the page is not there.
      throw new CuecardError('module_failed', `The button ${quote(label)} leads nowhere. ${messageOf(cause)}`, {
        cause,
      });
    });
    const { name } = (await core.catalogue.load(entry)).spec;
    if (exposed.some((each) => each.name === name))
      buttons.push({ label: String(label), command: name, input: fieldsToJson(input) });
  }

  return buttons;
}

/** A body that is not JSON is the sender's mistake, and not the server's. */
function refuseBody(error: unknown): never {
  throw error instanceof SyntaxError ? new CuecardError('request_invalid', 'The body is not valid JSON.') : error;
}

/** A `CommandError` is meant for the user. Any other error is only logged. */
function refuseInWords(error: unknown): never {
  throw error instanceof CommandExit ? new CuecardError('input_invalid', error.message) : error;
}
