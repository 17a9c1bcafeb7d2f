import { didYouMean, listOf, quote } from '../../base/wording.ts';
import type { Choices, ValueOf } from '../choices.ts';
import { type ConfirmOptions, confirmRequest } from '../kinds/confirm.ts';
import type { CustomPrompt } from '../kinds/custom.ts';
import { type DatatableOptions, datatableRequest, type KeyOf, type Rows } from '../kinds/datatable.ts';
import { type DateOptions, dateRequest } from '../kinds/date.ts';
import { type FileOptions, fileRequest } from '../kinds/file.ts';
import { type NumberOptions, numberRequest } from '../kinds/number.ts';
import { type MultisearchOptions, multisearchRequest, type SearchOptions, searchRequest } from '../kinds/search.ts';
import { type MultiselectOptions, multiselectRequest, type SelectOptions, selectRequest } from '../kinds/select.ts';
import { type SuggestOptions, suggestRequest } from '../kinds/suggest.ts';
import { passwordRequest, type TextOptions, textareaRequest, textRequest } from '../kinds/text.ts';
import type { OrNone, PromptOptions } from '../options.ts';
import { type FieldRequest, refusePrompt, type Siblings } from '../pipeline.ts';
import type { ChosenFile } from '../request.ts';
import { type CheckboxOptions, checkboxRequest, type InfoOptions, infoRequest } from './plain-fields.ts';

/** The values of the fields before this one. A hidden field, or one without a valid value yet, is undefined. */
export type Earlier = Readonly<Record<string, unknown>>;

interface OptionsByKind {
  text: TextOptions<unknown>;
  textarea: TextOptions<unknown>;
  password: TextOptions<unknown>;
  number: NumberOptions<unknown>;
  confirm: ConfirmOptions<unknown>;
  checkbox: CheckboxOptions;
  select: SelectOptions<Choices, unknown>;
  multiselect: MultiselectOptions<Choices, unknown>;
  suggest: SuggestOptions<unknown>;
  autocomplete: SuggestOptions<unknown>;
  search: SearchOptions<Choices, unknown>;
  multisearch: MultisearchOptions<Choices, unknown>;
  datatable: DatatableOptions<Rows, unknown>;
  date: DateOptions<unknown>;
  file: FileOptions<unknown>;
  info: InfoOptions;
}

type BuiltInField = {
  [Kind in keyof OptionsByKind]: { kind: Kind } & Omit<OptionsByKind[Kind], 'name' | 'attempts'>;
}[keyof OptionsByKind];
type CustomField = { kind: { field: unknown }; props?: unknown } & Omit<
  PromptOptions<never, unknown, unknown>,
  'name' | 'attempts' | 'normalize'
>;

/** The options of a prompt, with its `kind`. It shows only while `when` holds. */
export type FixedField = (BuiltInField | CustomField) & { when?: (earlier: Earlier) => unknown };

/** A field, or a function that makes one from the earlier values. It returns nothing to leave the field out. */
export type Field =
  FixedField | ((earlier: Earlier) => FixedField | undefined | false | Promise<FixedField | undefined | false>);

type Offered<Given> = Given extends { options: infer Options }
  ? ValueOf<Options extends (query: string) => infer Found ? Awaited<Found> : Options>
  : never;

interface ValuesByKind<Given> {
  number: number;
  confirm: boolean;
  checkbox: boolean;
  info: undefined;
  select: Offered<Given>;
  multiselect: Offered<Given>[];
  search: Offered<Given>;
  multisearch: Offered<Given>[];
  datatable: Given extends { rows: infer GivenRows } ? KeyOf<GivenRows> : never;
  file: ChosenFile;
}

type ReadValue<Given> = Given extends { kind: infer Kind }
  ? Kind extends keyof ValuesByKind<Given>
    ? ValuesByKind<Given>[Kind]
    : Kind extends CustomPrompt<infer Value, infer _>
      ? Value
      : string
  : undefined;

type Transformed<Given> = Given extends { transform: (value: never) => infer Result }
  ? Awaited<Result>
  : ReadValue<Given>;

type FixedValue<Given> = Given extends { when: unknown }
  ? Transformed<Given> | undefined
  : Given extends { kind: 'number' | 'date' | 'file' | object; required: infer Required }
    ? OrNone<Transformed<Given>, Required>
    : Transformed<Given>;

/** What a form with these fields resolves to. */
export type FormValues<Fields> = {
  -readonly [Key in keyof Fields]: FixedValue<
    Fields[Key] extends (earlier: never) => infer Made ? Awaited<Made> : Fields[Key]
  >;
} & {};

const REQUEST_BUILDERS: {
  [Kind in keyof OptionsByKind]: (options: OptionsByKind[Kind], siblings: Siblings) => FieldRequest;
} = {
  text: textRequest,
  textarea: textareaRequest,
  password: passwordRequest,
  number: numberRequest,
  confirm: confirmRequest,
  checkbox: checkboxRequest,
  select: selectRequest,
  multiselect: multiselectRequest,
  suggest: (options, siblings) => suggestRequest('suggest', options, siblings),
  autocomplete: (options, siblings) => suggestRequest('autocomplete', options, siblings),
  search: searchRequest,
  multisearch: multisearchRequest,
  datatable: datatableRequest,
  date: dateRequest,
  file: fileRequest,
  info: infoRequest,
};

/** The keys of all fields but `info` notes. A field that is a function counts, as its kind is not known yet. */
export function answerKeysOf(fields: Readonly<Record<string, Field>>): string[] {
  return Object.entries(fields).flatMap(([key, field]) =>
    typeof field !== 'function' && field?.kind === 'info' ? [] : key,
  );
}

export function fieldRequest(formLabel: string, key: string, field: FixedField, siblings: string[]): FieldRequest {
  const { kind, when, ...options } = field ?? {};
  const make = typeof kind === 'string' ? Object.hasOwn(REQUEST_BUILDERS, kind) && REQUEST_BUILDERS[kind] : kind?.field;
  const refuse = (problem: string): never => refusePrompt(formLabel, `has a field ${quote(key)} ${problem}`);

  if (typeof make !== 'function') {
    return refuse(
      `of no known kind.${didYouMean(String(kind), Object.keys(REQUEST_BUILDERS)) || ` Use ${listOf(Object.keys(REQUEST_BUILDERS), 'or')}.`}`,
    );
  }
  if (!options.label) refuse('without a label.');
  if ('name' in options || 'attempts' in options)
    refuse('with a name or attempts. Its key is its name, and attempts count for the whole form.');
  if (when !== undefined && typeof when !== 'function') refuse('whose "when" is not a function.');

  return make({ ...options, name: key }, siblings);
}
