import type { InputHTMLAttributes, JSX } from 'preact';
import { useRef } from 'preact/hooks';
import { type Caption, Field } from './field.tsx';

interface TextProps {
  value: string;
  secret?: boolean;
  placeholder?: string;
  onChange: (value: string) => void;
}

type TextareaProps = Omit<TextProps, 'secret'> & { caption: Caption; rows: number };
type TextInputProps = TextProps &
  Pick<InputHTMLAttributes, 'id' | 'aria-label' | 'autoComplete' | 'inputMode' | 'onKeyDown'>;

/** A line of text, taken exactly as it is typed. */
export function TextInput({ secret, onChange, ...attributes }: TextInputProps): JSX.Element {
  // An input hides line breaks, so a value that arrives with one gets a box that shows them, and keeps that box.
  const hasLines = useRef(false);
  hasLines.current ||= !secret && attributes.value.includes('\n');
  if (hasLines.current) {
    const { onKeyDown, ...rest } = attributes;

    return <textarea {...rest} class="input" rows={3} onInput={(event) => onChange(event.currentTarget.value)} />;
  }

  const kind = secret ? ({ type: 'password' } as const) : ({ type: 'text' } as const);

  return (
    <input
      {...kind}
      class="input"
      // Browsers ignore "off" on a password field, and would fill in the saved access token.
      autoComplete={secret ? 'new-password' : 'off'}
      autoCapitalize="off"
      spellcheck={false}
      onInput={(event) => onChange(event.currentTarget.value)}
      {...attributes}
    />
  );
}

export function TextField({ caption, ...input }: TextInputProps & { caption: Caption }): JSX.Element {
  return <Field caption={caption}>{(attributes) => <TextInput {...attributes} {...input} />}</Field>;
}

export function TextareaField({ caption, onChange, ...own }: TextareaProps): JSX.Element {
  return (
    <Field caption={caption}>
      {(attributes) => (
        <textarea {...attributes} {...own} class="input" onInput={(event) => onChange(event.currentTarget.value)} />
      )}
    </Field>
  );
}
