import type { JSX } from 'preact';
import type { NumberDescription } from '../../../prompt/description.ts';
import { numberOf, takesWholeNumbers } from '../../../prompt/numbers.ts';
import { TextField } from '../../components/text-field.tsx';
import { words } from '../../words.ts';
import type { ControlProps } from '../control.ts';
import { textOf } from '../draft.ts';

/** A number, sent as it was typed. A number input would hand over nothing for text that it cannot read. */
export function NumberControl({ field, caption, draft, onChange }: ControlProps<NumberDescription>): JSX.Element {
  const text = textOf(draft);
  const range = rangeOf(field);

  // A phone's keypad for digits has neither a minus nor a point.
  const needsOnlyDigits = field.integer && field.min !== undefined && field.min >= 0;

  function press(event: KeyboardEvent): void {
    const typed = text.trim() === '' ? 0 : numberOf(text, takesWholeNumbers(field));
    if ((event.key !== 'ArrowUp' && event.key !== 'ArrowDown') || !Number.isFinite(typed)) return;

    event.preventDefault();
    onChange({ raw: String(stepped(field, typed, event.key === 'ArrowUp' ? 1 : -1)) });
  }

  return (
    <TextField
      caption={{ ...caption, aside: range && <span class="required">{range}</span> }}
      value={text}
      placeholder={field.placeholder}
      inputMode={needsOnlyDigits ? 'numeric' : undefined}
      onChange={(raw) => onChange({ raw })}
      onKeyDown={press}
    />
  );
}

/** The next allowed number in a direction, within the limits. */
function stepped({ min, max, step = 1 }: NumberDescription, from: number, direction: 1 | -1): number {
  // Fifteen digits hide the error of binary fractions, as in 0.1 + 0.2.
  const tidy = (amount: number): number => Number(amount.toPrecision(15));
  const base = min ?? 0;
  const stepsTo = (amount: number): number => Number(((amount - base) / step).toFixed(9));

  const wanted = direction > 0 ? Math.floor(stepsTo(from)) + 1 : Math.ceil(stepsTo(from)) - 1;
  const capped = max === undefined ? wanted : Math.min(wanted, Math.floor(stepsTo(max)));

  return tidy(base + (min === undefined ? capped : Math.max(capped, 0)) * step);
}

/** The limits are written as they have to be typed, which is the same in every language. */
function rangeOf({ min, max }: NumberDescription): string | undefined {
  if (min === undefined) return max === undefined ? undefined : words.number.atMost(String(max));

  return max === undefined ? words.number.atLeast(String(min)) : words.number.between(String(min), String(max));
}
