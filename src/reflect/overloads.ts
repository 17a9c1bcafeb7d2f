// Chooses the overload that the input fits, and reads the input as that overload's types.

import { CuecardError } from '../base/errors.ts';
import { hyphenate } from '../command/input-names.ts';
import { Refusal } from '../prompt/reading.ts';
import type { CommandInvocation } from '../run/index.ts';
import { type ConstructorParameter, isReadable, type Method, settingsOf, type Variable } from './description.ts';
import { argumentsFor, type GivenInputs } from './given.ts';
import type { InputBinding } from './inputs.ts';
import { readList, readValue } from './values.ts';

/** What to call a method with. The first overload that fits wins, as in TypeScript. */
export function overloadArguments(
  { name, overloads = [] }: Method,
  bindings: InputBinding[],
  { input }: CommandInvocation,
): unknown[] {
  const words = bindings
    .filter(({ key }) => Object.hasOwn(input.given, key))
    .flatMap(({ key, variable }) => (variable.isRest ? input.given[key] : [input.given[key]]));

  for (const parameters of overloads) {
    const fitsCount = words.length <= parameters.length || parameters.at(-1)?.isRest;
    if (!fitsCount || parameters.slice(words.length).some(({ isOptional }) => !isOptional)) continue;

    const given = readAs(
      parameters.slice(0, words.length).map((each, index) => [each, each.isRest ? words.slice(index) : words[index]]),
    );
    if (given) return argumentsFor(parameters, given);
  }

  return refuse(name, overloads);
}

/** The same for a constructor, whose parameters are given by name. */
export function constructorOverload(
  name: string,
  overloads: ConstructorParameter[][],
  merged: GivenInputs,
  { input }: CommandInvocation,
): { parameters: ConstructorParameter[]; given: GivenInputs } {
  const names = [...merged.keys()].map((variable) => variable.name);

  for (const parameters of overloads) {
    const settings = settingsOf(parameters);
    const named = settings.filter((each) => names.includes(each.name));
    const isMissing = (each: Variable): boolean => !each.isOptional && !named.includes(each) && !isSwitch(each);
    const cannotBeMade = (each: ConstructorParameter): boolean =>
      !(each.isOptional || each.service || each.properties || isReadable(each.type));
    if (named.length < names.length || settings.some(isMissing) || parameters.some(cannotBeMade)) continue;

    const given = readAs(named.map((each) => [each, input.given[hyphenate(each.name)]]));
    if (given) return { parameters, given };
  }

  return refuse(`new ${name}`, overloads);
}

function isSwitch({ type }: Variable): boolean {
  return type.scalars.join() === 'boolean' && type.choices.length === 0 && !type.isList;
}

function readAs(pairs: [Variable, unknown][]): GivenInputs | undefined {
  try {
    return new Map(pairs.map(([variable, raw]) => [variable, read(variable, raw)]));
  } catch (error) {
    if (error instanceof Refusal) return undefined;
    throw error;
  }
}

function read({ type }: Variable, raw: unknown): unknown {
  const one = (item: unknown): unknown => readValue(type, item instanceof Date ? item.toISOString() : String(item));
  if (!type.isList && Array.isArray(raw)) throw new Refusal();
  if (!type.isList) return one(raw);

  return Array.isArray(raw) ? raw.map(one) : readList(type, String(raw));
}

function refuse(name: string, overloads: Variable[][]): never {
  const inWords = ({ name: own, type, isRest, isOptional }: Variable): string =>
    `${isRest ? '...' : ''}${own}${isOptional && !isRest ? '?' : ''}: ${type.name}`;
  const lines = overloads.map((parameters) => `  ${name}(${parameters.map(inWords).join(', ')})`);

  throw new CuecardError(
    'input_invalid',
    ['The input fits no overload. Give what one of these takes:', ...lines].join('\n'),
  );
}
