import type { CommandSource, Definition } from './definition.ts';
import type { ArgumentsOf, OptionsOf } from './inference.ts';
import { CommandIO } from './io.ts';

/** The `io` of a command with the given definition. */
export type IOFor<Declared> = CommandIO<ArgumentsOf<Declared>, OptionsOf<Declared>>;

/** What a class that extends `Command(…)` inherits. */
export abstract class PlainCommand<Arguments, Options> extends CommandIO<Arguments, Options> {
  /** Does the work. Returns nothing, an exit code, or other data as the run's result. */
  abstract handle(): unknown;
}

/** What a class that extends `FlowCommand(…)` inherits. */
export abstract class Flow<Arguments, Options> extends CommandIO<Arguments, Options> {
  static readonly isFlow = true;

  /** The names of the step methods, in the order in which they run. */
  abstract promptFlowSteps(): readonly string[];

  /** Define this to let the user start over (it needs `back`). It must undo everything that the flow has done. */
  promptFlowReset?(): unknown;
}

type BaseClass<Instance, Declared> = (abstract new () => Instance) & { readonly definition: Declared };

// TypeScript allows extra keys when it infers from a constraint. This makes a misspelt key a type error.
type Exact<Declared> = Declared & Record<Exclude<keyof Declared, keyof Definition | 'handle'>, never>;

/**
 * The base class for a command with a `handle()` method.
 * @example
 * ```ts
 * import { Command } from 'cuecard';
 * export default class Greet extends Command({ signature: 'greet {name}' }) {
 *   handle() {
 *     this.line(`Hello, ${this.argument('name')}!`);
 *   }
 * }
 * ```
 */
export function Command<const Declared extends Definition>(
  definition: Exact<Declared>,
): BaseClass<PlainCommand<ArgumentsOf<Declared>, OptionsOf<Declared>>, Declared> {
  abstract class Defined extends PlainCommand<ArgumentsOf<Declared>, OptionsOf<Declared>> {
    static readonly definition = definition;
  }

  return Defined;
}

/**
 * The base class for a flow: a recorded command made of steps, whose public fields are its state.
 * @example
 * ```ts
 * import { FlowCommand, text } from 'cuecard';
 * export default class Release extends FlowCommand({ signature: 'release' }) {
 *   version = ''; // State: stored after each step.
 *   promptFlowSteps() {
 *     return ['choose', 'publish'];
 *   }
 *   async choose() {
 *     this.version = await text('Version');
 *   }
 *   async publish() {
 *     await this.exec('npm', ['version', this.version]);
 *   }
 * }
 * ```
 */
export function FlowCommand<const Declared extends Definition>(
  definition: Exact<Declared>,
): BaseClass<Flow<ArgumentsOf<Declared>, OptionsOf<Declared>>, Declared> {
  abstract class Defined extends Flow<ArgumentsOf<Declared>, OptionsOf<Declared>> {
    static readonly definition = definition;
  }

  return Defined;
}

/** The keys of a definition that the types of its inputs depend on. */
export interface Typed<Signature, Arguments, Options, Parent, Traits = []> {
  signature: Signature;
  arguments: Arguments;
  options: Options;
  parent: Parent;
  traits: Traits;
}

/**
 * Defines a command with a `handle(io)` function.
 * @example
 * ```ts
 * import { defineCommand } from 'cuecard';
 * export default defineCommand({
 *   signature: 'greet {name}',
 *   handle: (io) => io.line(`Hello, ${io.argument('name')}!`),
 * });
 * ```
 */
export function defineCommand<
  const Signature extends string = '',
  const Arguments extends Definition['arguments'] = Record<never, never>,
  const Options extends Definition['options'] = Record<never, never>,
  Parent extends CommandSource | undefined = undefined,
  const Traits extends Definition['traits'] = [],
>(
  definition: Omit<Definition, keyof Typed<0, 0, 0, 0>> &
    Partial<Typed<Signature, Arguments, Options, Parent, Traits>> & {
      /** Does the work. Returns nothing, an exit code, or other data as the run's result. */
      handle(io: NoInfer<IOFor<Typed<Signature, Arguments, Options, Parent, Traits>>>): unknown;
    },
): NoInfer<CommandSource<Typed<Signature, Arguments, Options, Parent, Traits>>> {
  const { handle, ...rest } = definition;

  return withHandler(rest, handle);
}

/** Wraps a handler function in a command class. A missing handler is reported only when the command runs. */
export function withHandler<Declared, IO>(
  definition: Definition,
  handle: (io: IO) => unknown,
): CommandSource<Declared> {
  class Defined extends CommandIO {
    static readonly definition = definition as Declared;
    static readonly handler = handle;
  }

  function callHandler(this: IO): unknown {
    return handle(this);
  }

  if (typeof handle === 'function') Object.assign(Defined.prototype, { handle: callHandler });
  return Defined;
}

/** Whether a command's handler is declared `async`. */
export function isAsync(source: CommandSource): boolean {
  const handler: unknown = 'handler' in source ? source.handler : source.prototype.handle;

  return Object.prototype.toString.call(handler) === '[object AsyncFunction]';
}
