// The pages that modules add.

import type { Access } from '../../access/access.ts';
import type { ExposedCommand } from '../../access/exposure.ts';
import type { ModulePage, PageAction, PageItem, PageView } from '../../app/config/module-page.ts';
import { CuecardError, messageOf } from '../../base/errors.ts';
import { fieldsToJson } from '../../base/json.ts';
import { quote } from '../../base/wording.ts';
import type { OutputEvent } from '../../output/events.ts';
import { type Params, ref } from '../params.ts';
import type { PageButton, PageLink, PageResponse } from '../responses.ts';
import { route } from '../route.ts';
import type { Site } from '../site.ts';
import { rethrowForUser } from './modules.ts';

const MAX_EVENTS = 1000;
const MIN_REFRESH = 1000;

export function modulePageRoutes(site: Site) {
  return site.runtime.modules.flatMap(({ name: module, pages = [] }) =>
    pages.map((page) =>
      route(endpointOf(module, page), {
        id: endpointOf(module, page),
        summary: page.title,
        access: { roles: page.roles ?? [] },
        // A page reads any query that it likes.
        query: {} as Params,
        produces: { 'application/json': ref('Page') },
        handle: ({ context, access }) => render(site, module, page, access, context.req.query()),
      }),
    ),
  );
}

/** The pages that a user may open. */
export async function pageLinks({ runtime }: Site, access: Access): Promise<PageLink[]> {
  const links: PageLink[] = [];

  for (const { name: module, pages = [] } of runtime.modules) {
    for (const page of pages) {
      if (await access.mayOpen(endpointOf(module, page), page.roles))
        links.push({ module, name: page.name, title: page.title });
    }
  }

  return links;
}

function endpointOf(module: string, { name }: ModulePage): `GET /api/pages/${string}/${string}` {
  return `GET /api/pages/${module}/${name}`;
}

async function render(
  site: Site,
  module: string,
  page: ModulePage,
  access: Access,
  query: Record<string, string>,
): Promise<PageResponse> {
  const output: OutputEvent[] = [];

  function emit(event: OutputEvent): void {
    // A page is sent when it is whole, so there is no progress to show.
    if (event.kind !== 'activity' && output.push(event) > MAX_EVENTS)
      throw new CuecardError(
        'output_invalid',
        `A page may have ${MAX_EVENTS} pieces of output. Put long lists in a table.`,
      );
  }

  const draw = (): unknown => page.render({ user: access.user, query });
  const returned = await site.runtime.hooks
    .runAlone({ module, title: `the page ${page.name}`, emit }, draw)
    .catch(rethrowForUser);

  const view: PageView = Array.isArray(returned) ? { actions: returned } : Object(returned);
  const buttonsFor = buttonMaker(site, access, module);
  const items: PageResponse['items'] = [];
  for (const item of view.items ?? []) items.push({ ...cardOf(item), actions: await buttonsFor(item.actions) });

  return {
    title: page.title,
    output,
    actions: await buttonsFor(view.actions),
    tabs: (view.tabs ?? []).map(({ label, query, current = false }) => ({ label: String(label), query, current })),
    items,
    refresh: view.refresh ? Math.max(view.refresh, MIN_REFRESH) : null,
  };
}

function cardOf({ title, text, status, facts = {}, problem }: PageItem): Omit<PageResponse['items'][0], 'actions'> {
  return {
    title: String(title),
    text: String(text ?? ''),
    status: status ? { label: String(status.label), tone: status.tone ?? null } : null,
    facts: Object.entries(facts).map(([label, value]) => ({ label, value: String(value) })),
    problem: String(problem ?? ''),
  };
}

/** A button's command is looked up in the module's scope. The button is left out if the user may not start it. */
function buttonMaker(
  { runtime }: Site,
  access: Access,
  module: string,
): (actions?: readonly PageAction[]) => Promise<PageButton[]> {
  let exposed: Promise<ExposedCommand[]> | undefined;

  async function buttonOf(action: PageAction): Promise<PageButton[]> {
    const label = String(action.label);
    if ('page' in action) return [{ label, page: action.page, query: action.query ?? {} }];

    const entry = await runtime.catalogue.findAny(action.command, { module }).catch((cause: unknown) => {
      // Passed on as it is, this would be a 404, as if the page did not exist.
      throw new CuecardError('module_failed', `The button ${quote(label)} leads nowhere. ${messageOf(cause)}`, {
        cause,
      });
    });
    const { name } = (await runtime.catalogue.load(entry)).spec;
    exposed ??= access.commands();

    const isOffered = (await exposed).some((each) => each.name === name);
    return isOffered ? [{ label, command: name, input: fieldsToJson(action.input ?? {}) }] : [];
  }

  return async (actions = []) => (await Promise.all(actions.map(buttonOf))).flat();
}
