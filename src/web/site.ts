import type { Context } from 'hono';
import type { AppRuntime } from '../app/runtime.ts';
import type { Actor } from '../command/actor.ts';
import type { ClientSession, Runs } from '../run/index.ts';
import type { Monitor } from './monitoring/monitor.ts';
import type { MountPoint } from './mount/mount-point.ts';
import type { Incoming } from './mount/node.ts';
import type { Route } from './route.ts';
import type { Authenticator } from './sign-in/authenticator.ts';
import type { WatchState } from './watch-state.ts';

/** The one user of a server that exists for a single run: a command line's temporary server, or an installer. */
export interface Guest {
  readonly user: Actor;
  /** Where the browser goes afterwards. It is set if the server outlasts the run, which can then be retried. */
  readonly onward?: string | undefined;
  isSender(context: RequestContext): boolean | Promise<boolean>;
  /** Routes that take precedence over the usual ones. */
  routes(site: Site): Route[];
  /** Throws to refuse a request that none of the guest's own routes has served. */
  beforeRouting?(site: Site, context: RequestContext): Promise<void>;
  /** Throws to refuse a request of a signed-in user. `route` is undefined for an unknown path. */
  afterSignIn?(site: Site, context: RequestContext, route: Route | undefined): Promise<void>;
}

/** The state of one server, which all its routes share. */
export interface Site {
  runtime: AppRuntime;
  runs: Runs;
  authenticator: Authenticator;
  /** Set for the temporary server of a command line, and for an installer. */
  guest?: Guest | undefined;
  /** Set under `--watch`, and kept up to date. */
  watch?: WatchState | undefined;
  /** A temporary server has none. */
  monitor?: Monitor | undefined;
  /** Aborts when the server stops, to end the requests that wait. */
  stopping: AbortSignal;
  /** Reports an error whose details the client is not told. */
  logError(error: unknown): void;
}

export type Environment = {
  /** A temporary server is never mounted, and has no `mountPoint`. */
  Bindings: { incoming?: Incoming | undefined; mountPoint?: MountPoint };
  Variables: { user: Actor };
};

export type RequestContext = Context<Environment>;

export function clientOf(context: RequestContext): ClientSession {
  return { user: context.get('user'), origin: 'web', processCapture: 'take' };
}
