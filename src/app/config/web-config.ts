import type { Duration } from '../../base/duration.ts';
import type { Actor } from '../../command/actor.ts';
import type { RunRecord } from '../../run/model/record.ts';
import type { Awaitable } from './config.ts';
import type { LogEntry } from './log-entry.ts';

/**
 * What can be done with a run. `approve` is answering an approval, and `answer` any other prompt, a signal or a skip.
 * `cancel` is also a pause, a resume and a rollback, `retry` that of failed items too, and `download` their CSV.
 */
export type RunAction = 'read' | 'download' | 'answer' | 'search' | 'approve' | 'cancel' | 'retry' | 'delete';

/** What `web.authorize` is asked. */
export interface AccessRequest {
  user: Actor;
  /** `open` is for a route or a page that is about no command, such as a module's. */
  action: 'start' | 'open' | RunAction;
  /** For all but `open`. */
  command?: string;
  /** For a child run: the command of its topmost parent, whose roles and exposure hold for it. */
  rootCommand?: string;
  /** For a start that is being made. It is left out where the question is whether to offer the command. */
  input?: Readonly<Record<string, unknown>>;
  /** For an action on a run. Its input is masked. Of several open prompts, `prompt` is the one in question. */
  run?: Pick<RunRecord, 'id' | 'status' | 'origin' | 'createdBy' | 'input' | 'prompt'>;
  /** For `open`: the method and the path as declared, such as `GET /api/modules/mail/messages/:id`. */
  route?: string;
}

/** Signing in at an OpenID Connect provider. It needs the package `openid-client`. */
export interface OidcConfig {
  issuer: string | undefined;
  clientId: string | undefined;
  /** Left out for a public client. */
  clientSecret?: string | undefined;
  /** The provider's name, for the sign-in page. */
  label?: string;
  /** Besides `openid`. `profile` and `email` by default. */
  scopes?: readonly string[];
  /** The claim that holds a user's roles, or a function that gives them. */
  roles?: string | ((claims: Readonly<Record<string, unknown>>) => Awaitable<readonly string[] | undefined>);
  /** Who may sign in: those with one of these roles, or everyone whom the provider knows. */
  admit: readonly string[] | 'everyone';
}

/** Someone whom the host's own login knows. */
export interface HostUser {
  id: string | number;
  name?: string | undefined;
  roles?: readonly string[] | undefined;
}

/** The config's `web`: what the server offers, to whom, and how it looks. */
export interface WebConfig {
  /** What the browser may run: names, in which `*` stands for anything. Nothing by default. */
  commands?: readonly string[];
  /** Names the console in its top bar, its sign-in page and its tab. */
  title?: string | undefined;
  /** An SVG, PNG, JPEG or WebP file, relative to the config. It is the tab's icon too. */
  logo?: string | URL | undefined;
  /** As `#rgb` or `#rrggbb`. It is made lighter or darker where it would be hard to read. */
  accent?: string | undefined;
  /** Headings for the list of commands, each with names in which `*` stands for anything. */
  groups?: Readonly<Record<string, readonly string[]>>;
  /** The language that everybody gets until they choose another. By default, their browser's. */
  language?: string | undefined;
  /** Translations by language tag, each a `Translation` from `cuecard/web`. */
  languages?: Readonly<Record<string, object>>;
  /** The host names under which the server is reached, besides `localhost` and IP addresses. */
  hosts?: readonly string[];
  /** The address at which people reach the app, for an identity provider, callbacks and links in webhooks. */
  url?: string | undefined;
  /** How many proxies stand before the server, each adding to `X-Forwarded-For`. None by default. */
  proxies?: number;
  /** How long a sign-in lasts. 7 days by default, and 12 hours through `oidc`. */
  sessionLength?: Duration;
  oidc?: OidcConfig;
  /** `json` writes a line to stderr for each entry, and a function gets them. Without it, only problems are printed. */
  log?: 'json' | ((entry: LogEntry) => unknown) | undefined;
  /** Says who a request is from, for a host with its own login. It may `inject()`. */
  authenticate?(request: Request): Awaitable<HostUser | null | undefined>;
  /** Narrows what the roles allow: anything but `true` refuses. It may `inject()`. */
  authorize?(request: AccessRequest): Awaitable<boolean>;
}
