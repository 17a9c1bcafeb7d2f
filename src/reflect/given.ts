import { CuecardError } from '../base/errors.ts';
import type { CommandInvocation } from '../run/index.ts';
import type { Variable } from './description.ts';
import type { InputBinding } from './inputs.ts';

/** The inputs that the user gave. For the others, the code's own defaults apply. */
export type GivenInputs = ReadonlyMap<Variable, unknown>;

export function givenTo(bindings: InputBinding[], { input }: CommandInvocation): GivenInputs {
  const isGiven = ({ key }: InputBinding): boolean => Object.hasOwn(input.given, key);

  const late = bindings.find((binding) => binding.variable.isReadEarly && isGiven(binding));
  if (late) {
    const { name } = late.variable;
    const problem = `--${late.key} would come too late: ${name} is read during construction, and fields are set after it.`;
    throw new CuecardError(
      'input_invalid',
      `${problem} Make ${name} a parameter of the constructor, and give it when the object is made.`,
    );
  }

  return new Map(bindings.filter(isGiven).map(({ key, variable }) => [variable, input.values[key]]));
}

/** What to call a function with. What was not given is left undefined, so that the function's own default applies. */
export function argumentsFor(parameters: Variable[], given: GivenInputs): unknown[] {
  const values = parameters.flatMap((parameter): unknown[] => {
    if (parameter.isRest) return (given.get(parameter) ?? []) as unknown[];

    return [given.has(parameter) ? given.get(parameter) : absentValue(parameter)];
  });

  return values.slice(0, values.findLastIndex((value) => value !== undefined) + 1);
}

/** The value of a variable that was not given. A required one can only be a switch, so it is false. */
export function absentValue({ type, isOptional, hasDefault }: Variable): unknown {
  if (!isOptional) return false;

  return type.empty === 'null' && !hasDefault ? null : undefined;
}

/** Sets fields for one command. The returned function restores them, except those that the command changed. */
export function assignFields(instance: object, given: GivenInputs): () => void {
  const changes = [...given].map(([{ name }, value]) => {
    const before: unknown = Reflect.get(instance, name);
    Object.assign(instance, { [name]: value });

    return { name, before, after: Reflect.get(instance, name) as unknown };
  });

  return () => {
    for (const { name, before, after } of changes) {
      if (!Object.is(before, after) && Object.is(Reflect.get(instance, name), after))
        Reflect.set(instance, name, before);
    }
  };
}
