import { getCookie } from 'hono/cookie';
import type { ExposedCommand } from '../../access/exposure.ts';
import { newSecret, safeEqual } from '../../access/secrets.ts';
import type { Actor } from '../../command/actor.ts';
import { ADMIN } from '../../command/roles.ts';
import type { Guest, RequestContext, Routes, Site } from '../site.ts';
import { addVisitEntrance, addVisitRoutes } from './routes.ts';

/** A command that waits for its missing input. `start` resolves to the id of its run. */
export interface StartForm {
  command: ExposedCommand;
  start(input: Record<string, unknown>): Promise<string>;
}

/** The stay of a terminal's user in the browser. It is kept in memory only, so it opens no other server. */
export class Visit implements Guest {
  readonly user: Actor;
  readonly cookie = { name: `cuecard_visit_${newSecret().slice(0, 8)}`, value: newSecret() };
  /** The only runs that the server shows, latest last. */
  readonly runIds: string[] = [];
  form: StartForm | undefined;
  /** Called before a request of somebody who is signed in is served. */
  onArrival: () => Promise<void> = async () => {};

  #codes: string[] = [];

  /** In the browser they may do what they could at the terminal, which does not include deciding an approval. */
  constructor(user: Actor) {
    this.user = { ...user, type: 'os', roles: [ADMIN] };
  }

  /** The page that there is to see. */
  get page(): string {
    const runId = this.runIds.at(-1);

    return runId || !this.form ? `runs/${runId}` : `commands/${encodeURIComponent(this.form.command.name)}`;
  }

  issueCode(): string {
    const code = newSecret();
    this.#codes.push(code);

    return code;
  }

  /** A code works once. */
  redeem(code: string): boolean {
    const before = this.#codes.length;
    this.#codes = this.#codes.filter((each) => !safeEqual(each, code));

    return this.#codes.length < before;
  }

  isSender(context: RequestContext): boolean {
    return safeEqual(getCookie(context, this.cookie.name) ?? '', this.cookie.value);
  }

  addEntrance(routes: Routes): void {
    addVisitEntrance(routes, this);
  }

  addRoutes(routes: Routes, site: Site): void {
    addVisitRoutes(routes, site, this);
  }
}
