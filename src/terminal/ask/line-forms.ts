import { singleLine } from '../../output/escapes.ts';
import { listOf } from '../../output/wording.ts';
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
import type { Question } from '../../prompt/question.ts';
import { END_OF_TEXT, type LineForm, NONE, note, wordsOf } from './line-form.ts';
import { multisearchForm, searchForm } from './line-search.ts';
import { menuOf } from './menu.ts';
import { resultsOf } from './searcher.ts';
import { boundsInWords, defaultInWords } from './wording.ts';

export async function lineFormOf(question: Question): Promise<LineForm> {
  const { prompt } = question;
  const example = note('Example', prompt.placeholder);
  const find = (query: string) => question.search(query);

  switch (prompt.kind) {
    case 'text':
      return oneLine([...example, ...note('Default', prompt.default)]);
    case 'textarea':
      return textareaForm(prompt);
    case 'password':
      return { ...oneLine(['What you type is not shown.']), secret: true };
    case 'number':
      return valueForm(prompt, [
        prompt.integer ? 'a whole number' : 'a number',
        ...boundsInWords(prompt),
        ...stepsOf(prompt),
      ]);
    case 'date':
      return valueForm(prompt, ['a date as YYYY-MM-DD', ...boundsInWords(prompt)]);
    case 'file':
      return valueForm(prompt, [`the path of a ${listOf(prompt.accept, 'or')} file`.replace('  ', ' ')]);
    case 'confirm':
      return confirmForm(prompt);
    case 'select':
      return selectForm(prompt);
    case 'multiselect':
      return multiselectForm(prompt);
    case 'suggest':
    case 'autocomplete': {
      const values = (await resultsOf(find, '')).options.map(({ value }) => value);
      return oneLine([...example, ...note('Suggestions', listOf(values, 'or')), ...note('Default', prompt.default)]);
    }
    case 'search':
      return searchForm(prompt, find);
    case 'multisearch':
      return multisearchForm(prompt, find);
    case 'datatable':
      return datatableForm(prompt);
    case 'pause':
      return oneLine(/\benter\b/i.test(prompt.label) ? [] : ['Press Enter to continue.']);
    case 'custom':
      return oneLine([...example, ...note('Default', defaultInWords(prompt))]);
  }
}

/** A form whose first line is the answer. An empty one takes the default. */
function oneLine(guidance: string[], rawOf = (line: string): unknown => line): LineForm {
  return { guidance, read: (line) => ({ raw: line === '' ? undefined : rawOf(line) }) };
}

function textareaForm(prompt: TextareaDescription): LineForm {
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

function valueForm(prompt: NumberDescription | DateDescription | FileDescription, wanted: string[]): LineForm {
  const canClear = prompt.default !== undefined && !prompt.required;
  const advice = singleLine(`Type ${wanted.join(', ')}${canClear ? `, or ${NONE} for none` : ''}.`);

  return oneLine([advice, ...note('Default', prompt.default?.toString())], (line) =>
    canClear && line.trim() === NONE ? '' : line,
  );
}

function confirmForm({ yes, no, default: agreed }: ConfirmDescription): LineForm {
  return oneLine([singleLine(`Type y for ${yes} or n for ${no}. Default: ${agreed ? yes : no}`)]);
}

function selectForm({ options, default: preferred }: Pick<SelectDescription, 'options' | 'default'>): LineForm {
  const menu = menuOf(options);
  const defaults = preferred === undefined ? [] : [preferred];

  return oneLine(
    [...menu.lines, `Type ${menu.numbered ? 'a number or a name' : 'one of these'}.`, ...menu.note(defaults)],
    (line) => menu.find(line)?.value ?? line,
  );
}

function multiselectForm({ options, default: defaults }: MultiselectDescription): LineForm {
  const menu = menuOf(options);
  const advice = `Type ${menu.numbered ? 'numbers or names' : 'any of these'} with commas between, or ${NONE} for none.`;

  return oneLine([...menu.lines, advice, ...menu.note(defaults)], (line) => {
    // A label may have a comma in it.
    const whole = menu.find(line);
    if (whole) return [whole.value];

    return line.trim() === NONE ? [] : wordsOf(line).map((word) => menu.find(word)?.value ?? word);
  });
}

/** A row goes by its first cell. Each other cell comes with its header, as columns mean nothing when read aloud. */
function datatableForm({ headers, rows, default: preferred }: DatatableDescription): LineForm {
  const options = rows.map(({ key, cells }) => {
    const details = cells.map((cell, column) => (cell && headers[column] ? `${headers[column]}: ${cell}` : cell));

    return { value: key, label: cells[0] || String(key), hint: details.slice(1).filter(Boolean).join(', ') };
  });

  return selectForm({ options, default: preferred });
}
