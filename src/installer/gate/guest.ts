import { setCookie } from 'hono/cookie';
import type { AppRuntime } from '../../app/runtime.ts';
import { CuecardError } from '../../base/errors.ts';
import type { LoadedCommand } from '../../command/load.ts';
import type { ResolvedInput } from '../../command/resolve.ts';
import type { ClientSession } from '../../run/index.ts';
import { runNotFound } from '../../run/model/errors.ts';
import { isSecure } from '../../web/client.ts';
import { text } from '../../web/params.ts';
import { routeNotFound } from '../../web/request.ts';
import type { SignInResponse } from '../../web/responses.ts';
import { type Route, route } from '../../web/route.ts';
import { signInLinkRoute } from '../../web/routes/session.ts';
import type { Guest, RequestContext, Site } from '../../web/site.ts';
import type { Installation } from '../installation.ts';
import { type Credentials, INSTALLER_USER, LIFETIMES } from './credentials.ts';

export interface GateContext {
  runtime: AppRuntime;
  command: LoadedCommand;
  installation: Installation;
  basePath: string;
  url: URL | undefined;
}

interface GuestOptions extends GateContext {
  input: ResolvedInput;
  credentials: Credentials;
  /** The base path as browsers see it. */
  publicPath: string;
}

const CLIENT: ClientSession = { user: INSTALLER_USER, origin: 'web', processCapture: 'take' };
const ONLY_THE_LINK: SignInResponse = { password: false, token: false, oidc: null, host: false, installer: true };

/** The user who has opened an installer's link. They can reach only its latest run, and nobody else can. */
export class InstallerGuest implements Guest {
  readonly user = INSTALLER_USER;
  readonly onward: string;

  readonly #options: GuestOptions;

  constructor(options: GuestOptions) {
    this.#options = options;
    this.onward = options.url?.pathname ?? '/';
  }

  isSender(context: RequestContext): Promise<boolean> {
    return this.#options.credentials.acceptsCookie(context.req.header('cookie') ?? '');
  }

  routes(site: Site): Route[] {
    return [
      signInLinkRoute((context, code) => this.#signIn(site, context, code)),

      route('GET /api/sign-in', {
        id: null,
        summary: 'Says that the link is the only way in',
        access: 'public',
        handle: async () => {
          if (this.#isOpen) await this.#options.credentials.offerLink();

          return ONLY_THE_LINK;
        },
      }),

      route('GET /', {
        id: null,
        summary: "Leads to the installer's run",
        matches: (context) => this.isSender(context),
        query: { after: text() },
        handle: async ({ context, query }) => {
          const id = await this.#findOrStart(site, query.after);

          return context.redirect(id ? `${this.#options.publicPath}/runs/${id}` : this.onward, 303);
        },
      }),
    ];
  }

  /** An allow-list, so that a route which the console gains later is not exposed by accident. */
  async beforeRouting(site: Site, context: RequestContext): Promise<void> {
    const { method, path } = context.req;
    if (method !== 'GET' || !/^\/(assets\/[^/]+|runs\/[^/]+(\/log)?)?$/.test(path)) await this.#admit(site, context);
  }

  get #isOpen(): boolean {
    return this.#options.installation.finishedAt === undefined;
  }

  async #signIn(site: Site, context: RequestContext, code: string): Promise<Response> {
    const { credentials, publicPath } = this.#options;
    const secret = await credentials.redeem(code);
    const attributes = { httpOnly: true, sameSite: 'Lax', path: publicPath, maxAge: LIFETIMES.cookie / 1000 } as const;
    if (secret) setCookie(context, credentials.cookieName, secret, { ...attributes, secure: isSecure(site, context) });
    if (secret || (await this.isSender(context))) return context.redirect('./', 303);

    if (this.#isOpen) await credentials.offerLink();
    return context.redirect('./?sign-in=expired', 303);
  }

  async #admit({ runs }: Site, context: RequestContext): Promise<void> {
    const { method, path } = context.req;
    if (!(await this.isSender(context)))
      throw new CuecardError('unauthenticated', "Open the installer's link, which its server has printed.");
    if (method === 'GET' && path === '/api/session') return;

    const id = /^\/api\/runs\/([^/]+)/.exec(path)?.[1];
    if (id === undefined) throw routeNotFound();

    const latest = await this.#options.installation.latestRun();
    if (id !== latest?.id) throw runNotFound(id);

    // A server that stopped between two pages left the run queued. Resume it here.
    if (latest.status === 'queued') await runs.resume(id, CLIENT);
  }

  /** A failed run stays on show, with its retry, until the user asks for a new one with `?after=<its id>`. */
  async #findOrStart({ runtime, runs }: Site, after: string | undefined): Promise<string | undefined> {
    const { installation, command, input } = this.#options;
    const latest = await installation.latestRun();
    const isGivenUp = latest?.status === 'failed' && latest.id === after;
    const isOver = !latest || latest.status === 'completed' || latest.status === 'cancelled' || isGivenUp;
    if (!isOver || !this.#isOpen) return latest?.id;

    // The idempotency key makes two tabs that arrive together share one run.
    const launch = { command, input, client: CLIENT };
    return runs.startOnce(launch, `${command.spec.name} after ${latest?.id}`, (id) => runtime.approve(launch, id));
  }
}
