import { type IOFor, type Typed, withHandler } from './define.ts';
import type { ArgumentDefinition, CommandSource, Definition, OptionDefinition } from './definition.ts';
import { refuse } from './signature.ts';
import type { Trait } from './trait.ts';

type Nothing = Record<never, never>;
type Settings = Omit<Definition, keyof Typed<0, 0, 0, 0>>;

// TypeScript allows extra keys when it infers from a constraint. This makes a misspelt key a type error.
type Exact<Declared, Shape> = Declared & Record<Exclude<keyof Declared, keyof Shape>, never>;

/** Builds a definition a piece at a time. Each method returns a new builder, so a common start can be shared. */
export class CommandBuilder<
  Signature,
  Arguments = Nothing,
  Options = Nothing,
  Parent = undefined,
  Traits extends readonly Trait[] = [],
> {
  readonly #definition: Definition;

  /** @internal */
  constructor(definition: Definition) {
    this.#definition = definition;
  }

  /** Sets the line that lists and help show. */
  description(description: string): CommandBuilder<Signature, Arguments, Options, Parent, Traits> {
    return this.configure({ description });
  }

  /** Sets any other keys of the definition, such as `aliases`, `help` or `isolated`. */
  configure(settings: Settings): CommandBuilder<Signature, Arguments, Options, Parent, Traits> {
    return new CommandBuilder({ ...this.#definition, ...settings });
  }

  /** Inherits the global options of another command, with their types. */
  parent<Source extends CommandSource>(parent: Source): CommandBuilder<Signature, Arguments, Options, Source, Traits> {
    return new CommandBuilder({ ...this.#definition, parent });
  }

  /** Adds shared behaviour, with its options. */
  trait<Added extends Trait>(trait: Added): CommandBuilder<Signature, Arguments, Options, Parent, [...Traits, Added]> {
    return new CommandBuilder({ ...this.#definition, traits: [...(this.#definition.traits ?? []), trait] });
  }

  /** Adds an argument, or refines one of the signature's. */
  argument<const Name extends string, const Declared extends ArgumentDefinition = Nothing>(
    name: Name,
    declared?: Exact<Declared, ArgumentDefinition>,
  ): CommandBuilder<Signature, Arguments & Record<Name, Declared>, Options, Parent, Traits> {
    return new CommandBuilder(this.#adding('arguments', name, declared));
  }

  /** Adds an option, or refines one of the signature's. It takes a value unless its `type` is `boolean`. */
  option<const Name extends string, const Declared extends OptionDefinition = Nothing>(
    name: Name,
    declared?: Exact<Declared, OptionDefinition>,
  ): CommandBuilder<Signature, Arguments, Options & Record<Name, Declared>, Parent, Traits> {
    return new CommandBuilder(this.#adding('options', name, declared));
  }

  /** Finishes the command with the function that does its work. */
  handle(
    handler: (io: IOFor<Typed<Signature, Arguments, Options, Parent, Traits>>) => unknown,
  ): CommandSource<Typed<Signature, Arguments, Options, Parent, Traits>> {
    return withHandler(this.#definition, handler);
  }

  #adding(group: 'arguments' | 'options', name: string, declared: OptionDefinition = {}): Definition {
    const earlier = this.#definition[group] ?? {};
    if (Object.hasOwn(earlier, name))
      refuse(`The command "${this.#definition.signature}" is not valid: the name "${name}" is used twice.`);

    return { ...this.#definition, [group]: { ...earlier, [name]: declared } };
  }
}

/**
 * Starts a command from a name or a signature, to be continued with `.argument()`, `.option()` and `.handle()`.
 * @example
 * ```ts
 * import { buildCommand } from 'cuecard';
 * export default buildCommand('serve')
 *   .option('port', { type: 'integer', default: 3000 })
 *   .handle((io) => io.line(`Port ${io.option('port')}`));
 * ```
 */
export function buildCommand<const Signature extends string = ''>(signature?: Signature): CommandBuilder<Signature> {
  return new CommandBuilder({ signature: signature ?? '' });
}
