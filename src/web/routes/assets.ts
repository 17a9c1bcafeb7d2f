// The browser app's files, in the application's own look.
import { createHash } from 'node:crypto';
import fs from 'node:fs/promises';
import { gzipSync } from 'node:zlib';
import { accentOf, stylesFor } from '../look/accent.ts';
import { readLogo } from '../look/logo.ts';
import { takesGzip } from '../look/shell.ts';
import type { Routes, Site } from '../site.ts';

interface Asset {
  plain: Uint8Array<ArrayBuffer>;
  zipped: Uint8Array<ArrayBuffer>;
  tag: string;
}

export const ASSET_TYPES = {
  'app.js': 'text/javascript; charset=utf-8',
  'style.css': 'text/css; charset=utf-8',
  logo: 'image/*',
};

/** An SVG may style itself. Opened by itself, it still runs nothing and loads nothing. */
const LOGO_POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:; frame-ancestors 'none'; sandbox";

/** Throws if the config's logo or accent is wrong. */
export function addAssetRoutes(routes: Routes, { runtime }: Site): void {
  const { web = {} } = runtime.config;
  const accent = web.accent ? accentOf(web.accent) : undefined;
  const logo = web.logo ? readLogo(runtime.home.root, web.logo) : undefined;

  function add(name: keyof typeof ASSET_TYPES, read: () => Promise<string | Buffer>, own = {}): void {
    // Read at once, as a deploy may delete the files of a server that is still up. A failure shows on the request.
    const content = read();
    content.catch(() => {});
    let loading: Promise<Asset> | undefined;

    routes.get(`/assets/${name}`, async (context) => {
      loading ??= content.then(assetOf);
      const { plain, zipped, tag } = await loading;
      const headers = {
        'content-type': ASSET_TYPES[name],
        'cache-control': 'no-cache',
        etag: tag,
        vary: 'accept-encoding',
        ...own,
      };

      if (context.req.header('if-none-match') === tag) return context.body(null, 304, headers);
      if (!takesGzip(context)) return context.body(plain, 200, headers);

      return context.body(zipped, 200, { ...headers, 'content-encoding': 'gzip' });
    });
  }

  async function ownMark(): Promise<string> {
    const mark = await readBuilt('icon.svg');

    return accent ? mark.replace(/(?<=fill=")#\w+/, accent.dark.fill) : mark;
  }

  add('app.js', () => readBuilt('app.js'));
  add('style.css', async () => (await readBuilt('style.css')) + (accent ? stylesFor(accent) : ''));
  if (logo)
    add('logo', async () => logo.content, { 'content-type': logo.type, 'content-security-policy': LOGO_POLICY });
  else add('logo', ownMark, { 'content-type': 'image/svg+xml' });
}

function readBuilt(name: string): Promise<string> {
  return fs.readFile(new URL(`./ui/${name}`, import.meta.url), 'utf8');
}

function assetOf(content: string | Buffer): Asset {
  const plain = new Uint8Array(Buffer.from(content));

  return {
    plain,
    zipped: new Uint8Array(gzipSync(plain)),
    tag: `W/"${createHash('sha256').update(plain).digest('base64url')}"`,
  };
}
