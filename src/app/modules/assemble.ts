import type { ContainerOptions } from '../../container/container.ts';
import { Scope } from '../../container/scope.ts';
import { refuseConfig } from '../config/check.ts';
import type { Config } from '../config/config.ts';
import type { Env } from '../config/environment.ts';
import { type Layer, leavesOf, merge, type Values, valueAt } from '../config/merge.ts';
import type { Module } from '../config/module.ts';
import { allModules, readProviders, scopesOf } from './graph.ts';
import {
  type Configurable,
  checkSettings,
  defaultsLayer,
  environmentLayers,
  publishedLayers,
} from './settings-layers.ts';

/** An application's modules and services, put together. */
export interface Assembly {
  /** In dependency order: each module comes after its imports. */
  modules: readonly Module[];
  services: ContainerOptions;
  /** The layers that the config and the settings were merged from, lowest priority first. */
  layers: readonly Layer[];
  /** The values of the settings that are secret. */
  secrets: readonly string[];
}

interface Inputs {
  /** The layers that the config was merged from. */
  layers: readonly Layer[];
  root: string;
  env: Env;
  /** A test's settings, which override every layer. */
  settings?: Values | undefined;
}

export async function assemble(config: Config, { layers: own, root, env, settings: last }: Inputs): Promise<Assembly> {
  const modules = allModules(config.modules ?? []);
  const configurable = modules.filter((module): module is Configurable => module.settings !== undefined);
  const defaults = Object.fromEntries(configurable.map(({ name, settings }) => [name, settings.defaults]));

  const layers = [
    ...configurable.map(defaultsLayer),
    ...(await Promise.all(configurable.map((module) => publishedLayers(module, root)))).flat(),
    ...own,
    ...configurable.flatMap((module) => environmentLayers(module, env)),
    ...(last ? [{ source: 'the test', values: { settings: last } }] : []),
  ];
  for (const layer of layers) checkSettings(layer, defaults);

  const settings = layers.map(({ values }) => values.settings).reduce(merge, {}) as Values;
  const scopes = scopesOf(modules, settings);
  const imports = (config.modules ?? []).flatMap((module) => scopes.get(module) ?? []);
  const rootScope = new Scope({ providers: readProviders(config.providers, refuseConfig), imports });

  return {
    modules,
    services: { root: rootScope, modules: [...scopes.values()] },
    layers,
    secrets: configurable.flatMap((module) => secretsOf(module, settings[module.name])),
  };
}

function secretsOf({ settings }: Configurable, values: unknown): string[] {
  const secrets = (settings.secrets ?? []).map((name) => valueAt(values, name.split('.')));

  return secrets
    .flatMap((secret) => leavesOf(secret).flatMap((path) => valueAt(secret, path)))
    .filter((each) => typeof each === 'string');
}
