import { authorOf } from '../app/config/author.ts';
import { checkConfig } from '../app/config/check.ts';
import type { Config } from '../app/config/config.ts';
import { type Env, readDotenvFiles } from '../app/config/environment.ts';
import { Home } from '../app/config/home.ts';
import { overridingLayers, withLayers } from '../app/config/layers.ts';
import type { Values } from '../app/config/merge.ts';
import { shownPath } from '../app/lookup/command-file.ts';
import { AppRuntime, type RuntimeParts } from '../app/runtime.ts';
import type { Provided } from '../container/provider.ts';

/** How an application is opened, beyond what its config says. */
export interface Opening extends Pick<RuntimeParts, 'executable' | 'listeners'> {
  /** Whether the config was loaded as a config file. By default, the name of its file tells. */
  hasConfigFile?: boolean;
  /** Tells that the dotenv files are in `process.env` already. */
  hasDotenv?: boolean;
  /** Variables, providers and settings that win over all others, as a test's do. */
  env?: Env;
  replacements?: readonly Provided[];
  settings?: Values;
  /** Takes the place of the application's own folder. */
  folder?: string;
  /** Keeps a test's runs from being announced to real receivers. */
  withoutWebhooks?: boolean;
}

/** Reads all that a config leads to: the dotenv files, the files that override it, and its modules. */
export async function openRuntime(written: Config, opening: Opening = {}): Promise<AppRuntime> {
  const { executable, listeners, replacements, settings } = opening;
  checkConfig(written);

  const homeOf = (config: Config): Home => new Home(config, authorOf(written), opening.hasConfigFile, opening.folder);
  const { configFile, root } = homeOf(written);
  const env = await environmentOf(configFile && root, opening);
  const overriding = configFile ? await overridingLayers(configFile, env) : [];
  const layered = withLayers(written, overriding);
  if (overriding.length > 0) checkConfig(layered);

  const synced = layered.sync ? (await import('../sync/module.ts')).withSync(layered, () => runtime) : layered;
  const whole = synced.mcp ? (await import('../mcp/module.ts')).withMcp(synced, () => runtime) : synced;
  const config = opening.withoutWebhooks ? { ...whole, webhooks: [] } : whole;

  const layers = [{ source: configFile ? shownPath(configFile) : 'the config', values: { ...written } }, ...overriding];
  const assembly =
    config.modules || config.providers || config.settings || settings
      ? await (await import('../app/modules/assemble.ts')).assemble(config, { layers, root, env, settings })
      : { modules: [], services: {}, layers, secrets: [] };
  const services = { ...assembly.services, outside: config.container, replacements };

  const home = homeOf(config);
  const runtime: AppRuntime = new AppRuntime({
    config,
    home,
    env,
    executable,
    listeners,
    assembly: { ...assembly, services },
  });

  return runtime;
}

/** Several applications may share a process, so one does not write its dotenv files into `process.env`. */
async function environmentOf(folder: string | undefined, { hasDotenv, env: extra }: Opening): Promise<Env> {
  const own = extra ? { ...process.env, ...extra } : process.env;
  const added = folder && !hasDotenv ? await readDotenvFiles(folder, own) : {};

  return Object.keys(added).length > 0 ? { ...own, ...added } : own;
}
