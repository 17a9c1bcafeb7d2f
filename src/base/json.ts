export type Json = string | number | boolean | null | Json[] | { [key: string]: Json };

const DEEPEST = 64;

/** Changes each piece of text on its way into JSON. Numbers pass through it as their digits. */
type TextFilter = (text: string) => string;

/** Any value as JSON, for people and programs to read. Dates become ISO text, sets lists and bigints digits. */
export function toJson(value: unknown, filter: TextFilter = (text) => text): Json {
  const ancestors = new Set<unknown>();

  function convert(item: unknown): Json {
    if (typeof item === 'boolean') return item;
    if (typeof item === 'string' || typeof item === 'bigint') return filter(String(item));
    if (typeof item === 'number') return convertNumber(item);
    if (typeof item !== 'object' || item === null) return null;
    if (ancestors.has(item)) return '[circular]';
    if (ancestors.size >= DEEPEST) return '[nested too deeply]';

    ancestors.add(item);
    const converted = convertObject(item);
    ancestors.delete(item);

    return converted;
  }

  function convertNumber(number: number): Json {
    const text = filter(String(number));

    return Number.isFinite(number) && text === String(number) ? number : text;
  }

  function convertObject(object: object): Json {
    if (ArrayBuffer.isView(object) || object instanceof ArrayBuffer) return `[${object.byteLength} bytes]`;
    if (Array.isArray(object) || object instanceof Set) return Array.from(object, convert);
    if (object instanceof RegExp || object instanceof URLSearchParams) return convert(String(object));
    if (object instanceof Error) return convert({ name: object.name, message: object.message });
    if ('toJSON' in object && typeof object.toJSON === 'function') return convert(object.toJSON());

    const entries: [unknown, unknown][] = object instanceof Map ? [...object] : Object.entries(object);
    if (entries.some(([key]) => typeof key !== 'string')) return entries.map((entry) => entry.map(convert));

    return Object.fromEntries(entries.map(([key, member]) => [filter(key as string), convert(member)]));
  }

  return convert(value);
}

/** Named values as JSON. The names are the author's own, so they are not filtered. */
export function fieldsToJson(fields: object, filter?: TextFilter): Record<string, Json> {
  return Object.fromEntries(Object.entries(fields).map(([name, value]) => [name, toJson(value, filter)]));
}
