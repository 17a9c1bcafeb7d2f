import { CuecardError } from '../base/errors.ts';
import { type Channel, currentChannel } from '../output/channel.ts';
import { isKey, NOT_A_KEY, nameOf, type ServiceKey } from './keys.ts';

/** Gives services to the code that is running. */
export interface Injector {
  get(key: ServiceKey): unknown;
  resolve(key: ServiceKey): Promise<unknown>;
}

export interface InjectingChannel extends Channel {
  readonly injector: Injector;
}

/**
 * A service, built if this is the first need of it. A class needs no provider. In a field, a constructor or the start
 * of a factory, this also gives a service that an async factory makes.
 */
export function inject<Value>(key: ServiceKey<Value>): Value {
  return injectorFor(key).get(key) as Value;
}

/** As `inject`, for a handler or a method that needs a service which an async factory makes. */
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
