import type { NumberDescription } from '../../prompt/description.ts';
import { numberOf, takesWholeNumbers } from '../../prompt/numbers.ts';
import { boundsInWords } from '../ask/wording.ts';
import { type Editor, edit, editorWith } from './editor.ts';
import { viewEditor } from './editor-view.ts';
import { valueSubmission } from './text.ts';
import type { Widget } from './widget.ts';

/** How many steps each key takes. */
export const STEPS: Partial<Record<string, number>> = {
  up: 1,
  'ctrl+p': 1,
  down: -1,
  'ctrl+n': -1,
  pageup: 10,
  pagedown: -10,
};

const MAX_DECIMALS = 100;

/** A number, typed or stepped. What is typed goes as text, so that the command's side says what is wrong with it. */
export function numberWidget(prompt: NumberDescription): Widget<Editor> {
  const initial = editorWith(String(prompt.default ?? ''));

  return {
    initial,
    update(editor, key) {
      const steps = STEPS[key.name];
      if (steps === undefined) return edit(editor, key);

      const typed = numberOf(editor.text, takesWholeNumbers(prompt));
      const value = editor.text.trim() === '' ? stepped(0, 0, prompt) : stepped(typed, steps, prompt);
      return Number.isFinite(value) ? editorWith(String(value)) : editor;
    },
    submission: (editor) => valueSubmission(editor, initial),
    view: (editor, room) => viewEditor(editor, room, { placeholder: prompt.placeholder }),
    help: (_editor, symbols) => [...boundsInWords(prompt), `${symbols.upDown} step`, 'enter submit'],
  };
}

/** Moves by some steps along the allowed values, and stops at `min` or `max`. */
function stepped(value: number, steps: number, prompt: NumberDescription): number {
  const { min = -Infinity, max = Infinity, integer } = prompt;
  if (!Number.isFinite(value)) return value;

  if (prompt.step === undefined && !integer) {
    return Math.max(min, Math.min(max, rounded(value + steps, [value])));
  }

  const step = prompt.step ?? 1;
  const origin = prompt.step === undefined ? 0 : (prompt.min ?? 0);

  // In binary, 0.3 is not quite three steps of 0.1.
  const placeOf = (amount: number): number => Number(((amount - origin) / step).toFixed(6));
  const from = steps > 0 ? Math.floor(placeOf(value)) : Math.ceil(placeOf(value));
  const place = Math.max(Math.ceil(placeOf(min)), Math.min(Math.floor(placeOf(max)), from + steps));

  return rounded(origin + place * step, [origin, step]);
}

/** Rounds a sum to as many decimals as its terms have, to remove floating-point noise. */
function rounded(sum: number, terms: number[]): number {
  const decimals = terms.map((term) => {
    const [digits = '', exponent = '0'] = String(term).split('e');
    return (digits.split('.')[1]?.length ?? 0) - Number(exponent);
  });

  return Number(sum.toFixed(Math.min(MAX_DECIMALS, Math.max(0, ...decimals))));
}
