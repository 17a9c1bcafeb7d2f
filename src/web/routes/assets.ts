// The browser app's files, in the application's own look.

import { createHash } from 'node:crypto';
import fs from 'node:fs/promises';
import { fileURLToPath } from 'node:url';
import { gzipSync } from 'node:zlib';
import { bundle } from '../../app/bundle.ts';
import { type Accent, accentOf, stylesFor } from '../appearance/accent.ts';
import { readLogo } from '../appearance/logo.ts';
import { acceptsGzip } from '../appearance/shell.ts';
import type { Route } from '../route.ts';
import type { Site } from '../site.ts';

const ASSET_TYPES = {
  'app.js': 'text/javascript; charset=utf-8',
  'style.css': 'text/css; charset=utf-8',
  'runbook.js': 'text/javascript; charset=utf-8',
  'runbook.css': 'text/css; charset=utf-8',
  'watch.js': 'text/javascript; charset=utf-8',
  'watch.css': 'text/css; charset=utf-8',
  logo: 'image/*',
};

/** An SVG logo may have inline styles. Even in a tab of its own, it may run no script and load nothing. */
const LOGO_POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:; frame-ancestors 'none'; sandbox";

export function assetRoutes({ runtime, watch }: Site): Route[] {
  const { web = {} } = runtime.config;
  const accent = web.accent ? accentOf(web.accent) : undefined;
  const logo = web.logo ? readLogo(runtime.home.root, web.logo) : undefined;
  const styles = readBuilt('style.css').then((css) => css + (accent ? stylesFor(accent) : ''));

  return [
    assetRoute('app.js', readBuilt('app.js')),
    assetRoute('style.css', styles),
    assetRoute('runbook.js', readBuilt('runbook.js')),
    assetRoute('runbook.css', readBuilt('runbook.css')),
    ...(watch ? (['watch.js', 'watch.css'] as const).map((name) => assetRoute(name, readBuilt(name))) : []),
    logo
      ? assetRoute('logo', Promise.resolve(logo.content), {
          'content-type': logo.type,
          'content-security-policy': LOGO_POLICY,
        })
      : assetRoute('logo', defaultLogo(accent), { 'content-type': 'image/svg+xml' }),
  ];
}

/** The content is read at start-up, because a deploy may delete the files of a server that is still up. */
function assetRoute(name: keyof typeof ASSET_TYPES, content: Promise<string | Buffer>, ownHeaders = {}): Route {
  // A failure to read is reported to the request.
  content.catch(() => {});
  let loading: Promise<ReturnType<typeof assetOf>> | undefined;

  return {
    id: `asset ${name}`,
    endpoint: `GET /assets/${name}`,
    summary: 'A file of the browser app',
    access: 'public',
    produces: { [ASSET_TYPES[name].replace(/;.*/, '')]: {} },
    emptyStatuses: { 304: 'It has not changed.' },
    async handle({ context }) {
      loading ??= content.then(assetOf);
      const { plain, zipped, tag } = await loading;
      const caching = { 'cache-control': 'no-cache', etag: tag, vary: 'accept-encoding' };
      const headers = { 'content-type': ASSET_TYPES[name], ...caching, ...ownHeaders };

      if (context.req.header('if-none-match') === tag) return context.body(null, 304, headers);
      if (!acceptsGzip(context)) return context.body(plain, 200, headers);

      return context.body(zipped, 200, { ...headers, 'content-encoding': 'gzip' });
    },
  };
}

async function defaultLogo(accent: Accent | undefined): Promise<string> {
  const svg = await readBuilt('icon.svg');

  return accent ? svg.replace(/(?<=fill=")#\w+/, accent.dark.fill) : svg;
}

export async function readBuilt(name: string): Promise<string> {
  const folder = fileURLToPath(new URL('./ui', import.meta.url));
  const bundled = bundle?.published(folder)?.find((file) => file.name === name);

  return bundled?.content.toString() ?? fs.readFile(`${folder}/${name}`, 'utf8');
}

function assetOf(content: string | Buffer) {
  const plain = new Uint8Array(Buffer.from(content));

  return {
    plain,
    zipped: new Uint8Array(gzipSync(plain)),
    tag: `W/"${createHash('sha256').update(plain).digest('base64url')}"`,
  };
}
