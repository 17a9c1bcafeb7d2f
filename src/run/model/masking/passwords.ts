import type { PromptDescription } from '../../../prompt/description.ts';
import type { Accepted } from '../../../prompt/request.ts';

/** The passwords in an answer: as they were typed, normalized, and transformed unless that made an object of them. */
export function passwordsIn(prompt: PromptDescription, answer: Accepted): unknown[] {
  if (prompt.kind === 'form') return (answer.parts ?? []).flatMap((part) => passwordsIn(part.field, part.answer));

  const { read, value, result } = answer;
  return prompt.kind === 'password' ? [read, value, typeof result === 'object' ? undefined : result] : [];
}
