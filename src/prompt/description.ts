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

/** A password's default stays on the command's side: an empty answer takes it. */
export interface PasswordDescription extends Common {
  kind: 'password';
}

export interface ConfirmDescription extends Common {
  kind: 'confirm';
  default: boolean;
  yes: string;
  no: string;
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

/** Everything a command can ask, as plain data. Front ends draw it and collect a raw value. */
export type PromptDescription =
  TextDescription | PasswordDescription | ConfirmDescription | SelectDescription | MultiselectDescription;

export type PromptKind = PromptDescription['kind'];
