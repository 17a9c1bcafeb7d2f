import { CuecardError } from '../base/errors.ts';
import { type KeyKinds, keyProblem } from '../base/keys.ts';
import { type Class, isKey, isTag, NOT_A_KEY, nameOf, type ServiceKey, type Tag } from './keys.ts';

/** How a service is made: at most one `use` key. Without any, the key must be a class, which is constructed. */
export interface Recipe<Value> {
  useValue?: Value;
  useClass?: Class<Value>;
  /** It may be async, and may call `inject()`. */
  useFactory?: () => Value | Promise<Value>;
  /** Another name for a service. */
  useExisting?: ServiceKey<Value>;
  /** By default `application`, or `run` if the service depends on one with that lifetime. */
  lifetime?: 'application' | 'run';
  tags?: readonly Tag<unknown>[];
  /** Called when the lifetime ends, in place of the service's own `Symbol.asyncDispose` or `Symbol.dispose`. */
  dispose?(service: Value): unknown;
}

export interface Provided extends Recipe<unknown> {
  readonly key: ServiceKey;
}

/** What `provide()` returns, or a class that stands for itself. */
export type Provider = Provided | Class;

const RECIPE_KEYS: Omit<KeyKinds<Recipe<unknown>>, 'useValue'> = {
  useClass: ['function'],
  useFactory: ['function'],
  useExisting: ['function', 'object'],
  lifetime: ['string'],
  tags: ['list'],
  dispose: ['function'],
};

/**
 * Says how a service is made, for the `providers` of a config or a module.
 * @example
 * ```ts
 * import { defineConfig, provide } from 'cuecard';
 * export default defineConfig({ providers: [provide(Date, { useFactory: () => new Date(), lifetime: 'run' })] });
 * ```
 */
export function provide<Value>(key: ServiceKey<Value>, recipe: Recipe<NoInfer<Value>> = {}): Provider {
  if (!isKey(key)) throw new CuecardError('config_invalid', `What provide() was given ${NOT_A_KEY}`);

  const problem = recipeProblem(key, recipe);
  if (problem) throw new CuecardError('config_invalid', `The provider of ${nameOf(key)} is not valid: ${problem}`);

  return { ...recipe, key };
}

/** Normalises a provider, which may be a bare class. Undefined for anything that is not one. */
export function readProvider(provider: unknown): Provided | undefined {
  if (typeof provider === 'function') return { key: provider as Class };

  return typeof provider === 'object' && provider && 'key' in provider && isKey(provider.key)
    ? (provider as Provided)
    : undefined;
}

function recipeProblem(key: ServiceKey, recipe: Recipe<unknown>): string | undefined {
  const { useValue, ...others } = recipe;
  const problem = keyProblem(others, { ...RECIPE_KEYS, useValue: [] });
  if (problem) return problem;

  const ways = Object.entries(recipe).filter(([name]) => name.startsWith('use'));
  const missing = ways.find(([name, value]) => name !== 'useValue' && value === undefined);

  if (isTag(key)) return 'a tag is not provided itself. Put it in the "tags" of its members.';
  if (missing) return `its ${missing[0]} ${NOT_A_KEY}`;
  if (ways.length > 1 || (ways.length === 0 && typeof key !== 'function'))
    return 'it needs exactly one of useValue, useClass, useFactory and useExisting.';
  if (![undefined, 'application', 'run'].includes(recipe.lifetime)) return 'its lifetime is "application" or "run".';

  return recipe.tags?.some((each) => !isKey(each) || !isTag(each)) ? 'its tags must come from tag().' : undefined;
}
