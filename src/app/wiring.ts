// The kernel imports no front end and no plug-in. `main/` hands in what it needs of them, in the shapes described here.

import type { GivenValues } from '../command/argv.ts';
import type { LoadedCommand } from '../command/load.ts';
import type { Provided } from '../container/provider.ts';
import type { FrontEnd } from '../prompt/question.ts';
import type { ClientSession, Runs } from '../run/index.ts';
import type { Outcome } from '../run/model/outcome.ts';
import type { Config } from './config/config.ts';
import type { Env } from './config/environment.ts';
import type { Values } from './config/merge.ts';
import type { Entry } from './lookup/entry.ts';
import type { AppRuntime, RuntimeParts } from './runtime.ts';

/** The parts that `main/` gives every runtime. Each loads its code at the first call. */
export interface Wiring {
  /** The built-in commands. Which of them are listed depends on the application's `own`. */
  builtIns(runtime: AppRuntime, own: Entry[]): Promise<Entry[]>;
  /** Opens the store. Call `runtime.runs()` instead, which does this once. */
  openRuns(runtime: AppRuntime): Promise<Runs>;
  /** Makes this process a worker, until the runtime closes. */
  supervise(runtime: AppRuntime, warn: (message: string) => void): Promise<void>;
  openBrowserLink(runtime: AppRuntime, frontEnd: FrontEnd): Promise<BrowserLink>;
}

/** A temporary server, through which a browser on this machine joins in the runs of a command line. */
export interface BrowserLink {
  /** Shows a link to a run. */
  share(runId: string): Promise<void>;
  /** Shows a link, and starts the command once that is opened. The browser asks for what `given` lacks. */
  run(request: { command: LoadedCommand; given: GivenValues; raw: string[]; client: ClientSession }): Promise<Outcome>;
  /** Stops the server, once the browser has seen how the run ended. */
  close(): Promise<void>;
}

/** What Cuecard's other entry points need of an `Application`, and the public class does not show. */
export interface ApplicationHandle {
  runtime(): Promise<AppRuntime>;
  /** Opens a second runtime from the same config and listeners, which shares no service with the first. */
  openCopy(options: OpenOptions): Promise<AppRuntime>;
  close(): Promise<void>;
}

/** How an application is opened, beyond what its config says. */
export interface OpenOptions extends Pick<RuntimeParts, 'executable' | 'listeners' | 'clock'> {
  /** Whether the config was loaded as a config file. By default, the name of its file tells. */
  hasConfigFile?: boolean;
  /** Whether the dotenv files are in `process.env` already. */
  hasDotenv?: boolean;
  /** Variables, providers and settings that override all others. Tests use them. */
  env?: Env;
  replacements?: readonly Provided[];
  settings?: Values;
  /** Replaces the folder in which the application keeps its database and caches. */
  folder?: string;
  /** Keeps a test's runs from being announced to real receivers. */
  withoutWebhooks?: boolean;
}

export type OpenRuntime = (config: Config, options?: OpenOptions) => Promise<AppRuntime>;
