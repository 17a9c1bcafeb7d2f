// The browser app's addresses. Its page holds no data, so that it can show the sign-in form.
import { publicBase } from '../client.ts';
import type { Shell } from '../look/shell.ts';
import type { RequestContext, Routes, Site } from '../site.ts';

export const PAGES = [
  '/',
  '/commands/:name',
  '/approvals',
  '/schedules',
  '/runs',
  '/runs/:id',
  '/runs/:id/details',
  '/runs/:id/log',
  '/modules/:module/:name',
];

export function addPageRoutes(routes: Routes, site: Site, shell: Shell): void {
  for (const page of PAGES)
    routes.get(page, (context) => (page === '/' ? firstPage(site, shell, context) : shell(context, rootFrom(page))));
}

/** The app says that there is no such page, unless only a slash at the end is in the way. */
export function missingPage(shell: Shell, context: RequestContext): Response {
  const { pathname, search } = new URL(context.req.url);
  const last = /([^/]+)\/$/.exec(pathname)?.[1];

  return last ? context.redirect(`../${last}${search}`, 307) : shell(context, rootFrom(context.req.path), 404);
}

/** Relative links need the slash after the base path. Where that cannot be seen, the page names its base in full. */
function firstPage(site: Site, shell: Shell, context: RequestContext): Response {
  const place = context.env?.place;
  if (place?.path === '')
    return context.redirect(`./${place.base.split('/').at(-1)}/${new URL(context.req.url).search}`, 307);

  return shell(context, place?.isBaseUnseen ? `${publicBase(site, context)}/` : './');
}

/** The base is relative, so every link holds wherever a proxy mounts the app. */
function rootFrom(path: string): string {
  return `./${'../'.repeat(path.split('/').length - 2)}`;
}
