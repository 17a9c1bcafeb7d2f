declare const VALUE: unique symbol;

/** The key of a service that has no class of its own: an interface, a function, a plain value. */
export interface Token<Value> {
  readonly kind: 'token' | 'tag';
  readonly name: string;
  readonly [VALUE]?: Value;
}

/** The key of all the services that list it in their `tags`. */
export interface Tag<Member> extends Token<Member[]> {
  readonly kind: 'tag';
}

export type Class<Instance = unknown> = abstract new (...parameters: never[]) => Instance;

/** What `inject()` takes: a token, a tag or a class. */
export type ServiceKey<Value = unknown> = Token<Value> | Class<Value>;

/**
 * Makes a token. Its name is for messages, and is what an outside container is asked for.
 * @example
 * ```ts
 * import { inject, token } from 'cuecard';
 * const REGION = token<string>('region');
 * const region = inject(REGION); // A string, from provide(REGION, { useValue: 'eu' }).
 * ```
 */
export function token<Value>(name: string): Token<Value> {
  return { kind: 'token', name };
}

/** Makes a tag. Injecting it gives a list of the services that have it, in the order of their providers. */
export function tag<Member>(name: string): Tag<Member> {
  return { kind: 'tag', name };
}

export function isKey(value: unknown): value is ServiceKey {
  const kind = typeof value === 'object' && value !== null && 'kind' in value ? value.kind : undefined;

  return typeof value === 'function' || kind === 'token' || kind === 'tag';
}

export function isTag(key: ServiceKey): key is Tag<unknown> {
  return typeof key !== 'function' && key.kind === 'tag';
}

/** Whether a key comes from `defineSettings`. Those keys all have the same name. */
export function isSettingsKey(key: ServiceKey): boolean {
  return typeof key !== 'function' && 'defaults' in key;
}

export function nameOf(key: ServiceKey): string {
  return key.name || 'an unnamed class';
}

/** The advice for an undefined key, which nearly always comes from a circular import. */
export const NOT_A_KEY = 'is neither a class nor a token. Do two files import each other?';
