import type { JSX } from 'preact';
import { CheckboxesField, CheckboxField, type Option, SelectField } from '../components/choice-fields.tsx';
import type { Caption } from '../components/field.tsx';
import { TextField, TextInput } from '../components/text-field.tsx';
import { humanize } from '../format.ts';
import { words } from '../words.ts';
import { ListField } from './list-field.tsx';
import type { Input, InputValue } from './values.ts';

interface InputFieldProps {
  input: Input;
  /** Undefined while the user has not touched it. */
  value: InputValue | undefined;
  error: string | undefined;
  onChange: (value: InputValue) => void;
}

export function InputField(props: InputFieldProps): JSX.Element {
  const { input } = props;
  const mode = 'mode' in input ? input.mode : 'value';

  switch (mode) {
    case 'switch':
      return <SwitchField {...props} />;
    case 'optional':
      return <OptionalField {...props} />;
    case 'count':
    case 'value':
      return input.list ? <ManyField {...props} /> : <OneField {...props} />;
  }
}

function SwitchField({ input, value, error, onChange }: InputFieldProps): JSX.Element {
  return (
    <CheckboxField caption={captionOf(input, error)} value={Boolean(value ?? input.default)} onChange={onChange} />
  );
}

/** An option that may be given alone, or with a value. */
function OptionalField(props: InputFieldProps): JSX.Element {
  const { input, value, onChange } = props;

  return (
    <div class="optional-field">
      <SwitchField {...props} value={Boolean(value)} onChange={(isOn) => onChange(isOn || '')} />
      {Boolean(value) && (
        <TextInput
          aria-label={words.form.valueOf(humanize(input.name))}
          placeholder={words.form.valueOf(humanize(input.name))}
          secret={input.secret}
          value={typeof value === 'string' ? value : ''}
          onChange={(text) => onChange(text || true)}
        />
      )}
    </div>
  );
}

function OneField({ input, value, error, onChange }: InputFieldProps): JSX.Element {
  const caption = captionOf(input, error);
  const text = typeof value === 'string' ? value : '';
  const fallback = defaultOf(input);
  const options = optionsOf(input);

  if (!options) {
    return (
      <TextField caption={caption} secret={input.secret} placeholder={fallback} value={text} onChange={onChange} />
    );
  }

  return (
    <SelectField
      caption={caption}
      options={options}
      emptyLabel={fallback ?? (input.required ? words.form.choose : words.form.notSet)}
      value={text}
      onChange={(chosen) => onChange(chosen ?? '')}
    />
  );
}

function ManyField({ input, value, error, onChange }: InputFieldProps): JSX.Element {
  const caption = captionOf(input, error, defaultOf(input));
  const items = Array.isArray(value) ? value : [];
  const options = input.choices && optionsOf(input);

  if (options) return <CheckboxesField caption={caption} options={options} value={items} onChange={onChange} />;

  return <ListField caption={caption} secret={input.secret} value={items} onChange={onChange} />;
}

function captionOf(input: Input, error: string | undefined, note?: string): Caption {
  const hint = [input.description, input.env && words.form.readsFrom(input.env), note].filter(Boolean).join(' · ');
  const aside = (
    <>
      {'mode' in input && <code class="flag">--{input.name}</code>}
      {input.required && <span class="required">{words.form.required}</span>}
    </>
  );

  return { label: humanize(input.name), aside, hint, error, required: input.required };
}

function defaultOf(input: Input): string | undefined {
  const text = [input.default ?? []].flat().join(', ');

  return text ? words.form.defaultsTo(text) : undefined;
}

function optionsOf(input: Input): Option<string>[] | undefined {
  if (input.secret) return undefined;
  if (input.choices) return input.choices.map((choice) => ({ value: String(choice), label: String(choice) }));
  if (input.type !== 'boolean') return undefined;

  return [
    { value: 'true', label: words.form.yes },
    { value: 'false', label: words.form.no },
  ];
}
