import type { ArgumentDefinition, OptionDefinition } from '../command/definition.ts';
import { hyphenate, soundsSecret } from '../command/input-names.ts';
import { Refusal } from '../prompt/reading.ts';
import type { StandardSchema } from '../prompt/schema.ts';
import { isReadable, type ValueType, type Variable } from './description.ts';
import { readList, readValue } from './values.ts';

/** Binds a parameter or field to the argument or option `key`. */
export interface InputBinding {
  key: string;
  variable: Variable;
  definition: OptionDefinition;
}

const TOO_LATE = '(cannot be given, as it is read during construction)';
const INPUT_NAME = /^[a-z][\w.-]*$/i;

/** Makes an option for each variable, unless its name is taken or is not a valid option name. */
export function bindOptions(variables: Variable[], areRequired: boolean, taken: Set<string>): InputBinding[] {
  const isFree = (name: string): boolean =>
    INPUT_NAME.test(name) && ![name, `no-${name}`, name.replace(/^no-/, '')].some((each) => taken.has(each));

  return variables.flatMap((variable) => {
    const key = hyphenate(variable.name);
    if (!isFree(key)) return [];

    taken.add(key);
    const aliases = [...new Set([...variable.aliases, variable.name])].filter(isFree);
    for (const alias of aliases) taken.add(alias);

    const { type, isOptional } = variable;
    const base = definitionOf(variable, true);
    const isSwitch = base.type === 'boolean' && !type.isList;
    const mayBeTrue = type.scalars.includes('boolean') || type.choices.some(({ value }) => value === true);
    const definition = {
      ...base,
      ...(variable.isReadEarly && { default: undefined, description: `${base.description} ${TOO_LATE}`.trim() }),
      aliases,
      required: areRequired && !isOptional && !isSwitch,
      optionalValue: mayBeTrue && !isSwitch && !type.isList,
    };

    return { key, variable, definition };
  });
}

/** Makes an argument for each parameter. One whose name an option has taken gets the suffix `-value`. */
export function bindArguments(parameters: Variable[], taken: ReadonlySet<string>): InputBinding[] {
  const used = new Set(taken);
  const lastRequired = parameters.findLastIndex(({ isOptional }) => !isOptional);

  return parameters.map((variable, index) => {
    let key = INPUT_NAME.test(hyphenate(variable.name)) ? hyphenate(variable.name) : `argument${index + 1}`;
    while (used.has(key)) key += '-value';
    used.add(key);

    const definition = definitionOf(variable, index === parameters.length - 1);
    const required = index <= lastRequired && isReadable(variable.type);

    return {
      key,
      variable,
      definition: { ...definition, required, default: required ? undefined : definition.default },
    };
  });
}

export function definitionsOf(bindings: InputBinding[]): Record<string, OptionDefinition> {
  return Object.fromEntries(bindings.map(({ key, definition }) => [key, definition]));
}

/** A list that cannot repeat, because it is not the last argument, takes one comma-separated word. */
function definitionOf(variable: Variable, mayRepeat: boolean): ArgumentDefinition {
  const { type, name, description, isSecret } = variable;
  const { scalars, choices } = type;
  const hasCommas = type.isList && !mayRepeat;
  const texts = choices.map(({ text }) => text);
  const only = scalars.length === 1 && choices.length === 0 && !hasCommas ? scalars[0] : undefined;
  const isChoice = scalars.length === 0 && choices.length > 0 && !hasCommas;

  const shown = [variable.default ?? []].flat();
  const isShown = shown.length > 0 && shown.every((text) => !('issues' in check(() => readValue(type, text))));
  const common = {
    description,
    list: type.isList && mayRepeat,
    secret: only !== 'boolean' && (isSecret || (only === 'string' && soundsSecret(name))),
    default: isShown ? (hasCommas ? shown.join(',') : variable.default) : undefined,
  };
  if (only && only !== 'date') return { ...common, type: only };

  const schema = schemaOf(type, hasCommas);
  if (isChoice) return { ...common, type: 'string', choices: texts, schema };

  const unreadable = type.problem ? 'its type is not known' : `${type.name}, which cannot come from text`;
  const accepted = [...scalars, ...texts].join(' or ') || unreadable;
  const note = `(${accepted}${hasCommas ? ', separated by commas' : ''})`;
  return { ...common, description: `${description} ${note}`.trim(), type: 'string', schema, complete: () => texts };
}

function schemaOf(type: ValueType, hasCommas: boolean): StandardSchema {
  function read(text: string): unknown {
    if (type.problem) throw new Refusal(`Its type is not known. ${type.problem}`);
    if (!isReadable(type)) throw new Refusal(`Its type, ${type.name}, cannot come from text. Leave it out.`);

    return hasCommas ? readList(type, text) : readValue(type, text);
  }

  return { '~standard': { validate: (text) => check(() => read(String(text))) } };
}

function check(read: () => unknown): { value: unknown } | { issues: { message: string }[] } {
  try {
    return { value: read() };
  } catch (error) {
    if (error instanceof Refusal) return { issues: [{ message: error.message }] };
    throw error;
  }
}
