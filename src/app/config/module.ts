import type { Actor } from '../../command/actor.ts';
import type { ServiceKey, Token } from '../../container/keys.ts';
import type { Provider } from '../../container/provider.ts';
import type { Awaitable, CommandEntry, Config } from './config.ts';
import type { ModulePage } from './module-page.ts';
import { noteSourceFile } from './source-file.ts';

/** A file or a folder that `config:publish` copies from the module into the project. */
export interface Publication {
  /** Relative to the file in which the module is written. */
  from: string | URL;
  /** Relative to the project's config file. */
  to: string;
  /** Lets `--tag` choose it. */
  tag?: string;
}

/** A route of a module, served under `/api/modules/<name>`. */
export interface ModuleRoute {
  method: 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE';
  /** Such as `/messages/:id`. */
  path: string;
  /** Serves it without signing in. The handler then has to decide whom it trusts. */
  public?: boolean;
  /** Serves it at `path` itself. */
  absolute?: boolean;
  /** Knows senders who do not sign in, and whom `roles` do not bind. For any other, it returns nothing. */
  authenticate?(request: Request): Awaitable<Actor | undefined>;
  /** Serves it only to users with one of these roles. */
  roles?: readonly string[];
  /** In bytes. 1 MB by default. */
  maxBodySize?: number;
  /** Returns a `Response`, data for a JSON one, or nothing for 204. It may `inject()`. */
  handle(request: Request, context: { params: Record<string, string>; user: Actor | undefined }): unknown;
}

/** A part of an application that can be shared: services, commands and what goes with them. */
export interface Module {
  name: string;
  /** The modules whose exports it uses. They become part of the application too. */
  imports?: readonly Module[];
  /** Its services, which are private unless it exports them. */
  providers?: readonly Provider[];
  /** The services that its importers may inject, and imported modules whose exports it passes on. */
  exports?: readonly (ServiceKey | Module)[];
  /** As in the config. They inject in this module's scope. */
  commands?: readonly CommandEntry[];
  /** Tags for all of its commands. */
  tags?: readonly string[];
  listeners?: Config['listeners'];
  /** Its default config, from `defineSettings`. */
  settings?: Token<object>;
  /** Runs once in a process, before the first command. It may `inject()`. */
  boot?(): unknown;
  /** Runs in each server and worker that runs commands, until `signal` aborts. If it throws, it starts again. */
  work?(context: { signal: AbortSignal }): unknown;
  /** Functions by name. Each runs once for a database of runs, in this order, before any `boot`. */
  migrations?: Readonly<Record<string, () => unknown>>;
  publishes?: readonly Publication[];
  routes?: readonly ModuleRoute[];
  pages?: readonly ModulePage[];
}

// A marker, because a module with few keys looks exactly like a config.
const MODULE = Symbol.for('cuecard.module');

/**
 * Types a module. Its paths are relative to the file that calls this function.
 *
 * @example
 * ```ts
 * import { defineModule } from 'cuecard';
 *
 * class Mailer {}
 * export default defineModule({ name: 'mail', providers: [Mailer], exports: [Mailer], commands: ['./commands'] });
 * ```
 */
export function defineModule(module: Module): Module {
  return noteSourceFile({ ...module, [MODULE]: true }, defineModule);
}

/** Whether a value comes from `defineModule`. */
export function isModule(value: object): value is Module {
  return MODULE in value;
}
