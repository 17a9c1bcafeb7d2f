import { CuecardError } from '../base/errors.ts';
import { type Channel, currentChannel } from '../output/channel.ts';
import { isKey, NOT_A_KEY, nameOf, type ServiceKey } from './keys.ts';

export interface Injector {
  get(key: ServiceKey): unknown;
  resolve(key: ServiceKey): Promise<unknown>;
}

export interface InjectingChannel extends Channel {
  readonly injector: Injector;
}

/**
 * Returns a service, and builds it on first use. A class needs no provider. A service with an async factory can be
 * injected in a field, a constructor or at the start of a factory. Elsewhere, use `injectAsync`.
 * @example
 * ```ts
 * import { inject } from 'cuecard';
 * class Mailer {}
 * class Invoices {
 *   readonly mailer = inject(Mailer);
 * }
 * ```
 */
export function inject<Value>(key: ServiceKey<Value>): Value {
  return injectorFor(key).get(key) as Value;
}

/** As `inject`, but waits for async factories. Use it in handlers and methods. */
export async function injectAsync<Value>(key: ServiceKey<Value>): Promise<Value> {
  return (await injectorFor(key).resolve(key)) as Value;
}

function injectorFor(key: ServiceKey): Injector {
  if (typeof key === 'string')
    throw new CuecardError(
      'service_missing',
      `inject() takes a class or a token, such as token('${key}'), not a name.`,
    );
  if (!isKey(key)) throw new CuecardError('service_missing', `What inject() was given ${NOT_A_KEY}`);

  const channel = currentChannel();
  if (channel && 'injector' in channel) return (channel as InjectingChannel).injector;

  throw new CuecardError(
    'service_missing',
    `${nameOf(key)} is injected outside any command. Call inject() in a field, a constructor, a factory or a handler.`,
  );
}
