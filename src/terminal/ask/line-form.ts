import { singleLine } from '../../output/escapes.ts';
import type {
  Choice,
  ChoiceValue,
  ConfirmDescription,
  MultiselectDescription,
  PromptDescription,
  SelectDescription,
} from '../../prompt/description.ts';

/** How one kind of prompt is asked in line mode. */
interface LineForm {
  /** The lines between the label and the answer. */
  guidance: string[];
  secret?: boolean;
  /** The raw value that a line stands for. */
  read(line: string): unknown;
}

const MOST_OPTIONS_LISTED = 200;
const NONE = '-';

const asTyped = (line: string): string => line;

export function lineFormOf(prompt: PromptDescription): LineForm {
  switch (prompt.kind) {
    case 'text':
      return { guidance: [...note('Example', prompt.placeholder), ...note('Default', prompt.default)], read: asTyped };
    case 'password':
      return { guidance: ['What you type is not shown.'], secret: true, read: asTyped };
    case 'confirm':
      return confirmForm(prompt);
    case 'select':
      return selectForm(prompt);
    case 'multiselect':
      return multiselectForm(prompt);
  }
}

function note(name: string, text: string | undefined): string[] {
  return text ? [`${name}: ${singleLine(text)}`] : [];
}

function confirmForm({ yes, no, default: agreed }: ConfirmDescription): LineForm {
  return { guidance: [singleLine(`Type y for ${yes} or n for ${no}. Default: ${agreed ? yes : no}`)], read: asTyped };
}

function selectForm({ options, default: preferred }: SelectDescription): LineForm {
  const menu = menuOf(options);
  const defaults = preferred === undefined ? [] : [preferred];

  return {
    guidance: [...menu.lines, `Type ${menu.numbered ? 'a number or a name' : 'one of these'}.`, ...menu.note(defaults)],
    read: (line) => menu.find(line)?.value ?? line,
  };
}

function multiselectForm({ options, default: defaults }: MultiselectDescription): LineForm {
  const menu = menuOf(options);
  const advice = `Type ${menu.numbered ? 'numbers or names' : 'any of these'} with commas between, or ${NONE} for none.`;

  return {
    guidance: [...menu.lines, advice, ...menu.note(defaults)],
    read(line) {
      // A label may have a comma in it.
      const whole = menu.find(line);
      if (whole) return [whole.value];
      if (line.trim() === NONE) return [];

      const words = line.split(',').filter((word) => word.trim() !== '');
      return words.map((word) => menu.find(word)?.value ?? word.trim());
    },
  };
}

interface Menu {
  numbered: boolean;
  lines: string[];
  note(defaults: ChoiceValue[]): string[];
  find(word: string): Choice | undefined;
}

/**
 * A number means what the screen shows: an option's place or its label, and its value only after those.
 * Where a label could be taken for another option's place, the options are not numbered.
 */
function menuOf(options: Choice[]): Menu {
  const atPlace = (word: string): Choice | undefined => (/^\d+$/.test(word) ? options[Number(word) - 1] : undefined);
  const numbered = options.every((option) => (atPlace(option.label.trim()) ?? option) === option);

  const lines = options.slice(0, MOST_OPTIONS_LISTED).map(({ label, hint, disabled }, position) => {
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
