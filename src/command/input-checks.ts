// Checks across all the inputs of one command: their order, name clashes and references.
import { didYouMean, quote } from '../base/wording.ts';
import { type Input, type OptionInput, optionTitle } from './inputs.ts';
import { refuse } from './signature.ts';

export function assertOrder(inputs: Input[]): void {
  for (const [index, input] of inputs.entries()) {
    const previous = inputs[index - 1];
    if (!previous) continue;

    if (previous.spec.list)
      refuse(`the list ${previous.title} must be the last argument, but ${input.title} follows it.`);
    if (input.spec.required && !previous.spec.required) {
      refuse(`the required argument ${input.title} follows the optional ${previous.title}.`);
    }
  }
}

export function assertNoClash(commandArguments: Input[], options: OptionInput[]): void {
  const names = [...commandArguments, ...options].map(({ spec }) => spec.name);
  const flags = options.flatMap(({ spec }) => [spec.name, ...spec.aliases]);
  const clash = repeated(names) ?? repeated(flags);
  if (clash) refuse(`the name ${quote(clash)} is used twice.`);

  const negated = options.find(({ spec }) => spec.mode === 'switch' && flags.includes(`no-${spec.name}`));
  if (negated)
    refuse(`--no-${negated.spec.name} clashes with the switch ${negated.title}, which it already turns off.`);
}

export function assertReferences(own: OptionInput[], all: OptionInput[]): void {
  const names = all.map(({ spec }) => spec.name);

  for (const { spec, title } of own) {
    const unknown = [...spec.conflicts, ...Object.keys(spec.implies)].find((name) => !names.includes(name));
    if (unknown === undefined) continue;

    refuse(`${title} refers to ${optionTitle(unknown)}, which is not an option.${didYouMean(unknown, names, '--')}`);
  }
}

function repeated(names: string[]): string | undefined {
  return names.find((name, index) => names.indexOf(name) !== index);
}
