import { singleLine } from '../../base/escapes.ts';
import { splitList } from '../../base/text.ts';
import { listOf } from '../../base/wording.ts';
import type {
  ConfirmDescription,
  DatatableDescription,
  DateDescription,
  FileDescription,
  MultiselectDescription,
  NumberDescription,
  SelectDescription,
  TextareaDescription,
} from '../../prompt/description.ts';
import { jsonListIn } from '../../prompt/lists.ts';
import type { Question } from '../../prompt/question.ts';
import { END_OF_TEXT, type LinePrompt, NONE, note } from './line-prompt.ts';
import { multisearchPrompt, searchPrompt } from './line-search.ts';
import { menuOf } from './menu.ts';
import { resultsOf } from './searcher.ts';
import { boundsInWords, defaultInWords, goesOn, PAUSE_ADVICE } from './wording.ts';

export async function linePromptOf(question: Question): Promise<LinePrompt> {
  const { prompt } = question;
  const example = note('Example', prompt.placeholder);
  const find = (query: string) => question.search(query);

  switch (prompt.kind) {
    case 'text':
      return oneLine([...example, ...note('Default', prompt.default)]);
    case 'textarea':
      return textareaPrompt(prompt);
    case 'password':
      return { ...oneLine(['What you type is not shown.']), secret: true };
    case 'number':
      return valuePrompt(prompt, [
        prompt.integer ? 'a whole number' : 'a number',
        ...boundsInWords(prompt),
        ...stepsOf(prompt),
      ]);
    case 'date':
      return valuePrompt(prompt, ['a date as YYYY-MM-DD', ...boundsInWords(prompt)]);
    case 'file':
      return valuePrompt(prompt, [`the path of a ${listOf(prompt.accept, 'or')} file`.replace('  ', ' ')]);
    case 'confirm':
      return confirmPrompt(prompt);
    case 'select':
      return selectPrompt(prompt);
    case 'multiselect':
      return multiselectPrompt(prompt);
    case 'suggest':
    case 'autocomplete': {
      const values = (await resultsOf(find, '')).options.map(({ value }) => value);
      return oneLine([...example, ...note('Suggestions', listOf(values, 'or')), ...note('Default', prompt.default)]);
    }
    case 'search':
      return searchPrompt(prompt, find);
    case 'multisearch':
      return multisearchPrompt(prompt, find);
    case 'datatable':
      return datatablePrompt(prompt);
    case 'pause':
      return {
        guidance: /\benter\b/i.test(prompt.label) ? [] : ['Press Enter to continue.'],
        read: (line) => (goesOn(line) ? { raw: undefined } : { problem: PAUSE_ADVICE }),
      };
    case 'custom':
      return oneLine([...example, ...note('Default', defaultInWords(prompt))]);
  }
}

/** A prompt that takes one line. An empty line takes the default. */
function oneLine(guidance: string[], rawOf = (line: string): unknown => line): LinePrompt {
  return { guidance, read: (line) => ({ raw: line === '' ? undefined : rawOf(line) }) };
}

function textareaPrompt(prompt: TextareaDescription): LinePrompt {
  const lines: string[] = [];

  return {
    guidance: [
      `Type any number of lines, then a line with only a full stop (${END_OF_TEXT}).`,
      ...note('Example', prompt.placeholder),
      ...note('Default', prompt.default),
    ],
    isUnderWay: () => lines.length > 0,
    read(line) {
      if (line === END_OF_TEXT) return { raw: lines.length > 0 ? lines.splice(0).join('\n') : undefined };

      lines.push(line);
      return { lines: [] };
    },
  };
}

function stepsOf({ step }: NumberDescription): string[] {
  return step === undefined ? [] : [`in steps of ${step}`];
}

function valuePrompt(prompt: NumberDescription | DateDescription | FileDescription, wanted: string[]): LinePrompt {
  const canClear = prompt.default !== undefined && !prompt.required;
  const advice = singleLine(`Type ${wanted.join(', ')}${canClear ? `, or ${NONE} for none` : ''}.`);

  return oneLine([advice, ...note('Default', prompt.default?.toString())], (line) =>
    canClear && line.trim() === NONE ? '' : line,
  );
}

function confirmPrompt({ yes, no, default: agreed }: ConfirmDescription): LinePrompt {
  return oneLine([singleLine(`Type y for ${yes} or n for ${no}. Default: ${agreed ? yes : no}`)]);
}

function selectPrompt({ options, default: preferred }: Pick<SelectDescription, 'options' | 'default'>): LinePrompt {
  const menu = menuOf(options);
  const defaults = preferred === undefined ? [] : [preferred];

  return oneLine(
    [...menu.lines, `Type ${menu.numbered ? 'a number or a name' : 'one of these'}.`, ...menu.note(defaults)],
    (line) => menu.find(line)?.value ?? line,
  );
}

function multiselectPrompt({ options, default: defaults }: MultiselectDescription): LinePrompt {
  const menu = menuOf(options);
  const advice = `Type ${menu.numbered ? 'numbers or names' : 'any of these'} with commas between, or ${NONE} for none.`;

  return oneLine([...menu.lines, advice, ...menu.note(defaults)], (line) => {
    // A label may have a comma in it.
    const whole = menu.find(line);
    if (whole) return [whole.value];

    if (line.trim() === NONE) return [];

    const words = jsonListIn(line) ?? splitList(line);
    const hasCommas = options.some(({ label }) => label.includes(',') && line.includes(label));
    // The command's side then says how to give such options.
    if (hasCommas && !words.every((word) => menu.find(word))) return line;

    return words.map((word) => menu.find(word)?.value ?? word);
  });
}

/** A row is named by its first cell. The others get their headers, as a screen reader cannot convey columns. */
function datatablePrompt({ headers, rows, default: preferred }: DatatableDescription): LinePrompt {
  const options = rows.map(({ key, cells }) => {
    const details = cells.map((cell, column) => (cell && headers[column] ? `${headers[column]}: ${cell}` : cell));

    return { value: key, label: cells[0] || String(key), hint: details.slice(1).filter(Boolean).join(', ') };
  });

  return selectPrompt({ options, default: preferred });
}
