import type { PromptDescription } from '../../../prompt/description.ts';
import type { Accepted } from '../../../prompt/request.ts';

/** The passwords in a value that has not been checked yet. A validator may print them, and then refuse them. */
export function offeredPasswords(prompt: PromptDescription, raw: unknown): string[] {
  if (prompt.kind === 'password') return typeof raw === 'string' ? [raw] : [];
  if (prompt.kind !== 'form' || typeof raw !== 'object' || raw === null) return [];

  return prompt.fields.flatMap((field) => offeredPasswords(field, (raw as Record<string, unknown>)[field.name]));
}

/** The passwords in an answer: as they were typed, normalized, and transformed unless that made an object of them. */
export function passwordsIn(prompt: PromptDescription, answer: Accepted): unknown[] {
  if (prompt.kind === 'form') return (answer.parts ?? []).flatMap((part) => passwordsIn(part.field, part.answer));

  const { read, value, result } = answer;
  return prompt.kind === 'password' ? [read, value, typeof result === 'object' ? undefined : result] : [];
}
