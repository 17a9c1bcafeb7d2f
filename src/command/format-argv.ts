import { disguisedOption } from '../base/look-alikes.ts';
import { isOptionWord } from './argv.ts';
import type { CommandSpec, OptionSpec } from './spec.ts';

/** The inverse of `parseArgv`: turns values by name back into a command line. */
export function formatArgv(
  spec: Pick<CommandSpec, 'arguments' | 'options'>,
  values: ReadonlyMap<string, unknown>,
): string[] {
  const options = spec.options.flatMap((option) => formatOption(option, values.get(option.name)));

  // Arguments are positional, so an omitted one before a given one needs a placeholder.
  const count = spec.arguments.findLastIndex(({ name }) => values.get(name) !== undefined) + 1;
  const words = spec.arguments
    .slice(0, count)
    .flatMap((argument) => values.get(argument.name) ?? argument.default ?? '')
    .map(String);
  const needsSeparator = words.some((word) => isOptionWord(word) || disguisedOption(word) !== undefined);

  return needsSeparator ? [...options, '--', ...words] : [...words, ...options];
}

function formatOption({ name, mode }: OptionSpec, value: unknown): string[] {
  if (value === undefined) return [];
  if (mode !== 'value' && typeof value === 'boolean') return [value ? `--${name}` : `--no-${name}`];

  return [value].flat().map((item) => `--${name}=${String(item)}`);
}
