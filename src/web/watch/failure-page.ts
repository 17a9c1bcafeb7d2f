// What the watcher answers while no server has started. Without a config nobody can sign in, so the error is shown only
// through a link that the terminal has printed.

import { randomBytes } from 'node:crypto';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { parse as parseCookies } from 'hono/utils/cookie';
import { safeEqual } from '../../access/secrets.ts';
import { valueAt } from '../../app/config/merge.ts';
import { randomId } from '../../base/ids.ts';
import { escapeHtml, LANGUAGE_COOKIE } from '../appearance/shell.ts';
import { Languages } from '../languages/languages.ts';
import type { Language } from '../languages/phrases.ts';
import type { ErrorResponse } from '../responses.ts';
import { readBuilt } from '../routes/assets.ts';
import type { CodeProblem } from '../watch-state.ts';

/** Changes with the problems, and is missing once a server answers. */
const STATE_HEADER = 'x-cuecard-failure';
const UNAVAILABLE: ErrorResponse = {
  error: { code: 'config_invalid', message: "The application cannot start. The server's terminal says why." },
};

export class FailurePage {
  /** It shows the error. Once that is fixed, it leads into the application. */
  readonly link: string;

  readonly #code = randomId(32);
  readonly #basePath: string;
  readonly #states = new WeakMap<CodeProblem[], string>();
  #isLinkUsed = false;

  constructor(address: string, basePath: string) {
    this.#basePath = basePath;
    this.link = `${address}/sign-in?code=${this.#code}`;
  }

  async show(request: IncomingMessage, response: ServerResponse, problems: CodeProblem[]): Promise<void> {
    const { accept = '', cookie = '', 'accept-language': accepted } = request.headers;
    const state = this.#states.get(problems) ?? randomId(8);
    const headers = { 'cache-control': 'no-store', 'x-content-type-options': 'nosniff', [STATE_HEADER]: state };
    this.#states.set(problems, state);

    if (!accept.includes('text/html')) {
      response.writeHead(503, { ...headers, 'content-type': 'application/json' }).end(JSON.stringify(UNAVAILABLE));
      return;
    }

    const nonce = randomBytes(16).toString('base64');
    const language = new Languages({}).pick(parseCookies(cookie)[LANGUAGE_COOKIE], accepted);
    const styles = await Promise.all(['style.css', 'watch.css'].map(readBuilt)).catch(() => []);
    const policy = `default-src 'none'; style-src 'nonce-${nonce}'; script-src 'nonce-${nonce}'; connect-src 'self'; frame-ancestors 'none'`;

    response.writeHead(503, {
      ...headers,
      'content-type': 'text/html; charset=utf-8',
      'content-security-policy': policy,
    });
    response.end(pageOf(language, this.#isLink(request) ? problems : undefined, { nonce, state, styles }));
  }

  /** Redirects this page's link once a server is up, the first time to its sign-in link. False for any other request. */
  leadOn(request: IncomingMessage, response: ServerResponse, signInLink: string | undefined): boolean {
    if (!this.#isLink(request)) return false;

    const signsIn = signInLink && !this.#isLinkUsed;
    // The page's own script asks with HEAD.
    if (request.method === 'HEAD') response.writeHead(204);
    else response.writeHead(303, { location: signsIn ? `./sign-in${new URL(signInLink).search}` : './' });
    this.#isLinkUsed ||= request.method !== 'HEAD';
    response.end();

    return true;
  }

  #isLink({ url = '' }: IncomingMessage): boolean {
    const start = `${this.#basePath}/sign-in?code=`;

    return url.startsWith(start) && safeEqual(url.slice(start.length), this.#code);
  }
}

function pageOf(
  { tag, phrases }: Language,
  problems: CodeProblem[] | undefined,
  { nonce, state, styles }: { nonce: string; state: string; styles: string[] },
): string {
  const say = (key: string): string => escapeHtml(String(valueAt(phrases, ['watch', key])));
  const details = problems?.map(({ place, message, excerpt }) =>
    [
      '<div class="code-problem">',
      place ? `<p class="code-place">${escapeHtml(place)}</p>` : '',
      `<pre>${escapeHtml(message)}</pre>`,
      excerpt ? `<pre class="code-excerpt">${escapeHtml(excerpt)}</pre>` : '',
      '</div>',
    ].join(''),
  );

  return `<!doctype html>
<html lang="${tag}">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${say('cannotStart')}</title>
<style nonce="${nonce}">${styles.join('')}</style>
</head>
<body>
<main class="page">
<div class="code-problems">
<h1>${say('cannotStart')}</h1>
<p>${say('follows')}</p>
${details?.join('\n') ?? `<p>${say('seeTerminal')}</p>`}
</div>
</main>
<script nonce="${nonce}">
(async function follow() {
  const response = await fetch(location.href, { method: 'HEAD', redirect: 'manual' }).catch(() => {});
  if (response && response.headers.get('${STATE_HEADER}') !== '${state}') location.reload();
  else setTimeout(follow, 300);
})();
</script>
</body>
</html>
`;
}
