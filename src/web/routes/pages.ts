// The browser app. It is the same for everyone and holds no data, so that it can show the sign-in form.
import { createHash } from 'node:crypto';
import fs from 'node:fs/promises';
import { gzipSync } from 'node:zlib';
import { publicBase } from '../client.ts';
import type { RequestContext, Routes, Site } from '../site.ts';

interface Asset {
  plain: Uint8Array<ArrayBuffer>;
  zipped: Uint8Array<ArrayBuffer>;
  tag: string;
}

export const PAGES = [
  '/',
  '/commands/:name',
  '/approvals',
  '/runs',
  '/runs/:id',
  '/runs/:id/details',
  '/runs/:id/log',
  '/modules/:module/:name',
];
export const ASSET_TYPES = {
  'app.js': 'text/javascript; charset=utf-8',
  'style.css': 'text/css; charset=utf-8',
  'icon.svg': 'image/svg+xml',
};

export function addPageRoutes(routes: Routes, site: Site): void {
  for (const page of PAGES)
    routes.get(page, (context) => (page === '/' ? firstPage(site, context) : context.html(shell(rootFrom(page)))));

  for (const [name, type] of Object.entries(ASSET_TYPES)) {
    let loading: Promise<Asset> | undefined;

    routes.get(`/assets/${name}`, async (context) => {
      loading ??= loadAsset(name);
      const { plain, zipped, tag } = await loading;
      const headers = { 'content-type': type, 'cache-control': 'no-cache', etag: tag, vary: 'accept-encoding' };

      if (context.req.header('if-none-match') === tag) return context.body(null, 304, headers);
      if (!/\bgzip\b/.test(context.req.header('accept-encoding') ?? '')) return context.body(plain, 200, headers);

      return context.body(zipped, 200, { ...headers, 'content-encoding': 'gzip' });
    });
  }
}

/** The app says that there is no such page, unless only a slash at the end is in the way. */
export function missingPage(context: RequestContext): Response {
  const { pathname, search } = new URL(context.req.url);
  const last = /([^/]+)\/$/.exec(pathname)?.[1];

  return last ? context.redirect(`../${last}${search}`, 307) : context.html(shell(rootFrom(context.req.path)), 404);
}

/** Relative links need the slash after the base path. Where that cannot be seen, the page names its base in full. */
function firstPage(site: Site, context: RequestContext): Response {
  const place = context.env?.place;
  if (place?.path === '')
    return context.redirect(`./${place.base.split('/').at(-1)}/${new URL(context.req.url).search}`, 307);

  return context.html(shell(place?.isBaseUnseen ? `${publicBase(site, context)}/` : './'));
}

/** The base is relative, so every link holds wherever a proxy mounts the app. */
function rootFrom(path: string): string {
  return `./${'../'.repeat(path.split('/').length - 2)}`;
}

function shell(base: string): string {
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="color-scheme" content="light dark">
<base href="${base}">
<title>Cuecard</title>
<link rel="icon" href="assets/icon.svg">
<link rel="stylesheet" href="assets/style.css">
<script type="module" src="assets/app.js"></script>
</head>
<body>
<div id="app"></div>
<noscript>This console needs JavaScript.</noscript>
</body>
</html>
`;
}

async function loadAsset(name: string): Promise<Asset> {
  const plain = new Uint8Array(await fs.readFile(new URL(`./ui/${name}`, import.meta.url)));

  return {
    plain,
    zipped: new Uint8Array(gzipSync(plain)),
    tag: `W/"${createHash('sha256').update(plain).digest('base64url')}"`,
  };
}
