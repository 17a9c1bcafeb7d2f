import { dayOf, isDay } from '../../prompt/days.ts';
import type { DateDescription } from '../../prompt/description.ts';
import { boundsInWords } from '../ask/wording.ts';
import { DIM, withSuffix } from '../display/lines.ts';
import { type Editor, edit, editorWith } from './editor.ts';
import { viewEditor } from './editor-view.ts';
import { STEPS } from './number.ts';
import { valueSubmission } from './text.ts';
import type { Widget } from './widget.ts';

type Part = 'year' | 'month' | 'day';

const WEEKDAYS = ['Sunday', 'Monday', 'Tuesday', 'Wednesday', 'Thursday', 'Friday', 'Saturday'];

/** A date, typed or stepped part by part. The first step in an empty field gives `today`. */
export function dateWidget(prompt: DateDescription, today = new Date(dayOf(new Date()))): Widget<Editor> {
  const { min = '0001-01-01', max = '9999-12-31', placeholder = 'YYYY-MM-DD' } = prompt;
  const initial = editorWith(prompt.default ?? '');
  const withinBounds = (date: Date): string =>
    written(new Date(Math.max(Date.parse(min), Math.min(Date.parse(max), date.getTime()))));

  return {
    initial,
    update(editor, key) {
      const steps = STEPS[key.name];
      if (steps === undefined) return edit(editor, key);
      if (editor.text === '') return editorWith(withinBounds(today));

      const date = dateOf(editor.text);
      return date ? { ...editor, text: withinBounds(shifted(date, partAt(editor), steps)) } : editor;
    },
    submission: (editor) => valueSubmission(editor, initial),
    view(editor, room) {
      const body = viewEditor(editor, room, { placeholder });
      const date = dateOf(editor.text);
      if (!date) return body;

      return { ...body, lines: withSuffix(body.lines, { text: `  ${WEEKDAYS[date.getUTCDay()]}`, ...DIM }) };
    },
    help(editor, { upDown }) {
      const stepping = editor.text === '' ? `${upDown} today` : `${upDown} ${partAt(editor)}`;

      return [
        ...boundsInWords(prompt),
        editor.text === '' || dateOf(editor.text) ? stepping : 'YYYY-MM-DD',
        'enter submit',
      ];
    },
  };
}

function written(date: Date): string {
  return date.toISOString().slice(0, 10);
}

/** Dates are held as midnight in UTC, where every day is as long as the next. */
function dateOf(text: string): Date | undefined {
  return isDay(text) ? new Date(text) : undefined;
}

function partAt({ cursor }: Editor): Part {
  if (cursor <= 'YYYY'.length) return 'year';

  return cursor <= 'YYYY-MM'.length ? 'month' : 'day';
}

function shifted(date: Date, part: Part, steps: number): Date {
  const result = new Date(date);
  if (part === 'day') return new Date(result.setUTCDate(date.getUTCDate() + steps));

  result.setUTCMonth(date.getUTCMonth() + (part === 'year' ? 12 * steps : steps));

  // A day that the month lacks has spilled into the next one. Day 0 is the last of the month before.
  if (result.getUTCDate() !== date.getUTCDate()) result.setUTCDate(0);
  return result;
}
