import { publicUrl } from '../client.ts';
import type { Routes, Site } from '../site.ts';

export function addOpenApiRoute(routes: Routes, site: Site): void {
  routes.get('/api/openapi.json', async (context) => {
    const access = context.get('access');
    await access.assertOpen('GET /api/openapi.json');

    const { openApiDocument } = await import('../openapi/document.ts');
    return context.json(await openApiDocument(site, access, publicUrl(site, context, '').replace(/\/$/, '')));
  });
}
