// The pages that modules add.

import type { Access } from '../../access/access.ts';
import type { ExposedCommand } from '../../access/exposure.ts';
import type { ModulePage, PageAction, PageItem, PageView } from '../../app/config/module-page.ts';
import { CuecardError, messageOf } from '../../base/errors.ts';
import { fieldsToJson } from '../../base/json.ts';
import type { OutputEvent } from '../../output/events.ts';
import { quote } from '../../output/wording.ts';
import type { PageButton, PageLink, PageResponse } from '../responses.ts';
import type { RequestContext, Routes, Site } from '../site.ts';
import { refuseInWords } from './modules.ts';

const MOST_EVENTS = 1000;
const SHORTEST_REFRESH = 1000;

export function addModulePages(routes: Routes, site: Site): void {
  for (const { name, pages = [] } of site.runtime.modules) {
    for (const page of pages) {
      routes.get(pathOfPage(name, page), async (context) => {
        await context.get('access').assertOpen(`GET ${pathOfPage(name, page)}`, page.roles);

        return context.json(await render(site, name, page, context));
      });
    }
  }
}

/** The pages that a user may open. */
export async function pageLinks({ runtime }: Site, access: Access): Promise<PageLink[]> {
  const links: PageLink[] = [];

  for (const { name: module, pages = [] } of runtime.modules) {
    for (const page of pages) {
      if (await access.mayOpen(`GET ${pathOfPage(module, page)}`, page.roles))
        links.push({ module, name: page.name, title: page.title });
    }
  }

  return links;
}

export function pathOfPage(module: string, { name }: ModulePage): string {
  return `/api/pages/${module}/${name}`;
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
  const returned = await site.runtime.hooks
    .runAlone({ module, title: `the page ${page.name}`, emit }, draw)
    .catch(refuseInWords);

  const view: PageView = Array.isArray(returned) ? { actions: returned } : Object(returned);
  const buttonsFor = buttonMaker(site, context.get('access'), module);
  const items: PageResponse['items'] = [];
  for (const item of view.items ?? []) items.push({ ...cardOf(item), actions: await buttonsFor(item.actions) });

  return {
    title: page.title,
    output,
    actions: await buttonsFor(view.actions),
    tabs: (view.tabs ?? []).map(({ label, query, current = false }) => ({ label: String(label), query, current })),
    items,
    refresh: view.refresh ? Math.max(view.refresh, SHORTEST_REFRESH) : null,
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

/** A button names a command as its module does, and is left out where the user cannot run that. */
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
      // As a 404, it would say that the page is not there.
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
