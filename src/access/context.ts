import type { AppRuntime } from '../app/runtime.ts';
import type { Actor } from '../command/actor.ts';
import type { Runs } from '../run/index.ts';
import type { Audience } from './exposure.ts';

/** What permission checks need from the front end that asks for them. */
export interface AccessContext {
  runtime: AppRuntime;
  runs: Runs;
  /** Reports an error whose details the client is not told. */
  logError(error: unknown): void;
  /** `web` by default. */
  audience?: Audience;
  /** Skips `web.authorize`. An agent on stdio has the rights of a terminal. */
  skipsHook?: boolean;
  /** The one user of a server that exists for a single run. Exposure and `web.authorize` do not apply to them. */
  guest?: { readonly user: Actor; readonly onward?: string | undefined } | undefined;
}
