// The browser app's addresses. They are public: the HTML holds no data, and has to show the sign-in form.

import type { Shell } from '../appearance/shell.ts';
import { publicBase } from '../client.ts';
import { STRING } from '../params.ts';
import type { Route } from '../route.ts';
import type { RequestContext, Site } from '../site.ts';

const PAGES = [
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

export function pageRoutes(site: Site, shell: Shell): Route[] {
  return PAGES.map((path) => ({
    id: `page ${path}`,
    endpoint: `GET ${path}`,
    summary: 'A page of the browser app',
    access: 'public',
    produces: { 'text/html': STRING },
    handle: ({ context }) => (path === '/' ? homePage(site, shell, context) : shell(context, rootFrom(path))),
  }));
}

/** Redirects a path with a trailing slash. For any other, the browser app shows that there is no such page. */
export function missingPage(shell: Shell, context: RequestContext): Response {
  const { pathname, search } = new URL(context.req.url);
  const last = /([^/]+)\/$/.exec(pathname)?.[1];

  return last ? context.redirect(`../${last}${search}`, 307) : shell(context, rootFrom(context.req.path), 404);
}

/** Relative links need a slash after the base path. If a proxy has stripped that path, the page gets an absolute base. */
function homePage(site: Site, shell: Shell, context: RequestContext): Response {
  const mountPoint = context.env?.mountPoint;
  if (mountPoint?.path === '')
    return context.redirect(`./${mountPoint.base.split('/').at(-1)}/${new URL(context.req.url).search}`, 307);

  return shell(context, mountPoint?.isBaseStripped ? `${publicBase(site, context)}/` : './');
}

/** The base is relative, so every link holds wherever a proxy mounts the app. */
function rootFrom(path: string): string {
  return `./${'../'.repeat(path.split('/').length - 2)}`;
}
