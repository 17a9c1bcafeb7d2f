import type { Question, Verdict } from '../../prompt/question.ts';
import type { Printer } from '../display/printer.ts';
import type { Input } from '../input/input.ts';

/** An open question, and the streams that it is asked on. */
export interface PromptContext {
  question: Question;
  /** Aborts when the question closes. */
  signal: AbortSignal;
  input: Input;
  printer: Printer;
}

/** Submits a value, and resolves to the refusal's message or else, once the question has closed, to `undefined`. */
export async function refusalOf({ question }: PromptContext, raw: unknown): Promise<string | undefined> {
  // A run that stops does not wait for a slow validator, so neither does this.
  const closed = question.closed.then((): Verdict => ({ accepted: true }));
  const verdict = await Promise.race([question.submit(raw), closed]);
  if (!verdict.accepted) return verdict.message;

  await closed;
  return undefined;
}

/** Starts the run over. It resolves as `goBack` does. */
export async function startOver({ reset, closed }: Question): Promise<string | undefined> {
  const refusal = await reset?.();
  if (refusal === undefined) await closed;

  return refusal;
}

/** Goes to the field or the prompt before. Resolves to the refusal's message or else, once the question has closed, to `undefined`. */
export async function goBack({ form, back, closed }: Question): Promise<string | undefined> {
  if (!form?.back && !back) return 'There is no field before this one.';

  const refusal = form?.back ? void form.back() : await back?.();
  if (refusal === undefined) await closed;

  return refusal;
}
