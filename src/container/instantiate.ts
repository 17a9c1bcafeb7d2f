// Making one service from its provider, and disposing of it.
import { inject } from './inject.ts';
import type { Class } from './keys.ts';
import type { Provided } from './provider.ts';

/** The class that a provider constructs, if it does that. */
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

/** How a service is disposed of. Its own methods count only if it `isOwned`: made here, and not merely passed on. */
export function disposerOf(provider: Provided, service: unknown, isOwned: boolean): (() => unknown) | undefined {
  if (provider.dispose) return () => provider.dispose?.(service);
  if (!isOwned || 'useValue' in provider) return undefined;

  const disposable = service as Partial<AsyncDisposable & Disposable> | null | undefined;
  const method = disposable?.[Symbol.asyncDispose] ?? disposable?.[Symbol.dispose];

  return method && (() => method.call(service));
}
