interface SchemaIssue {
  readonly message: string;
  readonly path?: readonly (PropertyKey | { readonly key: PropertyKey })[] | undefined;
}

type SchemaResult<Output> =
  { readonly value: Output; readonly issues?: undefined } | { readonly issues: readonly SchemaIssue[] };

/** The part of Standard Schema that Cuecard uses. Zod, Valibot and ArkType schemas all fit. */
export interface StandardSchema<Output = unknown> {
  readonly '~standard': {
    readonly validate: (value: unknown) => SchemaResult<Output> | Promise<SchemaResult<Output>>;
    readonly types?: { readonly output: Output } | undefined;
  };
}

export function isSchema(value: unknown): value is StandardSchema {
  // ArkType's schemas are functions.
  return (typeof value === 'object' || typeof value === 'function') && value !== null && '~standard' in value;
}

/** The schema's output for a value, or the message of its first issue. */
export async function applySchema(
  schema: StandardSchema,
  value: unknown,
): Promise<{ value: unknown } | { problem: string }> {
  const result = await schema['~standard'].validate(value);

  return result.issues ? { problem: result.issues[0]?.message ?? 'This value is not valid.' } : { value: result.value };
}
