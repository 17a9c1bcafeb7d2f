import { getCookie, setCookie } from 'hono/cookie';
import type { ExposedCommand } from '../../access/exposure.ts';
import { newSecret, safeEqual } from '../../access/secrets.ts';
import { CuecardError } from '../../base/errors.ts';
import { isRunId } from '../../base/ids.ts';
import type { Actor } from '../../command/actor.ts';
import { ADMIN, isAdmin } from '../../command/roles.ts';
import { runNotFound } from '../../run/model/errors.ts';
import { object, text } from '../params.ts';
import { routeNotFound } from '../request.ts';
import type { CommandsResponse, RunsResponse } from '../responses.ts';
import { type Route, route } from '../route.ts';
import { signInLinkRoute } from '../routes/session.ts';
import type { Guest, RequestContext, Site } from '../site.ts';

/** A command that waits for its missing input. `start` resolves to the id of its run. */
export interface StartForm {
  command: ExposedCommand;
  start(input: Record<string, unknown>): Promise<string>;
}

/** A terminal's user in the browser. Their session is kept in memory only, so no other server accepts it. */
export class TerminalGuest implements Guest {
  readonly user: Actor;
  /** The only runs that the server shows, besides their children. Latest last. */
  readonly runIds: string[] = [];
  form: StartForm | undefined;
  /** Called before an administrator's request is served. The first call starts the run. */
  onRequest: () => Promise<void> = async () => {};

  readonly #cookie = { name: `cuecard_visit_${newSecret().slice(0, 8)}`, value: newSecret() };
  #codes: string[] = [];

  /** In the browser they may do what they could at the terminal, which does not include deciding an approval. */
  constructor(user: Actor) {
    this.user = { ...user, type: 'os', roles: [ADMIN] };
  }

  issueCode(): string {
    const code = newSecret();
    this.#codes.push(code);

    return code;
  }

  isSender(context: RequestContext): boolean {
    return safeEqual(getCookie(context, this.#cookie.name) ?? '', this.#cookie.value);
  }

  routes(site: Site): Route[] {
    return [
      signInLinkRoute((context, code) => this.#signIn(context, code)),

      route('GET /api/commands', {
        id: null,
        summary: 'Lists the command that waits for its input',
        handle: ({ access }): CommandsResponse => ({
          commands: this.form && isAdmin(access.user) ? [this.form.command] : [],
        }),
      }),

      route('POST /api/runs', {
        id: null,
        summary: 'Starts the command that waits for its input',
        body: { command: text(), input: object('Arguments and options by name.') },
        status: 201,
        handle: async ({ access, body }) => {
          if (!this.form || body.command !== this.form.command.name || !isAdmin(access.user))
            throw new CuecardError('command_not_found', 'This server starts no other command.');

          return access.show(await site.runs.find(await this.form.start(body.input ?? {})));
        },
      }),

      route('GET /api/runs', {
        id: null,
        summary: 'Lists the runs of this command line',
        handle: async ({ access }): Promise<RunsResponse> => {
          const shared = await Promise.all(this.runIds.toReversed().map((id) => site.runs.get(id)));

          return { runs: await access.filter('read', shared), next: null };
        },
      }),
    ];
  }

  /** Limits the API to the session, the routes above, and the runs of this command line with their children. */
  async afterSignIn(site: Site, context: RequestContext, matched: Route | undefined): Promise<void> {
    const path = matched && context.req.path;
    if (path === '/api/session') return;
    if (isAdmin(context.get('user'))) await this.onRequest();
    if (path === '/api/commands' || path === '/api/runs') return;

    const isList = path === '/api/history/runs';
    const id = isList ? context.req.query('parent') : /^\/api\/runs\/([^/]+)/.exec(context.req.path)?.[1];
    if (id === undefined) throw routeNotFound();
    if (!(await this.#isShared(site, id))) throw runNotFound(id);
  }

  async #isShared(site: Site, id: string): Promise<boolean> {
    if (this.runIds.includes(id)) return true;

    const parentId = isRunId(id) && (await site.runs.store.runs.find(id))?.parentId;
    return parentId ? this.#isShared(site, parentId) : false;
  }

  async #signIn(context: RequestContext, code: string): Promise<Response> {
    if (!this.#redeem(code) && !this.isSender(context))
      return context.text('This link has been used already. Get a new one in the terminal.', 403);

    setCookie(context, this.#cookie.name, this.#cookie.value, { httpOnly: true, sameSite: 'Lax', path: '/' });
    await this.onRequest();

    const runId = this.runIds.at(-1);
    if (runId) return context.redirect(`runs/${runId}`, 303);
    if (this.form) return context.redirect(`commands/${encodeURIComponent(this.form.command.name)}`, 303);

    return context.text('The command did not start. The terminal says why.', 409);
  }

  /** A code works once. */
  #redeem(code: string): boolean {
    const before = this.#codes.length;
    this.#codes = this.#codes.filter((each) => !safeEqual(each, code));

    return this.#codes.length < before;
  }
}
