import type { PromptDescription } from '../../../prompt/description.ts';
import { comparableName, numberedName } from '../../../prompt/names.ts';
import type { Numbering } from '../../journal/entries.ts';

/** Tells a run's prompts of one name apart: `item`, then `item#2`. */
export class PromptCounter {
  readonly #occurrences: Map<string, number>;

  /** `occurrences` are those that the journal has already. */
  constructor(occurrences = new Map<string, number>()) {
    this.#occurrences = occurrences;
  }

  /** A form's fields are counted as prompts, under their keys. A replay keeps the numbers that it had. */
  number(prompt: PromptDescription, recorded: Numbering | undefined): Numbering {
    const keys = prompt.kind === 'form' ? Object.keys(prompt.answerNames) : [];
    const fields = keys.map((key): [string, number] => [
      key,
      recorded?.fields?.find(([each]) => each === key)?.[1] ?? this.#count(key),
    ]);
    const occurrence =
      recorded?.occurrence ?? fields.find(([key]) => key === prompt.name)?.[1] ?? this.#count(prompt.name);

    return keys.length > 0 ? { occurrence, fields } : { occurrence };
  }

  #count(name: string): number {
    const occurrence = (this.#occurrences.get(comparableName(name)) ?? 0) + 1;
    this.#occurrences.set(comparableName(name), occurrence);

    return occurrence;
  }
}

/** A prompt under the names that `--answer` uses for it. */
export function numbered(prompt: PromptDescription, { occurrence, fields = [] }: Numbering): PromptDescription {
  const name = numberedName(prompt.name, occurrence);
  if (prompt.kind !== 'form') return { ...prompt, name };

  return {
    ...prompt,
    name,
    answerNames: Object.fromEntries(fields.map(([key, number]) => [key, numberedName(key, number)])),
  };
}
