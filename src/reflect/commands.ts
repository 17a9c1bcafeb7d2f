// Builds ordinary commands from a shape. It needs neither the parser nor the source.

import { CuecardError } from '../base/errors.ts';
import { withHandler } from '../command/define.ts';
import type { CommandSource, Definition, OptionDefinition } from '../command/definition.ts';
import { hyphenate } from '../command/input-names.ts';
import type { CommandIO } from '../command/io.ts';
import { isCommandName } from '../command/load.ts';
import type { SessionChannel } from '../command/session.ts';
import { currentChannel } from '../output/channel.ts';
import type { CommandInvocation } from '../run/index.ts';
import { isReadable, type Method, type Shape, type Variable } from './description.ts';
import { argumentsFor, assignFields, type GivenInputs, givenTo } from './given.ts';
import { bindArguments, bindOptions, definitionsOf, type InputBinding } from './inputs.ts';
import { overloadArguments } from './overloads.ts';
import { printResult } from './results.ts';
import { handleStack } from './stacks.ts';

/** A class, object or function whose methods can be run as commands. */
export interface Target {
  shape: Shape;
  /** The classes whose instances its methods may return. */
  classes: Shape[];
  /** The constructor's parameters, which every command offers as options. */
  settings: Variable[];
  /** Imports or constructs the object. It is called inside the running command. */
  obtain(given: GivenInputs, invocation: CommandInvocation): object | Promise<object>;
  /** Lets a shell enter a returned object. If it returns true, the value is not printed. */
  enter?(returned: unknown): boolean;
}

const DEBUG_OPTION = { type: 'boolean', description: 'Show the stack of an error' } as const;

/** The method that runs without being named: a function's own, or a lone `invoke`. */
export function directMethod({ methods, kind }: Shape & { kind?: string }): Method | undefined {
  return kind === 'function' || (methods.length === 1 && methods[0]?.name === 'invoke') ? methods[0] : undefined;
}

export function groupOf({ shape }: Target): string {
  return isCommandName(hyphenate(shape.name)) ? hyphenate(shape.name) : 'main';
}

/** One command for each method, under a group unless that is empty. */
export function commandsOf(target: Target, group: string, extra: Definition = {}): CommandSource[] {
  const prefix = group ? `${group}:` : '';
  const taken = new Set<string>();

  return target.shape.methods.flatMap((method) => {
    const names = [...new Set([hyphenate(method.name), method.name])];
    const [name, ...aliases] = names.filter((each) => isCommandName(each) && !taken.has(each));
    for (const each of names) taken.add(each);

    return name
      ? commandOf(target, method, {
          ...extra,
          signature: prefix + name,
          aliases: aliases.map((alias) => prefix + alias),
        })
      : [];
  });
}

export function optionsOf({ shape, settings }: Target): {
  made: InputBinding[];
  fields: InputBinding[];
  all: Record<string, OptionDefinition>;
} {
  const taken = new Set(['help']);
  const made = bindOptions(settings, true, taken);
  const fields = bindOptions(shape.fields, false, taken);
  const debug: Record<string, OptionDefinition> =
    shape.debug === false || taken.has('debug') ? {} : { debug: DEBUG_OPTION };

  return { made, fields, all: { ...definitionsOf([...made, ...fields]), ...debug } };
}

export function commandOf(target: Target, method: Method, extra: Definition): CommandSource {
  const { shape, classes } = target;
  const { made, fields, all: options } = optionsOf(target);
  const parameters = bindArguments(method.parameters, new Set(Object.keys(options)));
  const isDirect = directMethod(shape) === method;
  const words = {
    description: method.description || (isDirect ? shape.description : ''),
    help: method.help || (isDirect ? shape.help : ''),
    examples: method.examples,
  };

  const problem = whyUnrunnable(method);
  if (problem) {
    const anything = { passThrough: true, arguments: { arguments: { list: true, required: false } } };
    return withHandler({ ...words, help: problem, ...anything, ...extra }, () => {
      throw new CuecardError('definition_invalid', problem);
    });
  }

  return reflectedCommand(
    { ...words, arguments: definitionsOf(parameters), options, ...extra },
    shape,
    async (io, invocation) => {
      const changes = givenTo(fields, invocation);
      const values = method.overloads
        ? overloadArguments(method, parameters, invocation)
        : argumentsFor(method.parameters, givenTo(parameters, invocation));
      const instance = await target.obtain(givenTo(made, invocation), invocation);
      const restore = assignFields(instance, changes);

      try {
        const returned: unknown = await Reflect.apply(Reflect.get(instance, method.name), instance, values);
        if (target.enter?.(returned)) return undefined;

        return await printResult(
          returned,
          classes,
          !invocation.caller && invocation.run.attendance.wantsResult ? undefined : io,
        );
      } finally {
        restore();
      }
    },
  );
}

/** Makes a command whose returned number is a result, not an exit code. `debug` controls its stack traces. */
export function reflectedCommand(
  definition: Definition,
  { debug }: Shape,
  work: (io: CommandIO, invocation: CommandInvocation) => Promise<unknown>,
): CommandSource {
  const source = withHandler<Definition, CommandIO>(definition, async (io) => {
    // A cast, not `instanceof`: the run may belong to another copy of this package.
    const invocation = (currentChannel() as SessionChannel).session as CommandInvocation;

    try {
      return await work(io, invocation);
    } catch (error) {
      throw handleStack(error, invocation, debug ?? (invocation.values.debug === true || undefined));
    }
  });

  return Object.assign(source, { returnsData: true });
}

function whyUnrunnable({ name, parameters }: Method): string | undefined {
  const lastRequired = parameters.findLastIndex(({ isOptional }) => !isOptional);
  const blocked = parameters.find(({ type }, index) => index <= lastRequired && !isReadable(type));
  if (!blocked) return undefined;
  if (blocked.type.problem)
    return `${name}() cannot be run: the type of its parameter ${blocked.name} is not known. ${blocked.type.problem}`;

  const problem = `its parameter ${blocked.name} has the type ${blocked.type.name}, which cannot come from text`;
  return `${name}() cannot be run: ${problem}. Use a string, number, bigint, boolean, literal, enum or Date, or make the parameter optional.`;
}
