import { outsideRun } from '../base/context.ts';
import { CuecardError, type ErrorCode } from '../base/errors.ts';
import { currentChannel, withChannel } from '../output/channel.ts';
import type { Container } from './container.ts';
import type { InjectingChannel, Injector } from './inject.ts';
import type { Instance, InstanceCache } from './instance-cache.ts';
import { classOf, disposerOf, instantiate } from './instantiate.ts';
import { isTag, nameOf, type ServiceKey } from './keys.ts';
import { ServiceNotReady, waitingPath } from './not-ready.ts';
import type { Binding, Scope } from './scope.ts';

export interface ResolverOptions {
  container: Container;
  scope: Scope;
  /** Its name in the dependency chain that errors show. */
  title: string;
  /** The instances that live as long as the run. Undefined outside a run, as in a listener. */
  runInstances?: InstanceCache | undefined;
  requested?: { by: Resolver; source: object; isShared: boolean };
}

const LONGEST_CHAIN = 100;

/** Resolves `inject()` for one requester: a command, a hook, or a service that is being built. */
export class Resolver implements Injector {
  readonly #options: ResolverOptions;
  /** This resolver and those that it is building for, outermost first. */
  readonly #chain: readonly Resolver[];
  readonly #lookups = new Map<ServiceKey, Binding | undefined>();
  /** Set while a constructor or factory runs, which may be aborted and run again. */
  #attempt: { injected: Set<unknown>; notReady?: ServiceNotReady } | undefined;
  #instance: Instance | undefined;
  #usesRun = false;
  #usesAsync = false;

  constructor(options: ResolverOptions) {
    this.#options = options;
    this.#chain = options.requested ? [...options.requested.by.#chain, this] : [this];
  }

  get(key: ServiceKey): unknown {
    const attempt = this.#attempt;

    try {
      const value = this.#obtain(key, attempt !== undefined);
      attempt?.injected.add(value);

      return value;
    } catch (error) {
      if (!(error instanceof ServiceNotReady)) throw error;
      if (!attempt) this.#refuseAsync(key);

      attempt.notReady = error;
      throw error;
    }
  }

  resolve(key: ServiceKey): Promise<unknown> {
    return this.#untilReady(() => this.#obtain(key, true));
  }

  /** Runs a constructor, retrying until its async dependencies are ready. Also returns what it injected. */
  construct<Value>(create: () => Value): Promise<{ value: Value; injected: Set<unknown> }> {
    return this.#untilReady(() => this.#try(create));
  }

  #obtain(key: ServiceKey, canWait: boolean): unknown {
    const { container, scope } = this.#options;
    if (isTag(key)) return container.tagged(key).map((binding) => this.#use(binding, binding, canWait, key));

    const binding = container.find(scope, key);
    this.#lookups.set(key, binding);
    if (binding) return this.#use(binding, binding, canWait, key);

    const outside = container.fromOutside(key);
    if (outside) return outside.value;

    const hidden = container.whyHidden(scope, key);
    if (hidden) this.#refuse('service_missing', hidden, [nameOf(key)]);
    if (typeof key === 'function') return this.#use({ provider: { key }, scope }, key, canWait, key);

    return this.#refuse('service_missing', `Nothing provides ${key.name}. Add provide(…) for it to "providers".`, [
      key.name,
    ]);
  }

  #use(binding: Binding, source: object, canWait: boolean, asked: ServiceKey): unknown {
    const instance = this.#findBuilt(source) ?? this.#build(binding, source);

    if (instance.isPerRun) this.#assertMayUseRun(instance.name);
    if (instance.isAsync && !canWait) this.#refuseAsync(asked);
    if (instance.pending && this.#chain.some((each) => each.#instance === instance)) this.#refuseCycle([instance.name]);
    if (instance.pending) throw new ServiceNotReady(instance);

    this.#usesRun ||= instance.isPerRun;
    this.#usesAsync ||= instance.isAsync;
    for (const [key, found] of instance.lookups) this.#lookups.set(key, found);

    return instance.value;
  }

  #findBuilt(source: object): Instance | undefined {
    const { container, scope, runInstances } = this.#options;
    const fits = ({ lookups }: Instance): boolean =>
      [...lookups].every(([key, binding]) => container.find(scope, key) === binding);

    return container.shared.of(source).find(fits) ?? runInstances?.of(source).find(fits);
  }

  #build({ provider, scope }: Binding, source: object): Instance {
    const { container, runInstances } = this.#options;
    const name = nameOf(provider.key);
    this.#assertBuildable({ provider, scope }, source);

    const requested = { by: this, source, isShared: provider.lifetime === 'application' };
    const service = new Resolver({ container, scope, runInstances, title: name, requested });
    const { value, injected } = service.#try(() => withChannel(service.#channel(), () => instantiate(provider)));

    const isPromised = provider.useFactory !== undefined && value instanceof Promise;
    const isPerRun = provider.lifetime === 'run' || service.#usesRun;
    const lookups = typeof source === 'function' ? service.#lookups : new Map();
    const instance: Instance = {
      name,
      value,
      isPerRun,
      isAsync: isPromised || service.#usesAsync,
      lookups,
      waitsFor: new Set(),
    };
    const owner = isPerRun && runInstances ? runInstances : container.shared;

    function finish(built: unknown): void {
      const dispose = disposerOf(provider, built, !injected.has(built));
      if (dispose) owner.disposeLater({ name, dispose });

      instance.value = built;
      instance.pending = undefined;
    }

    // The lifetime is fixed now. An async factory may not shorten it later, as other runs may be waiting for it.
    requested.isShared = !isPerRun;
    service.#instance = instance;
    owner.add(source, instance);

    if (isPromised) instance.pending = value.then(finish);
    else finish(value);
    instance.pending?.catch(() => owner.forget(source));

    return instance;
  }

  /** A service's output goes to its requester only while it is built. Later it belongs to no run. */
  #channel(): InjectingChannel {
    const outer = currentChannel();
    const isBuilt = (): boolean => this.#instance !== undefined && !this.#instance.pending;

    return {
      injector: this,
      styles: outer?.styles,
      address: outer?.address,
      emit: (event, level) => (isBuilt() ? outsideRun(currentChannel) : outer)?.emit(event, level),
    };
  }

  #try<Value>(create: () => Value): { value: Value; injected: Set<unknown> } {
    const attempt: { injected: Set<unknown>; notReady?: ServiceNotReady } = { injected: new Set() };
    this.#attempt = attempt;

    try {
      const value = create();
      if (!attempt.notReady) return { value, injected: attempt.injected };

      // The code did not rethrow ServiceNotReady: it caught it, or is async and turned it into a rejection.
      if (value instanceof Promise) value.catch(() => {});
      throw attempt.notReady;
    } catch (error) {
      throw attempt.notReady ?? error;
    } finally {
      this.#attempt = undefined;
    }
  }

  async #untilReady<Result>(work: () => Result): Promise<Result> {
    for (;;) {
      try {
        return work();
      } catch (error) {
        if (!(error instanceof ServiceNotReady)) throw error;
        await this.#waitFor(error);
      }
    }
  }

  async #waitFor({ instance, ready }: ServiceNotReady): Promise<void> {
    // Yield once: a factory that calls injectAsync() at its start has no instance until it returns its promise.
    await undefined;

    // Two runs can each start one half of a cycle, which neither's chain shows. So check the wait graph too.
    const own = this.#instance;
    const cycle = own?.pending && waitingPath(instance, own);
    if (cycle) this.#refuseCycle(cycle.map(({ name }) => name));

    own?.waitsFor.add(instance);
    await ready?.finally(() => own?.waitsFor.delete(instance));
  }

  #assertBuildable({ provider }: Binding, source: object): void {
    const name = nameOf(provider.key);

    if (this.#chain.some((each) => each.#options.requested?.source === source && !each.#instance))
      this.#refuseCycle([name]);
    if (this.#chain.length > LONGEST_CHAIN)
      this.#refuse('service_cycle', `Services are nested more than ${LONGEST_CHAIN} deep.`, [name]);
    if (provider.lifetime === 'run') this.#assertMayUseRun(name);
    if (!classOf(provider)?.length) return;

    const advice = 'Give each a default, as in constructor(mailer = inject(Mailer)), or provide it with useFactory.';
    this.#refuse('service_missing', `${name} cannot be built, as its constructor has parameters. ${advice}`, [name]);
  }

  #assertMayUseRun(name: string): void {
    const { runInstances, requested, title } = this.#options;

    if (!runInstances) this.#refuse('service_lifetime', `${name} lasts for one run, and there is no run here.`, [name]);
    if (!requested?.isShared) return;

    const problem = `${title} lasts as long as the application, so it cannot hold ${name}, which lasts for one run.`;
    this.#refuse('service_lifetime', `${problem} Give ${title} the lifetime "run".`, [name]);
  }

  #refuseAsync(key: ServiceKey): never {
    const problem = `${nameOf(key)} takes an async factory to build, and inject() cannot wait here.`;

    return this.#refuse('service_async', `${problem} Use await injectAsync(), or inject it in a field.`, [nameOf(key)]);
  }

  #refuseCycle(rest: string[]): never {
    return this.#refuse('service_cycle', 'These services need each other. Move what they share into a third.', rest);
  }

  #refuse(code: ErrorCode, problem: string, rest: string[]): never {
    const chain = [...this.#chain.map((each) => each.#options.title), ...rest];

    throw new CuecardError(code, `${problem}\nThe chain: ${chain.join(' → ')}`);
  }
}
