import type { JSX } from 'preact';
import { CheckboxesField, CheckboxField, type Option, SelectField } from '../components/choice-fields.tsx';
import type { Caption } from '../components/field.tsx';
import { TextField, TextInput } from '../components/text-field.tsx';
import { humanize } from '../format.ts';
import { words } from '../words.ts';
import { ListField } from './list-field.tsx';
import { type Fallback, type Input, type InputValue, modeOf } from './values.ts';

interface InputFieldProps {
  input: Input;
  /** Undefined while the user has not touched it. */
  value: InputValue | undefined;
  fallback: Fallback | undefined;
  error: string | undefined;
  onChange: (value: InputValue) => void;
}

/** The control for an argument or option. Until it is touched, it shows what the command would get. */
export function InputField(props: InputFieldProps): JSX.Element {
  switch (modeOf(props.input)) {
    case 'switch':
      return <SwitchField {...props} />;
    case 'optional':
      return <OptionalField {...props} />;
    case 'count':
    case 'value':
      return props.input.list ? <ManyField {...props} /> : <OneField {...props} />;
  }
}

function SwitchField(props: InputFieldProps): JSX.Element {
  const { value, fallback, onChange } = props;

  return <CheckboxField caption={captionOf(props)} value={Boolean(value ?? fallback?.value)} onChange={onChange} />;
}

/** An option that may be given alone, or with a value. */
function OptionalField(props: InputFieldProps): JSX.Element {
  const { input, value, fallback, onChange } = props;
  const label = words.form.valueOf(humanize(input.name));
  const shown = value ?? fallback?.value ?? fallback?.source === 'environment';
  const isHidden = value === undefined && fallback?.value === undefined;

  return (
    <div class="optional-field">
      <SwitchField {...props} value={Boolean(shown)} />
      {Boolean(shown) && (
        <TextInput
          aria-label={label}
          placeholder={isHidden ? fallbackInWords(props) : label}
          secret={input.secret}
          value={typeof shown === 'string' ? shown : ''}
          onChange={(text) => onChange(text || true)}
        />
      )}
    </div>
  );
}

function OneField(props: InputFieldProps): JSX.Element {
  const { input, value, onChange } = props;
  const caption = captionOf(props);
  const text = typeof value === 'string' ? value : '';
  const whenEmpty = fallbackInWords(props);
  const options = optionsOf(input);

  if (!options) {
    return (
      <TextField caption={caption} secret={input.secret} placeholder={whenEmpty} value={text} onChange={onChange} />
    );
  }

  return (
    <SelectField
      caption={caption}
      options={options}
      emptyLabel={whenEmpty ?? (input.required ? words.form.choose : words.form.notSet)}
      value={text}
      onChange={(chosen) => onChange(chosen ?? '')}
    />
  );
}

function ManyField(props: InputFieldProps): JSX.Element {
  const { input, value, fallback, onChange } = props;
  const caption = captionOf(props);
  const shown = value ?? fallback?.value;
  const items = Array.isArray(shown) ? shown : [];
  const options = input.choices && optionsOf(input);

  if (options) return <CheckboxesField caption={caption} options={options} value={items} onChange={onChange} />;

  return (
    <ListField
      caption={caption}
      secret={input.secret}
      placeholder={fallback?.value || items.some(Boolean) ? undefined : fallbackInWords(props)}
      value={items}
      onChange={onChange}
    />
  );
}

function captionOf(props: InputFieldProps): Caption {
  const { input, error } = props;
  const hint = [input.description, noteOnVariable(props)].filter(Boolean).join(' · ');
  const aside = (
    <>
      {'mode' in input && <code class="flag">--{input.name}</code>}
      {input.required && <span class="required">{words.form.required}</span>}
    </>
  );

  return { label: humanize(input.name), aside, hint, error, required: input.required };
}

/** A box without a tick is not empty but off, so its note says only where the tick comes from. */
function noteOnVariable({ input, fallback }: InputFieldProps): string | undefined {
  if (!input.env) return undefined;
  if (fallback?.source === 'environment' && fallback.value !== undefined) return words.form.presetBy(input.env);

  return modeOf(input) === 'switch' || modeOf(input) === 'optional' ? undefined : words.form.readsFrom(input.env);
}

function fallbackInWords({ input, fallback }: InputFieldProps): string | undefined {
  if (fallback?.value !== undefined) return words.form.defaultsTo(String(fallback.value));

  return fallback?.source === 'environment' ? words.form.fromVariable(input.env ?? '') : undefined;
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
