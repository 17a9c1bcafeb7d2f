import type { Message, Messages } from './rules/rule.ts';
import type { StandardSchema } from './schema.ts';

type Validator<Value> = string | StandardSchema | ((value: Value) => Message | Promise<Message>);

/**
 * A rule string such as `required|min:3`, a Standard Schema, a function that returns a message for a wrong value,
 * or a list of these.
 */
export type Validation<Value> = Validator<Value> | readonly Validator<Value>[];

/** What every prompt takes. `Value` is the answer as it is read, and `Result` what `transform` makes of it. */
export interface PromptOptions<Value, Result = Value, Default = Readonly<Value>> {
  label: string;
  /** The name for `--answer`. Defaults to the label in lower case, with hyphens. */
  name?: string | undefined;
  hint?: string | undefined;
  placeholder?: string | undefined;
  default?: NoInfer<Default> | undefined;
  /** Refuses an empty answer. A string is the message to refuse it with. */
  required?: boolean | string | undefined;
  /** Changes the answer before it is checked. */
  normalize?: (value: NoInfer<Value>) => NoInfer<Value>;
  validate?: Validation<NoInfer<Value>> | undefined;
  /** Custom messages by rule name. They may use `:label`, `:value`, and `:1` and `:2` for the rule's parameters. */
  messages?: Messages | undefined;
  /** Changes the answer after it is checked. It runs again when the answer is replayed. */
  transform?: (value: NoInfer<Value>) => Result | Promise<Result>;
  /** How many wrong answers end the prompt with an error. There is no limit by default. */
  attempts?: number | undefined;
}

/** The result of a kind with no empty value, such as `number`. It is `undefined` only with `required: false`. */
export type OrNone<Result, Required> = false extends Required ? Result | undefined : Result;
