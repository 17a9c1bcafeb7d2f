import { ChoiceList, type Choices, type ValueOf } from '../choices.ts';
import type { ChoiceValue } from '../description.ts';
import type { PromptOptions } from '../options.ts';
import { buildRequest, type FieldRequest, optionsOf, refusePrompt, type Siblings } from '../pipeline.ts';
import { Refusal } from '../reading.ts';
import { sendRequest } from '../request.ts';

export interface SelectOptions<Options extends Choices = Choices, Result = ValueOf<Options>>
  extends PromptOptions<ValueOf<Options>, Result> {
  options: Options;
}

export interface MultiselectOptions<Options extends Choices = Choices, Result = ValueOf<Options>[]>
  extends PromptOptions<ValueOf<Options>[], Result> {
  options: Options;
}

const KEYS = { options: ['list', 'object'] } as const;

/**
 * Asks for one of the options, and resolves to its value.
 * @example
 * ```ts
 * import { select } from 'cuecard';
 * const target = await select({ label: 'Target', options: { test: 'Staging', live: 'Production' } });
 * ```
 */
export function select<const Options extends Choices, Result = ValueOf<Options>>(
  prompt: SelectOptions<Options, Result>,
): Promise<NoInfer<Result>> {
  return sendRequest(() => selectRequest(optionsOf(prompt) as unknown as SelectOptions));
}

/** Asks for any number of the options, and resolves to their values in the order of the options. */
export function multiselect<const Options extends Choices, Result = ValueOf<Options>[]>(
  prompt: MultiselectOptions<Options, Result>,
): Promise<NoInfer<Result>> {
  return sendRequest(() => multiselectRequest(optionsOf(prompt) as unknown as MultiselectOptions));
}

export function selectRequest(options: SelectOptions<Choices, unknown>, siblings?: Siblings): FieldRequest {
  return buildRequest<ChoiceValue>(options, siblings, () => {
    const list = new ChoiceList(options.options, options.label);
    if (list.choices.every((choice) => choice.disabled))
      refusePrompt(options.label, 'has no option that can be chosen.');

    return {
      keys: KEYS,
      describe: (common) => ({
        kind: 'select',
        ...common,
        required: true,
        options: list.choices,
        default: list.offered(options.default),
      }),
      read(raw) {
        if (raw === undefined) throw new Refusal('Choose one of the options.');
        return list.readOne(raw);
      },
      reread: (value) => list.readOffered(value),
      summarize: (value) => list.labelOf(value),
    };
  });
}

export function multiselectRequest(options: MultiselectOptions<Choices, unknown>, siblings?: Siblings): FieldRequest {
  return buildRequest<ChoiceValue[]>(options, siblings, () => {
    const list = new ChoiceList(options.options, options.label);
    const preselected = [options.default ?? []].flat().flatMap((value) => list.offered(value) ?? []);

    return {
      keys: KEYS,
      describe: (common) => ({ kind: 'multiselect', ...common, options: list.choices, default: preselected }),
      read: (raw) => list.readMany(raw ?? []),
      reread: (values) => list.readMany(values.map((value) => list.readOffered(value))),
      keepOffered: async (values) => values.flatMap((value) => list.offered(value) ?? []),
      summarize: (values) => values.map((value) => list.labelOf(value)).join(', '),
      requiredMessage: 'Choose at least one option.',
    };
  });
}
