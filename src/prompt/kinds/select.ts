import { CuecardError } from '../../errors.ts';
import { quote } from '../../output/wording.ts';
import { ChoiceList, type Choices, type ValueOf } from '../choices.ts';
import type { PromptOptions } from '../options.ts';
import { ask, optionsOf } from '../pipeline.ts';
import { Refusal } from '../reading.ts';

export interface SelectOptions<Options extends Choices = Choices, Result = ValueOf<Options>>
  extends PromptOptions<ValueOf<Options>, Result> {
  options: Options;
}

export interface MultiselectOptions<Options extends Choices = Choices, Result = ValueOf<Options>[]>
  extends PromptOptions<ValueOf<Options>[], Result> {
  options: Options;
}

/** Asks for one of the options, and resolves to its value. */
export async function select<const Options extends Choices, Result = ValueOf<Options>>(
  prompt: SelectOptions<Options, Result>,
): Promise<NoInfer<Result>> {
  const options = optionsOf(prompt);
  const list = new ChoiceList(options.options, options.label);
  if (list.choices.every((choice) => choice.disabled)) {
    throw new CuecardError('prompt_invalid', `The prompt ${quote(options.label)} has no option that can be chosen.`);
  }

  function read(raw: unknown): ValueOf<Options> {
    if (raw === undefined) throw new Refusal('Choose one of the options.');

    return list.readOne(raw) as ValueOf<Options>;
  }

  return ask<ValueOf<Options>, Result>(options, {
    describe: (common) => ({
      kind: 'select',
      ...common,
      required: true,
      options: list.choices,
      default: list.offered(options.default),
    }),
    read,
    reread: (value) => list.readOffered(value) as ValueOf<Options>,
    summarize: (value) => list.labelOf(value),
  });
}

/** Asks for any number of the options, and resolves to their values in the order of the options. */
export async function multiselect<const Options extends Choices, Result = ValueOf<Options>[]>(
  prompt: MultiselectOptions<Options, Result>,
): Promise<NoInfer<Result>> {
  const options = optionsOf(prompt);
  const list = new ChoiceList(options.options, options.label);
  const preselected = (options.default ?? []).flatMap((value) => list.offered(value) ?? []);

  return ask<ValueOf<Options>[], Result>(options, {
    describe: (common) => ({ kind: 'multiselect', ...common, options: list.choices, default: preselected }),
    read: (raw) => list.readMany(raw ?? []) as ValueOf<Options>[],
    reread: (values) => list.readMany(values.map((value) => list.readOffered(value))) as ValueOf<Options>[],
    summarize: (values) => values.map((value) => list.labelOf(value)).join(', '),
    requiredMessage: 'Choose at least one option.',
  });
}
