// The settings of modules: their defaults under the config's files, and the environment over them.
import path from 'node:path';
import { didYouMean, quote } from '../../base/wording.ts';
import { booleanOf } from '../../prompt/reading.ts';
import { refuseConfig } from '../config/check.ts';
import type { Env } from '../config/environment.ts';
import { isPlainObject, type Layer, leavesOf, nest, valueAt } from '../config/merge.ts';
import type { Module } from '../config/module.ts';
import { readConfigFile } from '../config/read-file.ts';
import { shownPath } from '../lookup/command-file.ts';
import { refuseModule } from './check.ts';
import type { Settings } from './settings.ts';

export type Configurable = Module & { settings: Settings };

const KINDS: Record<string, string> = { string: 'text', number: 'a number', boolean: 'true or false' };

export function defaultsLayer(module: Configurable): Layer {
  const { defaults, env = {}, secrets = [] } = module.settings;
  const known = leavesOf(defaults).map((each) => each.join('.'));
  const isKnown = (name: string): boolean => {
    const keys = name.split('.');
    const parent = valueAt(defaults, keys.slice(0, -1));

    return isPlainObject(parent) && Object.hasOwn(parent, keys.at(-1) ?? '');
  };

  const unknown = [...Object.keys(env), ...secrets].find((name) => !isKnown(name));
  if (unknown) refuseModule(module, `its setting ${quote(unknown)} has no default.${didYouMean(unknown, known)}`);

  return { source: `default of ${module.name}`, values: nest(['settings', module.name], defaults) };
}

/** A module that publishes `config/<its name>.ts`, or the like, reads its settings from the project's copy. */
export function settingsFiles({ name, publishes = [] }: Module, root: string): string[] {
  const isOwn = (to: string): boolean => new RegExp(`^config/${name}\\.m?[jt]s$`).test(path.posix.normalize(to));

  return publishes.flatMap(({ to }) => (isOwn(to) ? path.join(root, to) : []));
}

export async function publishedLayers(module: Configurable, root: string): Promise<Layer[]> {
  const layers: Layer[] = [];

  for (const file of settingsFiles(module, root)) {
    const values = await readConfigFile(file, { isOptional: true });
    if (values) layers.push({ source: shownPath(file), values: nest(['settings', module.name], values) });
  }

  return layers;
}

export function environmentLayers({ name, settings }: Configurable, env: Env): Layer[] {
  return Object.entries(settings.env ?? {}).flatMap(([setting, variable = '']) => {
    const text = env[variable];
    if (!text) return [];

    const keys = setting.split('.');
    const fallback = valueAt(settings.defaults, keys);
    const value = readAs(fallback, text);
    // The text is not repeated, because it may be a secret.
    const kind = Array.isArray(fallback) ? `a list with commas, each item ${kindOf(fallback[0])}` : kindOf(fallback);
    if (value === undefined) refuseConfig(`${variable} sets ${name}.${setting}, so it must be ${kind}.`);

    return { source: variable, values: nest(['settings', name, ...keys], value) };
  });
}

/** Refuses a key that no default has, and a value of another kind than its default. */
export function checkSettings({ source, values }: Layer, defaults: object): void {
  function check(given: unknown, fallback: unknown, keys: string[]): void {
    const refuse = (problem: string): never => refuseConfig(`in ${keys.join('.')} (${source}), ${problem}`);
    if (given === undefined || fallback === undefined || fallback === null) return;
    if (kindOf(given) !== kindOf(fallback)) refuse(`the value must be ${kindOf(fallback)}.`);
    if (Array.isArray(given) && Array.isArray(fallback) && !fitsList(given, fallback))
      refuse(`each item must be ${kindOf(fallback[0])}.`);
    if (!isPlainObject(given) || !isPlainObject(fallback)) return;

    // An empty object as the default accepts any keys.
    const known = Object.keys(fallback);
    for (const [key, value] of known.length > 0 || keys.length === 1 ? Object.entries(given) : []) {
      const subject = keys.length === 1 ? 'module with settings called' : 'key';
      if (!known.includes(key)) refuse(`there is no ${subject} ${quote(key)}.${didYouMean(key, known)}`);
      check(value, fallback[key], [...keys, key]);
    }
  }

  check(values.settings, defaults, ['settings']);
}

/** Items are checked only if those of the default are all of one kind. */
function fitsList(given: unknown[], fallback: unknown[]): boolean {
  const kinds = new Set(fallback.map(kindOf));

  return kinds.size !== 1 || given.every((item) => kinds.has(kindOf(item)));
}

function readAs(fallback: unknown, text: string): unknown {
  if (Array.isArray(fallback)) {
    const items = text.split(',').flatMap((item) => (item.trim() ? [readAs(fallback[0], item.trim())] : []));
    return items.includes(undefined) ? undefined : items;
  }
  if (typeof fallback === 'number') return /^\s*-?\d+(\.\d+)?\s*$/.test(text) ? Number(text) : undefined;
  if (typeof fallback === 'boolean') return booleanOf(text);

  return typeof (fallback ?? '') === 'string' ? text : undefined;
}

function kindOf(value: unknown): string {
  if (value === null) return 'null';

  return Array.isArray(value)
    ? 'a list'
    : (KINDS[typeof value] ?? (typeof value === 'object' ? 'an object' : `a ${typeof value}`));
}
