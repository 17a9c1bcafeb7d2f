import type { JSX } from 'preact';
import type { TextareaDescription } from '../../../prompt/description.ts';
import { TextareaField } from '../../components/text-field.tsx';
import type { ControlProps } from '../control.ts';
import { textOf } from '../draft.ts';

/** Several lines of text. */
export function TextareaControl({ field, caption, draft, onChange }: ControlProps<TextareaDescription>): JSX.Element {
  return (
    <TextareaField
      caption={caption}
      rows={5}
      placeholder={field.placeholder}
      value={textOf(draft)}
      onChange={(raw) => onChange({ raw })}
    />
  );
}
