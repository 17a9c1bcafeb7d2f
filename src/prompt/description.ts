import type { Json } from '../base/json.ts';
import type { CalloutEvent } from '../output/events.ts';

/** What a choice resolves to. */
export type ChoiceValue = string | number;

/** One entry in a prompt's list of options. */
export interface Choice<Value extends ChoiceValue = ChoiceValue> {
  value: Value;
  label: string;
  hint?: string;
  disabled?: boolean;
}

interface Common {
  /** The name that `--answer` uses, such as `project-name` or `project-name#2`. */
  name: string;
  label: string;
  hint?: string;
  placeholder?: string;
  /** Whether an empty answer is refused. A required `confirm` takes only yes. */
  required: boolean;
}

export interface TextDescription extends Common {
  kind: 'text';
  default?: string;
}

/** A password's default is never sent to a front end. An empty answer takes it. */
export interface PasswordDescription extends Common {
  kind: 'password';
}

export interface ConfirmDescription extends Common {
  kind: 'confirm';
  default: boolean;
  yes: string;
  no: string;
  /** Set where it is a box to tick, for a front end that has one. */
  checkbox?: boolean;
}

export interface SelectDescription extends Common {
  kind: 'select';
  options: Choice[];
  default?: ChoiceValue;
}

export interface MultiselectDescription extends Common {
  kind: 'multiselect';
  options: Choice[];
  default: ChoiceValue[];
}

export interface TextareaDescription extends Common {
  kind: 'textarea';
  default?: string;
}

/** Its raw value is a number, or text that spells one. */
export interface NumberDescription extends Common {
  kind: 'number';
  default?: number;
  min?: number;
  max?: number;
  /** The values that are allowed lie this far apart, counted from `min` or else from 0. */
  step?: number;
  integer: boolean;
}

/** Any text. The suggestions come from `search`. `suggest` lists them, and `autocomplete` shows the first as ghost text. */
export interface SuggestDescription extends Common {
  kind: 'suggest' | 'autocomplete';
  default?: string;
}

/** A search result, and also the raw answer: the command repeats `query` to verify that the value is on offer. */
export interface FoundChoice {
  value: ChoiceValue;
  label: string;
  query: string;
}

export interface SearchDescription extends Common {
  kind: 'search';
  default?: FoundChoice;
}

export interface MultisearchDescription extends Common {
  kind: 'multisearch';
  default: FoundChoice[];
}

/** Its raw value is a row's key. */
export interface DatatableDescription extends Common {
  kind: 'datatable';
  /** Empty for a table without a header row. */
  headers: string[];
  rows: { key: ChoiceValue; cells: string[] }[];
  default?: ChoiceValue;
}

/** Dates are written `YYYY-MM-DD`. */
export interface DateDescription extends Common {
  kind: 'date';
  default?: string;
  min?: string;
  max?: string;
}

/** Its raw value is a path in a terminal, and the id of an upload over HTTP. */
export interface FileDescription extends Common {
  kind: 'file';
  /** A path on the command's machine, or the name of the upload that is `chosen`. */
  default?: string;
  /** The file of an earlier answer, as after Back. No value keeps it, and an empty one removes it. */
  chosen?: { name: string; size: number };
  /** Endings of the name, in lower case and with the dot, such as `.csv` or `.tar.gz`. Empty for any file. */
  accept: string[];
  /** The most bytes that an upload may have. */
  maxSize: number;
}

/** Any raw value continues. In a form, it is a note that takes no answer. */
export interface PauseDescription extends Common {
  kind: 'pause';
  tone?: CalloutEvent['tone'];
}

/** A kind that an author has added. A front end without a part for it asks for text. */
export interface CustomDescription extends Common {
  kind: 'custom';
  /** The name that its author gave it. */
  type: string;
  props: Json;
  default?: Json;
  hasBrowserPart: boolean;
}

/** A prompt that takes one value. In a form, its `name` is the field's key. */
export type FieldDescription =
  | TextDescription
  | TextareaDescription
  | PasswordDescription
  | NumberDescription
  | ConfirmDescription
  | SelectDescription
  | MultiselectDescription
  | SuggestDescription
  | SearchDescription
  | MultisearchDescription
  | DatatableDescription
  | DateDescription
  | FileDescription
  | PauseDescription
  | CustomDescription;

/** Its raw value is an object with a raw value for each field. A field that is left out takes its default. */
export interface FormDescription extends Common {
  kind: 'form';
  /** The fields that show while all have their defaults. */
  fields: FieldDescription[];
  /** Whether the fields depend on the values. If so, a front end asks for a `FormReview` after each change. */
  dynamic: boolean;
  /** Whether wrong answers are counted. */
  limitsAttempts: boolean;
  /** The name that `--answer` uses for each field. */
  answerNames: Record<string, string>;
  /** The most bytes that an upload to any of its fields may have. 0 if it has no file field. */
  maxSize: number;
  /** Set when the form is asked again because the command refused its values after they had passed validation. */
  refusal?: FormRefusal;
}

/** What is wrong with a form's values. If `fields` is set, `message` summarises them. */
export interface FormRefusal {
  message: string;
  fields?: Record<string, string>;
}

/** The state of a form for a draft of its values: the visible fields and their problems. */
export interface FormReview {
  /** The visible fields. Each has its valid draft value as its default, except passwords. */
  fields: FieldDescription[];
  /** What is wrong with the values that were given, by field. */
  problems: Record<string, string>;
  /** The valid values as display text, by field. */
  summaries: Record<string, string>;
}

/** Its raw value is `{ approved, comment }`. It is never a form field, as someone else must answer it. */
export interface ApprovalDescription extends Common {
  kind: 'approval';
  /** Who may decide, besides administrators. It is never empty. */
  roles: string[];
}

/** Everything a command can ask, as plain data. Front ends draw it and collect a raw value. */
export type PromptDescription = FieldDescription | FormDescription | ApprovalDescription;

export type PromptKind = PromptDescription['kind'];
