import { type KeyKinds, keyProblem } from '../base/keys.ts';
import type { Definition } from './definition.ts';
import type { OptionsOf } from './inference.ts';
import type { CommandIO } from './io.ts';
import { refuse } from './signature.ts';

type Nothing = Record<never, never>;

/** Behaviour that commands share, with the options that it needs. Its hooks may prompt and `inject()`. */
export interface Trait<Options = Definition['options'], IO = never> {
  options?: Options;
  /** Runs before the command's own code. Returning `false` or an exit code other than 0 stops the command. */
  before?(io: IO): unknown;
  /** Runs once the command's own code has succeeded. */
  after?(io: IO): unknown;
}

const TRAIT_KEYS: KeyKinds<Trait> = { options: ['object'], before: ['function'], after: ['function'] };

/**
 * Defines behaviour for the `traits` of any number of commands.
 * @example
 * ```ts
 * import { defineTrait } from 'cuecard';
 * export const confirmable = defineTrait({
 *   options: { force: { type: 'boolean' } },
 *   before: (io) => io.option('force') || io.confirm('Are you sure?'),
 * });
 * ```
 */
export function defineTrait<const Options extends Definition['options'] = Nothing>(
  trait: Trait<Options, NoInfer<CommandIO<Record<string, unknown>, OptionsOf<{ options: Options }>>>>,
): NoInfer<Trait<Options>> {
  return trait;
}

/** Merges the options of a command's traits with its own, which win. */
export function optionsWithTraits({ traits = [], options = {} }: Definition): Definition['options'] {
  const all = new Map<string, NonNullable<Definition['options']>[string]>();

  for (const trait of traits) {
    const problem = keyProblem(trait, TRAIT_KEYS);
    if (problem) refuse(`in one of its traits, ${problem}`);
  }
  for (const declared of [...traits.map((trait) => trait.options ?? {}), options]) {
    for (const [name, option] of Object.entries(declared)) all.set(name, { ...all.get(name), ...option });
  }

  return Object.fromEntries(all);
}
