import type { StandardSchema } from './schema.ts';

// biome-ignore lint/suspicious/noConfusingVoidType: a validator with nothing to say may simply not return.
type Message = string | undefined | null | void;

/** A rule string such as `required|min:3`, a Standard Schema, or a function that returns a message for a wrong value. */
export type Validation<Value> = string | StandardSchema | ((value: Value) => Message | Promise<Message>);

/** What every prompt takes. `Value` is the answer as it is read, and `Result` what `transform` makes of it. */
export interface PromptOptions<Value, Result = Value> {
  label: string;
  /** The name for `--answer`. Defaults to the label in lower case, with hyphens. */
  name?: string | undefined;
  hint?: string | undefined;
  placeholder?: string | undefined;
  default?: NoInfer<Readonly<Value>> | undefined;
  /** Refuses an empty answer. A string is the message to refuse it with. */
  required?: boolean | string | undefined;
  /** Changes the answer before it is checked. */
  normalize?: (value: NoInfer<Value>) => NoInfer<Value>;
  validate?: Validation<NoInfer<Value>> | undefined;
  /** Changes the answer after it is checked. It runs again when the answer is replayed. */
  transform?: (value: NoInfer<Value>) => Result | Promise<Result>;
  /** How many wrong answers end the prompt with an error. There is no limit by default. */
  attempts?: number | undefined;
}
