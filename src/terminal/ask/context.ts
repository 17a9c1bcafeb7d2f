import type { Question, Verdict } from '../../prompt/question.ts';
import type { Printer } from '../display/printer.ts';
import type { Input } from '../input/input.ts';

export interface PromptContext {
  question: Question;
  /** Aborts when the question closes. */
  signal: AbortSignal;
  input: Input;
  printer: Printer;
  hasAnswerOption?: boolean | undefined;
}

/** Submits a value. Resolves to the validation error, or to `undefined` once the question has closed. */
export async function refusalOf({ question }: PromptContext, raw: unknown): Promise<string | undefined> {
  // Race with the closing, so that a slow validator does not delay a stop.
  const closed = question.closed.then((): Verdict => ({ accepted: true }));
  const verdict = await Promise.race([question.submit(raw), closed]);
  if (!verdict.accepted) return verdict.message;

  await closed;
  return undefined;
}

export async function startOver({ reset, closed }: Question): Promise<string | undefined> {
  const refusal = await reset?.();
  if (refusal === undefined) await closed;

  return refusal;
}

/** Goes to the previous field or prompt. Resolves to why it cannot, or to `undefined` once the question has closed. */
export async function goBack({ form, back, closed }: Question): Promise<string | undefined> {
  if (!form?.back && !back) return 'There is no field before this one.';

  const refusal = form?.back ? void form.back() : await back?.();
  if (refusal === undefined) await closed;

  return refusal;
}
