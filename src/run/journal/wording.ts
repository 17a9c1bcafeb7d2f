// An answer counts only for the question that its giver saw. A prompt's fingerprint has its kind and label, and this is
// the rest of its words.

import { createHash } from 'node:crypto';
import type { PromptDescription } from '../../prompt/description.ts';
import type { Accepted } from '../../prompt/request.ts';

/** A digest of an answered prompt: its words, those of its fields, and the labels of what was chosen. */
export function wordingOf(prompt: PromptDescription, accepted: Accepted): string {
  const parts = accepted.parts ?? [{ field: prompt, answer: accepted }];
  const fields = parts.map(({ field, answer }) => [wordsOf(field), 'options' in field ? answer.summary : '']);
  const words = [wordsOf(prompt), fields, accepted.notes?.map(wordsOf)];

  return createHash('sha256').update(JSON.stringify(words)).digest('base64');
}

/** Whether an open prompt reads as it did. Options may come and go, as an answer is checked against them. */
export function readsAlike(before: PromptDescription, now: PromptDescription): boolean {
  if (wordsOf(before) !== wordsOf(now)) return false;
  if (before.kind === 'form' && now.kind === 'form') {
    return (
      before.fields.length === now.fields.length &&
      before.fields.every((field, index) => readsAlike(field, now.fields[index] as PromptDescription))
    );
  }
  if (!('options' in before && 'options' in now)) return true;

  const labels = new Map(before.options.map(({ value, label }) => [value, label]));
  return now.options.every(({ value, label }) => (labels.get(value) ?? label) === label);
}

function wordsOf(prompt: PromptDescription): string {
  return JSON.stringify([prompt.label, prompt.hint, prompt.kind === 'confirm' && [prompt.yes, prompt.no]]);
}
