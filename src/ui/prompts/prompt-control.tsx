import type { JSX } from 'preact';
import type { PromptDescription } from '../../prompt/description.ts';
import type { Json } from '../../run/record.ts';
import { CheckboxesField, RadioField, SelectField } from '../components/choice-fields.tsx';
import { TextField } from '../components/text-field.tsx';
import { words } from '../words.ts';

// Beyond this, a drop-down list is quicker: it is compact, and jumps to what is typed.
const MOST_RADIO_BUTTONS = 10;

interface PromptControlProps {
  prompt: PromptDescription;
  value: Json;
  error: string | undefined;
  onChange: (value: Json) => void;
}

/** What a prompt's control holds before the user touches it. */
export function initialValue(prompt: PromptDescription): Json {
  switch (prompt.kind) {
    case 'text':
      return prompt.default ?? '';
    case 'password':
      return '';
    case 'select':
      return prompt.default ?? null;
    case 'confirm':
    case 'multiselect':
      return prompt.default;
  }
}

/** The control for a prompt. It only collects a value: the command's side decides whether that is right. */
export function PromptControl({ prompt, value, error, onChange }: PromptControlProps): JSX.Element {
  const caption = { label: prompt.label, hint: prompt.hint, required: prompt.required, error };
  const common = { caption, onChange };

  switch (prompt.kind) {
    case 'text':
      return <TextField {...common} value={String(value)} placeholder={prompt.placeholder} />;
    case 'password':
      return <TextField {...common} value={String(value)} placeholder={prompt.placeholder} secret />;
    case 'confirm': {
      const options = [
        { value: true, label: prompt.yes },
        { value: false, label: prompt.no },
      ];

      return <RadioField<Json> {...common} options={options} value={value} inRow />;
    }
    case 'select': {
      const choice = { ...common, options: prompt.options, value };
      if (prompt.options.length <= MOST_RADIO_BUTTONS) return <RadioField<Json> {...choice} />;

      return <SelectField<Json> {...choice} emptyLabel={prompt.placeholder || words.form.choose} />;
    }
    case 'multiselect':
      return <CheckboxesField<Json> {...common} options={prompt.options} value={Array.isArray(value) ? value : []} />;
  }
}
