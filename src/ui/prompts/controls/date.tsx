import type { JSX } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import type { DateDescription } from '../../../prompt/description.ts';
import { Field } from '../../components/field.tsx';
import type { ControlProps } from '../control.ts';
import { textOf } from '../draft.ts';

// The browser gives no text for a half-filled date. This is sent in its place, to be refused like any wrong date.
const INCOMPLETE = '????-??-??';

/** A day, in the browser's own picker. */
export function DateControl({ field, caption, draft, onChange }: ControlProps<DateDescription>): JSX.Element {
  const input = useRef<HTMLInputElement>(null);
  const text = textOf(draft);

  // Not bound as `value`: setting that wipes the parts that have been typed.
  useLayoutEffect(() => {
    if (!input.current || entered(input.current) === text) return;

    if (text === INCOMPLETE) onChange({ raw: '' });
    else input.current.value = text;
  }, [text]);

  function read(): void {
    if (input.current && entered(input.current) !== text) onChange({ raw: entered(input.current) });
  }

  return (
    <Field caption={caption}>
      {(attributes) => (
        <input
          {...attributes}
          ref={input}
          type="date"
          class="input"
          min={field.min}
          max={field.max ?? '9999-12-31'}
          // No input event tells of a change between empty and half-filled.
          onInput={read}
          onKeyDown={read}
          onKeyUp={read}
          onBlur={read}
        />
      )}
    </Field>
  );
}

function entered(input: HTMLInputElement): string {
  return input.validity.badInput ? INCOMPLETE : input.value;
}
