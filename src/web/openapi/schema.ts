// Building blocks for JSON Schema.

export type Schema = { readonly [keyword: string]: unknown; readonly isOptional?: never };

interface Optional {
  readonly isOptional: true;
  readonly schema: Schema;
}

/** A schema for every key of a type, so that a key which is added to the type does not compile without one. */
export type Properties<Shape> = {
  [Key in keyof Required<Shape>]: Partial<Pick<Shape, Key>> extends Pick<Shape, Key> ? Optional : Schema;
};

/** The rest of a tagged union's member, for each tag. */
type Variants<Union, Tag extends keyof Union, Shared> = {
  [Member in Union as Member[Tag] & string]: Properties<Omit<Member, Tag | keyof Shared>>;
};

export const anything: Schema = {};
export const text: Schema = { type: 'string' };
export const number: Schema = { type: 'number' };
export const integer: Schema = { type: 'integer' };
export const boolean: Schema = { type: 'boolean' };
export const time: Schema = { type: 'string', format: 'date-time' };

export const optional = (schema: Schema): Optional => ({ isOptional: true, schema });
export const nullable = (schema: Schema): Schema => ({ anyOf: [schema, { type: 'null' }] });
export const list = (items: Schema): Schema => ({ type: 'array', items });
export const byName = (values: Schema): Schema => ({ type: 'object', additionalProperties: values });
export const oneOf = (...values: readonly string[]): Schema => ({ type: 'string', enum: values });
export const ref = (name: string): Schema => ({ $ref: `#/components/schemas/${name}` });
export const described = (schema: Schema, description: string): Schema => ({ ...schema, description });

export function object<Shape = Record<never, never>>(
  properties: NoInfer<Properties<Shape>> & Record<string, Schema | Optional>,
): Schema {
  const entries = Object.entries<Schema | Optional>(properties);

  return {
    type: 'object',
    properties: Object.fromEntries(entries.map(([key, each]) => [key, each.isOptional ? each.schema : each])),
    required: entries.flatMap(([key, each]) => (each.isOptional ? [] : key)),
  };
}

/** A tagged union. Every member also has the `shared` keys. */
export function union<Union, Tag extends keyof Union & string, Shared = Record<never, never>>(
  tag: Tag,
  shared: Properties<Shared>,
  variants: Variants<Union, Tag, Shared>,
): Schema {
  const members = Object.entries(variants as Record<string, Record<string, Schema | Optional>>);

  return {
    oneOf: members.map(([name, own]) => ({ title: name, ...object({ [tag]: { const: name }, ...shared, ...own }) })),
  };
}
