import path from 'node:path';
import { CuecardError, hasCode } from '../../base/errors.ts';
import { hasConfigFile } from '../import-file.ts';
import { shownPath } from '../lookup/command-file.ts';
import { checkConfig } from './check.ts';
import type { Config } from './config.ts';
import { type Env, environmentName } from './environment.ts';
import { type Layer, merge, type Values } from './merge.ts';
import { readConfigFile } from './read-file.ts';

export const CONFIG_EXTENSIONS = ['ts', 'js', 'mjs', 'mts'];

/** The files that override a config file: `cuecard.config.local.ts`, then `cuecard.config.<environment>.ts`. */
export async function overridingLayers(configFile: string, env: Env): Promise<Layer[]> {
  const names = ['local', environmentName(env) ?? []].flat();
  const layers: Layer[] = [];

  for (const stem of stemsOf(configFile).flatMap((each) => names.map((name) => `${each}.${name}`))) {
    const file = CONFIG_EXTENSIONS.map((extension) => `${stem}.${extension}`).find(hasConfigFile);
    if (file) layers.push(await readLayer(file));
  }

  return layers;
}

/** The path prefixes of a config's overriding files: `cuecard.config`, then the config's own name if that differs. */
export function stemsOf(configFile: string): string[] {
  const { dir, name } = path.parse(configFile);

  return [...new Set(['cuecard.config', name])].map((stem) => path.join(dir, stem));
}

/** The config with the layers over it. Providers are added, so that a layer can replace one and keep the rest. */
export function withLayers(config: Config, layers: readonly Layer[]): Config {
  return layers.reduce((lower: Config, { values }) => {
    const upper: Config = values;
    const providers = upper.providers && [...(lower.providers ?? []), ...upper.providers];
    const merged = merge(lower, { ...upper, providers }) as Config;

    return { ...merged, container: upper.container ?? lower.container };
  }, config);
}

export async function readLayer(file: string): Promise<Layer> {
  const values = (await readConfigFile(file, { isOptional: true })) as Values;

  try {
    checkConfig(values);
  } catch (error) {
    throw hasCode(error, 'config_invalid')
      ? new CuecardError(error.code, `${error.message} (${shownPath(file)})`)
      : error;
  }

  return { source: shownPath(file), values };
}
