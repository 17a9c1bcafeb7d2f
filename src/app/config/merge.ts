export type Values = Readonly<Record<string, unknown>>;

/** Some of the config, and where it was written. */
export interface Layer {
  source: string;
  values: Values;
}

export function isPlainObject(value: unknown): value is Values {
  return typeof value === 'object' && value !== null && [Object.prototype, null].includes(Object.getPrototypeOf(value));
}

/** Objects are merged key by key. Anything else replaces what was there, unless it is undefined. */
export function merge(lower: unknown, upper: unknown): unknown {
  if (!isPlainObject(lower) || !isPlainObject(upper)) return upper === undefined ? lower : upper;

  const merged = Object.entries(upper).map(([key, value]) => [key, merge(valueAt(lower, [key]), value)]);
  return { ...lower, ...Object.fromEntries(merged) };
}

export function valueAt(values: unknown, path: readonly string[]): unknown {
  return path.reduce(
    (inner, key) => (isPlainObject(inner) && Object.hasOwn(inner, key) ? inner[key] : undefined),
    values,
  );
}

/** An object that has only a value at a path. */
export function nest(path: readonly string[], value: unknown): Values {
  return path.reduceRight((inner, key) => ({ [key]: inner }), value) as Values;
}

/** The paths to all values that are not objects with keys. */
export function leavesOf(value: unknown, path: string[] = []): string[][] {
  const entries = isPlainObject(value) ? Object.entries(value) : [];
  if (entries.length === 0) return value === undefined ? [] : [path];

  return entries.flatMap(([key, inner]) => leavesOf(inner, [...path, key]));
}
