import { singleLine } from '../../base/escapes.ts';
import type { Choice, ChoiceValue } from '../../prompt/description.ts';
import { note } from './line-prompt.ts';

const MAX_OPTIONS_LISTED = 200;

/** Options as lines of text, with the means to find the one that a typed word stands for. */
export interface Menu {
  numbered: boolean;
  lines: string[];
  note(defaults: ChoiceValue[]): string[];
  find(word: string): Choice | undefined;
}

/**
 * A typed word is matched to the screen: first an option's number, then its label, and only then its value. If a label
 * looks like another option's number, the options are not numbered.
 */
export function menuOf(options: readonly Choice[]): Menu {
  const atPlace = (word: string): Choice | undefined => (/^\d+$/.test(word) ? options[Number(word) - 1] : undefined);
  const numbered = options.every((option) => (atPlace(option.label.trim()) ?? option) === option);

  const lines = options.slice(0, MAX_OPTIONS_LISTED).map(({ label, hint, disabled }, position) => {
    const place = numbered ? `${position + 1}.` : '*';
    return singleLine(`  ${place} ${label}${hint ? ` - ${hint}` : ''}${disabled ? ' (unavailable)' : ''}`);
  });
  if (options.length > lines.length) lines.push(`  and ${options.length - lines.length} more, which you can name.`);

  return {
    numbered,
    lines,
    note(defaults) {
      const values = new Set(defaults);
      const labels = options.filter(({ value }) => values.has(value)).map(({ label }) => label);

      return note('Default', labels.join(', '));
    },
    find(word) {
      const name = word.trim();
      const [labelled, rival] = options.filter(({ label }) => label.trim() === name);

      return (numbered ? atPlace(name) : undefined) ?? (rival ? undefined : labelled);
    },
  };
}
