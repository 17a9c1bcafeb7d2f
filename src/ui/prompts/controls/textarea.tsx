import type { JSX } from 'preact';
import type { TextareaDescription } from '../../../prompt/description.ts';
import { Field } from '../../components/field.tsx';
import type { ControlProps } from '../control.ts';
import { textOf } from '../draft.ts';

/** Several lines of text. */
export function TextareaControl({ field, caption, draft, onChange }: ControlProps<TextareaDescription>): JSX.Element {
  return (
    <Field caption={caption}>
      {(attributes) => (
        <textarea
          {...attributes}
          class="input"
          rows={5}
          placeholder={field.placeholder}
          value={textOf(draft)}
          onInput={(event) => onChange({ raw: event.currentTarget.value })}
        />
      )}
    </Field>
  );
}
