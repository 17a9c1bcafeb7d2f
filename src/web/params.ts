// Query parameters, headers and the keys of a JSON body. Each has a JSON Schema, and a reader that enforces it.
import { listOf, quote } from '../base/wording.ts';
import { refuseRequest } from './request.ts';
import type { NamedSchemas } from './responses.ts';

export type Schema = { readonly [keyword: string]: unknown };

export interface Param<Value = unknown, IsRequired extends boolean = boolean> {
  schema: Schema;
  required?: IsRequired;
  /** Returns the value for the handler, or throws. In a body, `given` already has the schema's type, or is nullish. */
  read(given: unknown, name: string): Value;
}

export type Params = Record<string, Param>;
export type ValuesOf<Declared> = {
  [Name in keyof Declared]: Declared[Name] extends Param<infer Value> ? Value : never;
};

type Optional<Value> = Param<Value | undefined, false>;
type NumberSchema = Schema & { maximum?: number; default?: number };

export const STRING: Schema = { type: 'string' };

/** Refers to a schema in the OpenAPI document's components. */
export function ref(name: keyof NamedSchemas): Schema {
  return { $ref: `#/components/schemas/${name}` };
}

/** Passes a value on as it was sent. */
export function optional<Value = string>(schema: Schema): Optional<Value> {
  return { schema, read: (given) => (given ?? undefined) as Value | undefined };
}

export function text(schema?: Schema): Optional<string> {
  return optional({ ...STRING, ...schema });
}

/** `what` completes the refusal "… is not". */
export function oneOf<const Choice extends string>(
  choices: readonly Choice[],
  what: string,
  schema?: Schema,
): Optional<Choice> {
  return refine(text({ enum: choices, ...schema }), (given) => {
    if (!given) return undefined;

    const choice = choices.find((each) => each === given);
    return choice ?? refuseRequest(`${quote(given)} is not ${what}. Use ${listOf(choices, 'or')}.`);
  });
}

export function object(description: string): Optional<Record<string, unknown>> {
  return optional({ type: 'object', additionalProperties: {}, description });
}

/** Any JSON value, null included. */
export function anything(description: string): Optional<unknown> {
  return { schema: { description }, read: (given) => given };
}

/** Only `true` turns it on. */
export function flag(description: string): Param<boolean, false> {
  return { schema: { type: 'boolean', description }, read: (given) => given === 'true' };
}

/** A number from 0 up. A larger one than `maximum` counts as `maximum`. */
export function number(schema: NumberSchema): Optional<number> {
  return {
    schema: { type: 'number', ...schema },
    read(given, name) {
      if (!given) return undefined;
      if (!/^\d+(\.\d+)?$/.test(String(given))) refuseRequest(`"${name}" must be a number, 0 or more.`);

      return Math.min(Number(given), schema.maximum ?? Number.MAX_SAFE_INTEGER);
    },
  };
}

/** A whole number from 1 up. */
export function count(schema: NumberSchema & { default: number }): Param<number, false>;
export function count(): Optional<number>;
export function count(schema?: NumberSchema): Optional<number> {
  return refine(number({ type: 'integer', minimum: 1, ...schema }), (value, name) => {
    if (value === undefined) return schema?.default;

    return value < 1 ? refuseRequest(`"${name}" must be 1 or more.`) : Math.floor(value);
  });
}

/** Refuses a missing or empty text with `message`. Without a message, the handler gets '' and decides what that means. */
export function required(param: Optional<string>, message?: string): Param<string, true> {
  return { ...refine(param, (value) => value || (message ? refuseRequest(message) : '')), required: true };
}

/** Adds a check or a conversion to a parameter. */
export function refine<Value, Refined, IsRequired extends boolean>(
  param: Param<Value, IsRequired>,
  convert: (value: Value, name: string) => Refined,
): Param<Refined, IsRequired> {
  return { ...param, read: (given, name) => convert(param.read(given, name), name) };
}
