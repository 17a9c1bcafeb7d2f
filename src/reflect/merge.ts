// Merges the parameters of several overloads into one input.
import { soundsSecret } from '../command/input-names.ts';
import { isReadable, type Variable } from './description.ts';

/** The result accepts what any candidate does. Undefined stands for an overload that lacks the parameter. */
export function mergeVariables(candidates: (Variable | undefined)[]): Variable {
  const present = candidates.filter((each) => each !== undefined);
  const readable = present.filter(({ type }) => isReadable(type));
  const first = (readable[0] ?? present[0]) as Variable;
  const types = readable.map(({ type }) => type);
  const choices = new Map(types.flatMap((type) => type.choices).map((choice) => [choice.text, choice]));
  const isList = types.length > 0 && types.every((type) => type.isList);
  // If only some overloads take a list, it is given as one comma-separated word, so text must be accepted.
  const commas = !isList && types.some((type) => type.isList) ? (['string'] as const) : [];

  return {
    ...first,
    description: present.find(({ description }) => description)?.description ?? '',
    type: {
      ...first.type,
      scalars: [...new Set([...types.flatMap(({ scalars }) => scalars), ...commas])],
      choices: [...choices.values()],
      isList,
    },
    isOptional: candidates.some((each) => !each || each.isOptional),
    isSecret: present.some(({ name, isSecret }) => isSecret || (types.some(takesText) && soundsSecret(name))),
  };
}

/** The settings of a constructor's overloads, one for each name. */
export function mergeByName(overloads: Variable[][]): Variable[] {
  const names = new Set(overloads.flat().map(({ name }) => name));

  return [...names].map((name) => mergeVariables(overloads.map((each) => each.find((one) => one.name === name))));
}

function takesText({ scalars }: Variable['type']): boolean {
  return scalars.includes('string');
}
