// From the modules that a config lists to the scopes of their services.

import { quote } from '../../base/wording.ts';
import { isKey, NOT_A_KEY, nameOf, type ServiceKey } from '../../container/keys.ts';
import { type Provided, readProvider } from '../../container/provider.ts';
import { Scope } from '../../container/scope.ts';
import { refuseConfig } from '../config/check.ts';
import type { Module } from '../config/module.ts';
import { checkModule, refuseModule } from './check.ts';

const IMPORT_ADVICE = 'Do two files import each other?';
const PROVIDER_ADVICE = 'Write it as provide(Service, { useValue: … }).';

/** All the modules that are reached from a list, each once and after its imports. */
export function allModules(listed: readonly Module[]): Module[] {
  const found = new Set<Module>();

  function visit(module: Module, importers: Module[]): void {
    const importer = importers.at(-1);
    if (typeof module !== 'object' || module === null || 'default' in module) {
      const problem = `is not a module. ${module ? 'List what defineModule() returns.' : IMPORT_ADVICE}`;
      if (importer) refuseModule(importer, `one of its imports ${problem}`);
      refuseConfig(`one of "modules" ${problem}`);
    }
    if (found.has(module)) return;
    if (importers.includes(module))
      refuseModule(module, `it imports itself: ${[...importers, module].map(({ name }) => name).join(' → ')}.`);

    checkModule(module);
    for (const imported of module.imports ?? []) visit(imported, [...importers, module]);
    if ([...found].some(({ name }) => name === module.name))
      refuseConfig(`two modules are called ${quote(module.name)}. Is its package installed twice?`);
    found.add(module);
  }

  for (const module of listed) visit(module, []);
  return [...found];
}

/** The scope of each module. `settings` are the values in force, by the name of their module. */
export function scopesOf(modules: readonly Module[], settings: Readonly<Record<string, unknown>>): Map<Module, Scope> {
  const scopes = new Map<Module, Scope>();

  for (const module of modules) {
    const refuse = (problem: string): never => refuseModule(module, problem);
    const imports = module.imports ?? [];
    const providers = readProviders(module.providers, refuse);
    if (module.settings) providers.unshift({ key: module.settings, useValue: settings[module.name] });

    const exports = (module.exports ?? []).map((each): ServiceKey | Scope => {
      const imported = imports.includes(each as Module) ? scopes.get(each as Module) : undefined;

      return imported ?? (isKey(each) ? each : refuse(`one of its exports is not among its imports, and ${NOT_A_KEY}`));
    });
    const imported = imports.flatMap((each) => scopes.get(each) ?? []);
    const visible = new Scope({ providers, imports: imported });

    // An exported class needs no provider: it is built in this module's scope.
    for (const key of exports.filter((each) => isKey(each) && !visible.find(each)) as ServiceKey[]) {
      if (typeof key !== 'function') refuse(`it exports ${nameOf(key)}, but has no provider for it.`);
      providers.push({ key });
    }

    scopes.set(module, new Scope({ module: module.name, providers, imports: imported, exports }));
  }

  return scopes;
}

export function readProviders(listed: readonly unknown[] = [], refuse: (problem: string) => never): Provided[] {
  return listed.map(
    (each, index) =>
      readProvider(each) ??
      refuse(`providers[${index}] is neither a class nor from provide(). ${each ? PROVIDER_ADVICE : IMPORT_ADVICE}`),
  );
}
