import { checkConfig } from '../app/config/check.ts';
import type { Config } from '../app/config/config.ts';
import { type Env, readDotenvFiles } from '../app/config/environment.ts';
import { Home } from '../app/config/home.ts';
import { overridingLayers, withLayers } from '../app/config/layers.ts';
import { sourceFileOf } from '../app/config/source-file.ts';
import { shownPath } from '../app/lookup/command-file.ts';
import { AppRuntime } from '../app/runtime.ts';
import type { OpenOptions, Wiring } from '../app/wiring.ts';

const wiring: Wiring = {
  builtIns: async (runtime, own) => (await import('./built-ins/index.ts')).builtIns(runtime, own),
  openRuns: async (runtime) => (await import('./open-runs.ts')).openRuns(runtime),
  supervise: async (runtime, warn) => (await import('./supervise.ts')).supervise(runtime, warn),
  openBrowserLink: async (runtime, frontEnd) =>
    new (await import('../web/temporary/link.ts')).TemporaryLink(runtime, frontEnd),
};

/** Builds a runtime from a config, with its dotenv files, the files that override it, and its modules. */
export async function openRuntime(written: Config, options: OpenOptions = {}): Promise<AppRuntime> {
  const { clock, executable, listeners, replacements, settings } = options;
  checkConfig(written);

  const homeOf = (config: Config): Home =>
    new Home(config, sourceFileOf(written), options.hasConfigFile, options.folder);
  const { configFile, root } = homeOf(written);
  const env = await environmentOf(configFile && root, options);
  const overriding = configFile ? await overridingLayers(configFile, env) : [];
  const layered = withLayers(written, overriding);
  if (overriding.length > 0) checkConfig(layered);

  const synced = layered.sync ? (await import('../sync/module.ts')).withSync(layered, () => runtime) : layered;
  const whole = synced.mcp ? (await import('../mcp/module.ts')).withMcp(synced, () => runtime) : synced;
  const config = options.withoutWebhooks ? { ...whole, webhooks: [] } : whole;

  const layers = [{ source: configFile ? shownPath(configFile) : 'the config', values: { ...written } }, ...overriding];
  const assembled =
    config.modules || config.providers || config.settings || settings
      ? await (await import('../app/modules/assemble.ts')).assemble(config, { layers, root, env, settings })
      : { modules: [], services: {}, layers, secrets: [] };
  const assembly = { ...assembled, services: { ...assembled.services, outside: config.container, replacements } };
  const runtime: AppRuntime = new AppRuntime({
    config,
    home: homeOf(config),
    env,
    clock,
    executable,
    listeners,
    wiring,
    assembly,
  });

  return runtime;
}

/** Several applications may share a process, so one does not write its dotenv files into `process.env`. */
async function environmentOf(folder: string | undefined, { hasDotenv, env: extra }: OpenOptions): Promise<Env> {
  const own = extra ? { ...process.env, ...extra } : process.env;
  const added = folder && !hasDotenv ? await readDotenvFiles(folder, own) : {};

  return Object.keys(added).length > 0 ? { ...own, ...added } : own;
}
