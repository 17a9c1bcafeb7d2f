import type { ServiceKey } from './keys.ts';
import type { Provided } from './provider.ts';

/** A provider, with the scope in which its dependencies are resolved. */
export interface Binding {
  provider: Provided;
  scope: Scope;
}

interface ScopeOptions {
  /** The module's name. The application's own scope has none. */
  module?: string;
  providers: readonly Provided[];
  imports: readonly Scope[];
  /** Services that importers may see, and imported modules that it re-exports. */
  exports?: readonly (ServiceKey | Scope)[];
}

/** The services that a module has, and those that its imports let it see. */
export class Scope {
  readonly module: string | undefined;
  /** Of two providers for the same key, the later wins. */
  readonly own: ReadonlyMap<ServiceKey, Binding>;

  readonly #imports: readonly Scope[];
  readonly #exports: readonly (ServiceKey | Scope)[];

  constructor({ module, providers, imports, exports = [] }: ScopeOptions) {
    this.module = module;
    this.own = new Map(providers.map((provider) => [provider.key, { provider, scope: this }]));
    this.#imports = imports;
    this.#exports = exports;
  }

  find(key: ServiceKey): Binding | undefined {
    return this.own.get(key) ?? findExported(this.#imports, key);
  }

  exported(key: ServiceKey): Binding | undefined {
    if (this.#exports.includes(key)) return this.find(key);

    const reexported = this.#exports.filter((each) => each instanceof Scope);
    return findExported(reexported, key);
  }
}

function findExported(scopes: readonly Scope[], key: ServiceKey): Binding | undefined {
  for (const scope of scopes.toReversed()) {
    const binding = scope.exported(key);
    if (binding) return binding;
  }

  return undefined;
}
