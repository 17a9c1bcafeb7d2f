import { gzipSync } from 'node:zlib';
import { getCookie } from 'hono/cookie';
import { valueAt } from '../../app/config/merge.ts';
import type { WebConfig } from '../../app/config/web-config.ts';
import { Languages } from '../languages/languages.ts';
import type { Language } from '../languages/phrases.ts';
import type { RequestContext } from '../site.ts';
import type { WatchState } from '../watch-state.ts';

/** What the browser app must know before anybody has signed in. */
export interface PageSettings {
  title: string | undefined;
  language: Language;
  languages: Languages['offered'];
  languageCookie: string;
  /** Under `--watch`: what the page was loaded from. */
  watch: Pick<WatchState, 'version' | 'appearance'> | undefined;
}

/** Answers with the page that starts the browser app. `base` leads from its address to the app's root. */
export type Shell = (context: RequestContext, base: string, status?: 200 | 404) => Response;

export const LANGUAGE_COOKIE = 'cuecard_language';

/** Throws if the config's languages are wrong. */
export function createShell(config: WebConfig, watch?: WatchState): Shell {
  const languages = new Languages(config);

  return (context, base, status = 200) => {
    const page = pageFor(base, {
      title: config.title || undefined,
      language: languages.pick(getCookie(context, LANGUAGE_COOKIE), context.req.header('accept-language')),
      languages: languages.offered,
      languageCookie: LANGUAGE_COOKIE,
      watch: watch && { version: watch.version, appearance: watch.appearance },
    });
    const headers = { 'content-type': 'text/html; charset=utf-8', vary: 'accept-encoding, accept-language, cookie' };

    return acceptsGzip(context)
      ? context.body(new Uint8Array(gzipSync(page)), status, { ...headers, 'content-encoding': 'gzip' })
      : context.body(page, status, headers);
  };
}

export function acceptsGzip({ req }: RequestContext): boolean {
  return /\bgzip\b/.test(req.header('accept-encoding') ?? '');
}

/** The settings are data and not code, so the content security policy needs no exception for them. */
function pageFor(base: string, settings: PageSettings): string {
  const { tag, phrases } = settings.language;

  return `<!doctype html>
<html lang="${tag}">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="color-scheme" content="light dark">
<base href="${escapeHtml(base)}">
<title>${escapeHtml(settings.title ?? 'Cuecard')}</title>
<link rel="icon" href="assets/logo">
<link rel="stylesheet" href="assets/style.css">
<script type="module" src="assets/app.js"></script>
<script type="application/json" id="settings">${JSON.stringify(settings).replaceAll('<', '\\u003c')}</script>
</head>
<body>
<div id="app"></div>
<noscript>${escapeHtml(String(valueAt(phrases, ['shell', 'needsScript'])))}</noscript>
</body>
</html>
`;
}

export function escapeHtml(text: string): string {
  return text.replace(/[&<>"]/g, (mark) => `&#${mark.charCodeAt(0)};`);
}
