// What an input holds when its caller has not given it. The browser's form shows the same, so this needs nothing of Node.
import { booleanOf } from '../prompt/reading.ts';
import type { InputSpec, OptionSpec } from './spec.ts';

/** Adds the values that the given options imply. */
export function addImplied(options: readonly OptionSpec[], given: Map<string, unknown>): void {
  // A Map visits entries that are added during the loop, so an implied option implies others in turn.
  for (const [name, value] of given) {
    const spec = options.find((option) => option.name === name);
    if (!spec || (spec.mode === 'switch' ? booleanOf(value) : value) === false) continue;

    for (const [implied, impliedValue] of Object.entries(spec.implies)) {
      if (!given.has(implied)) given.set(implied, impliedValue);
    }
  }
}

/** What an input's variable holds. An empty one counts as unset. */
export function environmentValue(
  { env: variable, list }: InputSpec,
  env: Readonly<Record<string, string | undefined>>,
): string | string[] | undefined {
  const text = variable && env[variable];
  if (!text) return undefined;

  return list ? text.split(',').map((item) => item.trim()) : text;
}
