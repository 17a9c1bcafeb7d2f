// The routes that follow from lists: those of the browser app, and those of the application's modules.

import type { Access } from '../../access/access.ts';
import { ASSET_TYPES } from '../routes/assets.ts';
import { pathOfPage } from '../routes/module-pages.ts';
import { pathOfRoute } from '../routes/modules.ts';
import { PAGES } from '../routes/pages.ts';
import type { Site } from '../site.ts';
import { json, type Operations, textAs } from './operation.ts';
import { anything, ref } from './schema.ts';

const ANY_CONTENT = { '*/*': anything };

export function browserOperations(): Operations {
  const pages = PAGES.map((path) => [
    `GET ${path}`,
    { id: `page ${path}`, summary: 'A page of the browser app', isPublic: true, gives: textAs('text/html') },
  ]);
  const assets = Object.entries(ASSET_TYPES).map(([name, type]) => [
    `GET /assets/${name}`,
    {
      id: `asset ${name}`,
      summary: 'A file of the browser app',
      isPublic: true,
      gives: { [type.replace(/;.*/, '')]: anything },
      others: { 304: 'It has not changed.' },
    },
  ]);

  return Object.fromEntries([...pages, ...assets]);
}

/** Only those that the user may open. A module declares no schemas, so its bodies are left open. */
export async function moduleOperations({ runtime }: Site, access: Access): Promise<Operations> {
  const operations: Operations = {};

  for (const { name, routes = [], pages = [] } of runtime.modules) {
    for (const declared of routes) {
      const { method, roles, public: isPublic = false } = declared;
      const route = `${method} ${pathOfRoute(name, declared)}`;
      if (!isPublic && !(await access.mayOpen(route, roles))) continue;

      operations[route] = {
        id: route,
        summary: `A route of the module ${name}`,
        isPublic,
        ...(method === 'GET' || method === 'DELETE' ? {} : { body: ANY_CONTENT }),
        gives: ANY_CONTENT,
        others: { 204: 'It has nothing to give.' },
      };
    }

    for (const page of pages) {
      const route = `GET ${pathOfPage(name, page)}`;
      if (await access.mayOpen(route, page.roles))
        operations[route] = { id: route, summary: page.title, gives: json(ref('Page')) };
    }
  }

  return operations;
}
