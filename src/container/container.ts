import { CuecardError } from '../base/errors.ts';
import { InstanceCache } from './instance-cache.ts';
import { type Class, isSettingsKey, nameOf, type ServiceKey, type Tag } from './keys.ts';
import type { Provided } from './provider.ts';
import { type Binding, Scope } from './scope.ts';

/** An adapter for another library's container. It is asked for a token by name, and for a class by the class. */
export interface OutsideContainer {
  has(id: string | Class): boolean;
  get(id: string | Class): unknown;
}

export interface ContainerOptions {
  /** The application's own scope. Every module sees its providers. */
  root?: Scope;
  /** The scopes of all modules, each after its imports. */
  modules?: readonly Scope[];
  outside?: OutsideContainer | undefined;
  /** Providers that override all others in every scope. Tests use them for mocks. */
  replacements?: readonly Provided[];
}

/** Finds the provider of each service, and holds the instances that all runs share. */
export class Container {
  shared: InstanceCache;

  readonly #root: Scope;
  readonly #modules: readonly Scope[];
  readonly #outside: OutsideContainer | undefined;
  readonly #replacements: ReadonlyMap<ServiceKey, Binding>;
  readonly #warn: (message: string) => void;

  constructor({ root, modules = [], outside, replacements = [] }: ContainerOptions, warn: (message: string) => void) {
    this.#root = root ?? new Scope({ providers: [], imports: [] });
    this.#modules = modules;
    this.#outside = outside;
    this.#replacements = new Map(replacements.map((provider) => [provider.key, { provider, scope: this.#root }]));
    this.#warn = warn;
    this.shared = this.openLifetime();
  }

  openLifetime(): InstanceCache {
    return new InstanceCache(this.#warn);
  }

  scopeOf(module: string | undefined): Scope {
    return this.#modules.find((scope) => scope.module === module) ?? this.#root;
  }

  find(scope: Scope, key: ServiceKey): Binding | undefined {
    const replacement = this.#replacements.get(key);
    if (!replacement && this.#replacements.size > 0) assertNotLoadedTwice(key, this.#replacements.keys());

    return replacement ?? scope.find(key) ?? this.#root.own.get(key);
  }

  /** Whether anything provides a class, even where the scope cannot see it. */
  knows(scope: Scope, key: Class): boolean {
    return Boolean(this.find(scope, key) || this.#outside?.has(key) || this.whyHidden(scope, key));
  }

  /** A tagged service is visible to the whole application, even if its module does not export it. */
  tagged(tag: Tag<unknown>): Binding[] {
    const bindings = [...this.#modules, this.#root].flatMap(({ own }) => [...own.values()]);
    const members = [...bindings, ...this.#replacements.values()].filter(({ provider }) =>
      provider.tags?.includes(tag),
    );

    return [...new Set(members.map((binding) => this.#replacements.get(binding.provider.key) ?? binding))];
  }

  fromOutside(key: ServiceKey): { value: unknown } | undefined {
    const id = typeof key === 'function' ? key : key.name;

    return this.#outside?.has(id) ? { value: this.#outside.get(id) } : undefined;
  }

  /** Explains why a scope cannot see a module's service. Undefined if no module provides it. */
  whyHidden(scope: Scope, key: ServiceKey): string | undefined {
    const owner = this.#modules.find(({ own }) => own.has(key));
    if (!owner && isSettingsKey(key))
      return "These settings belong to no module of this application. Add their module to the config's modules, or test the command through it.";
    if (!owner) return undefined;

    const name = isSettingsKey(key) ? 'The token of these settings' : nameOf(key);
    if (!owner.exported(key)) return `${name} is private to the module ${owner.module}. Add it to its exports.`;

    const place = scope.module ? `the imports of ${scope.module}` : "the config's modules";
    return `${name} belongs to the module ${owner.module}. Add that module to ${place}.`;
  }

  /** Disposes of the shared services. They are built again if they are needed again. */
  close(): Promise<void> {
    const ended = this.shared;
    this.shared = this.openLifetime();

    return ended.end();
  }
}

/**
 * A test runner with its own module loader may load a service's file twice, which gives two classes of one name. The
 * test's mock would then be silently ignored, and the real service used.
 */
function assertNotLoadedTwice(key: ServiceKey, replaced: Iterable<ServiceKey>): void {
  const name = nameOf(key);
  if (!key.name || isSettingsKey(key) || ![...replaced].some((each) => each.name === key.name)) return;

  const advice = "If its file is loaded twice under Vitest, set test.server.deps.inline to ['cuecard'].";
  throw new CuecardError(
    'service_missing',
    `The test replaces ${name}, but the command needs another ${name}. ${advice} If they are two services, replace both.`,
  );
}
