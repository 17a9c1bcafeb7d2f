import { inject } from './inject.ts';
import type { Class } from './keys.ts';
import type { Provided } from './provider.ts';

/** The class that a provider constructs. Undefined for a value, a factory or an alias. */
export function classOf(provider: Provided): Class | undefined {
  const isOtherwiseMade = 'useValue' in provider || provider.useFactory || provider.useExisting;

  return isOtherwiseMade ? undefined : (provider.useClass ?? (provider.key as Class));
}

export function instantiate(provider: Provided): unknown {
  const Service = classOf(provider) as (new () => unknown) | undefined;

  if (Service) return new Service();
  if (provider.useFactory) return provider.useFactory();

  return provider.useExisting ? inject(provider.useExisting) : provider.useValue;
}

/** A service's own `Symbol.dispose` counts only if it `isOwned`: created by its provider, not just injected there. */
export function disposerOf(provider: Provided, service: unknown, isOwned: boolean): (() => unknown) | undefined {
  if (provider.dispose) return () => provider.dispose?.(service);
  if (!isOwned || 'useValue' in provider) return undefined;

  const disposable = service as Partial<AsyncDisposable & Disposable> | null | undefined;
  const method = disposable?.[Symbol.asyncDispose] ?? disposable?.[Symbol.dispose];

  return method && (() => method.call(service));
}
