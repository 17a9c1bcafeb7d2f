// SQLite's and MySQL's triggers capture each value as text, prefixed with a letter for its type.
import { integerOf, type Row, type Value } from '../values.ts';

export function untag(tagged: unknown): Value {
  if (tagged === null) return null;

  const [tag, text] = [String(tagged)[0], String(tagged).slice(1)];
  if (tag === 'i') return integerOf(text);
  if (tag === 'r') return Number(text.replace('Inf', 'Infinity'));
  if (tag === 'b') return Buffer.from(text, 'hex');

  return tag === 'u' ? timeOf(text) : text;
}

/** SQLite's row image is a list of objects, because `json_object` takes a limited number of arguments. */
export function untagImage(image: string, missing?: string): Row {
  const entries = [JSON.parse(image) as object | object[]].flat().flatMap(Object.entries);

  return Object.fromEntries(entries.flatMap(([name, tagged]) => (tagged === missing ? [] : [[name, untag(tagged)]])));
}

/** Converts a Unix time to a UTC timestamp, keeping every digit of its fraction. */
function timeOf(seconds: string): string {
  const [whole, fraction] = seconds.split('.');
  const time = new Date(Number(whole) * 1000).toISOString().slice(0, 19).replace('T', ' ');

  return fraction ? `${time}.${fraction}` : time;
}
