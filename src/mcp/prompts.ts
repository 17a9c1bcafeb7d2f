// What an agent may see and do of a prompt.
import type { Choice, FieldDescription, PromptDescription } from '../prompt/description.ts';
import type { OpenPrompt } from '../run/model/record.ts';

export const MAX_OPTIONS = 100;

export type Values = Record<string, unknown>;

/** Whether only a person may answer it, in the browser or at a terminal. */
export function isForHumansOnly(prompt: PromptDescription): boolean {
  if (prompt.kind === 'form') return prompt.fields.some(isForHumansOnly);

  return prompt.kind === 'password' || prompt.kind === 'file' || prompt.kind === 'approval';
}

/** Of several open prompts: the one with that id, or else the first that an agent can answer, or else the first. */
export function promptInQuestion(prompts: readonly OpenPrompt[], id?: string): OpenPrompt | undefined {
  return prompts.find((each) => each.id === id) ?? prompts.find((each) => !isForHumansOnly(each)) ?? prompts[0];
}

/** Undefined for a kind that has no fixed list. */
export function choicesOf(field: FieldDescription): Choice[] | undefined {
  if (field.kind === 'datatable') return field.rows.map(({ key, cells }) => ({ value: key, label: cells.join(' · ') }));

  return field.kind === 'select' || field.kind === 'multiselect'
    ? field.options.filter(({ disabled }) => !disabled)
    : undefined;
}

/** The prompt with its options cut to a limit. `moreOptions` counts the rest, which the agent can search for. */
export function shortened(prompt: PromptDescription): object {
  if (prompt.kind === 'form') {
    const { dynamic, limitsAttempts, maxSize, answerNames, fields, ...rest } = prompt;

    return {
      ...rest,
      fields: fields.map((field) => (field.kind === 'pause' ? { ...field, kind: 'info' } : shortened(field))),
    };
  }
  if (!('options' in prompt || 'rows' in prompt)) return prompt;

  const [key, all] = 'rows' in prompt ? ['rows', prompt.rows] : ['options', prompt.options];
  return all.length > MAX_OPTIONS
    ? { ...prompt, [key]: all.slice(0, MAX_OPTIONS), moreOptions: all.length - MAX_OPTIONS }
    : prompt;
}
