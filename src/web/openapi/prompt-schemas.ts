import type { Choice, FieldDescription, FormReview, FoundChoice, PromptDescription } from '../../prompt/description.ts';
import type { OpenPrompt } from '../../run/model/record.ts';
import {
  anything,
  boolean,
  byName,
  integer,
  list,
  nullable,
  number,
  object,
  oneOf,
  optional,
  type Properties,
  ref,
  type Schema,
  text,
  union,
} from './schema.ts';

type Common = Pick<PromptDescription, 'name' | 'label' | 'hint' | 'placeholder' | 'required'>;
type Open = Omit<OpenPrompt, keyof PromptDescription>;

const value: Schema = { type: ['string', 'number'] };
const options = list(ref('Choice'));
const found = object<FoundChoice>({ value, label: text, query: text });
const typed = { default: optional(text) };
const common: Properties<Common> = {
  name: text,
  label: text,
  hint: optional(text),
  placeholder: optional(text),
  required: boolean,
};

const FIELDS = {
  text: typed,
  textarea: typed,
  password: {},
  number: {
    default: optional(number),
    min: optional(number),
    max: optional(number),
    step: optional(number),
    integer: boolean,
  },
  confirm: { default: boolean, yes: text, no: text, checkbox: optional(boolean) },
  select: { options, default: optional(value) },
  multiselect: { options, default: list(value) },
  suggest: typed,
  autocomplete: typed,
  search: { default: optional(found) },
  multisearch: { default: list(found) },
  datatable: { headers: list(text), rows: list(object({ key: value, cells: list(text) })), default: optional(value) },
  date: { ...typed, min: optional(text), max: optional(text) },
  file: { ...typed, accept: list(text), maxSize: number },
  pause: { tone: optional(oneOf('info', 'success', 'warning', 'error')) },
  custom: { type: text, props: anything, default: optional(anything), hasBrowserPart: boolean },
};

export const PROMPT_SCHEMAS = {
  Choice: object<Choice>({ value, label: text, hint: optional(text), disabled: optional(boolean) }),
  Field: union<FieldDescription, 'kind', Common>('kind', common, FIELDS),
  Prompt: union<PromptDescription, 'kind', Common & Open>(
    'kind',
    { id: text, ...common, back: optional(object({ refusal: nullable(text) })), reset: optional(boolean) },
    {
      ...FIELDS,
      form: {
        fields: list(ref('Field')),
        dynamic: boolean,
        limitsAttempts: boolean,
        answerNames: byName(text),
        maxSize: integer,
        refusal: optional(object({ message: text, fields: optional(byName(text)) })),
      },
      approval: { roles: list(text) },
    },
  ),
  Review: object<FormReview>({ fields: list(ref('Field')), problems: byName(text), summaries: byName(text) }),
};
