import type { JSX } from 'preact';
import { useId } from 'preact/hooks';
import { type Caption, Field, FieldGroup } from './field.tsx';

/** Something to choose. Its value is handed back as it is, never by way of a string. */
export interface Option<Value> {
  value: Value;
  label: string;
  hint?: string;
  disabled?: boolean;
}

interface ChoiceProps<Value, Chosen> {
  caption: Caption;
  options: readonly Option<Value>[];
  value: Chosen;
  onChange: (value: Chosen) => void;
}

type SingleProps<Value> = ChoiceProps<Value, Value | null>;

/** One choice among a few, all in view. With `inRow`, they stand side by side. */
export function RadioField<Value>(props: SingleProps<Value> & { inRow?: boolean }): JSX.Element {
  const name = useId();

  return (
    <FieldGroup caption={props.caption}>
      <div class={props.inRow ? 'choices in-row' : 'choices'}>
        {props.options.map((option, index) => (
          <ChoiceRow
            key={index}
            name={name}
            option={option}
            checked={option.value === props.value}
            onChange={() => props.onChange(option.value)}
          />
        ))}
      </div>
    </FieldGroup>
  );
}

export function CheckboxField({ caption, value, onChange }: Omit<ChoiceProps<never, boolean>, 'options'>): JSX.Element {
  return (
    <Field caption={caption} inline>
      {(attributes) => (
        <input
          {...attributes}
          type="checkbox"
          checked={value}
          onChange={(event) => onChange(event.currentTarget.checked)}
        />
      )}
    </Field>
  );
}

/** Any number of choices, given in the order of the options. */
export function CheckboxesField<Value>({
  caption,
  options,
  value,
  onChange,
}: ChoiceProps<Value, Value[]>): JSX.Element {
  const chosen = new Set(value);

  function toggle(toggled: Value): void {
    if (!chosen.delete(toggled)) chosen.add(toggled);

    onChange(options.map((option) => option.value).filter((candidate) => chosen.has(candidate)));
  }

  return (
    <FieldGroup caption={caption}>
      <div class="choices">
        {options.map((option, index) => (
          <ChoiceRow
            key={index}
            option={option}
            checked={chosen.has(option.value)}
            onChange={() => toggle(option.value)}
          />
        ))}
      </div>
    </FieldGroup>
  );
}

/** One choice from a drop-down list, whose first entry stands for none. */
export function SelectField<Value>(props: SingleProps<Value> & { emptyLabel: string }): JSX.Element {
  const { caption, options, value, onChange, emptyLabel } = props;

  return (
    <Field caption={caption}>
      {(attributes) => (
        <select
          {...attributes}
          class="input"
          value={options.findIndex((option) => option.value === value)}
          onChange={(event) => onChange(options[Number(event.currentTarget.value)]?.value ?? null)}
        >
          <option value={-1}>{emptyLabel}</option>
          {options.map((option, index) => (
            <option key={index} value={index} disabled={option.disabled}>
              {option.hint ? `${option.label} (${option.hint})` : option.label}
            </option>
          ))}
        </select>
      )}
    </Field>
  );
}

interface ChoiceRowProps {
  /** The group of a radio button. Without one, the row is a checkbox. */
  name?: string;
  option: Option<unknown>;
  checked: boolean;
  onChange: () => void;
}

export function ChoiceRow({ name, option, checked, onChange }: ChoiceRowProps): JSX.Element {
  const kind = name ? ({ type: 'radio', name } as const) : ({ type: 'checkbox' } as const);

  return (
    <label class="choice">
      <input {...kind} checked={checked} disabled={option.disabled} onChange={onChange} />
      <span class="choice-label">{option.label}</span>
      {option.hint && <span class="choice-hint">{option.hint}</span>}
    </label>
  );
}
