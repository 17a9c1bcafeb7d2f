import type { JSX } from 'preact';
import type { Json } from '../../run/model/record.ts';
import { CheckboxField, RadioField } from '../components/choice-fields.tsx';
import { FieldGroup } from '../components/field.tsx';
import { TextareaField, TextField } from '../components/text-field.tsx';
import { Callout } from '../output/messages.tsx';
import { translated } from '../words.ts';
import type { ControlProps } from './control.ts';
import { CustomControl } from './controls/custom.tsx';
import { DatatableControl } from './controls/datatable.tsx';
import { DateControl } from './controls/date.tsx';
import { FileControl } from './controls/file.tsx';
import { MultiselectControl } from './controls/multiselect.tsx';
import { NumberControl } from './controls/number.tsx';
import { MultisearchControl, SearchControl } from './controls/search.tsx';
import { SelectControl } from './controls/select.tsx';
import { SuggestControl } from './controls/suggest.tsx';
import { textOf } from './draft.ts';

type PromptControlProps = Omit<ControlProps, 'caption'> & { error?: string };

/** The control for a prompt or a field. It only collects a value: the command's side decides whether that is right. */
export function PromptControl({ field, error, ...rest }: PromptControlProps): JSX.Element {
  const { draft, onChange } = rest;
  const caption = { label: field.label, hint: field.hint, required: field.required, error };
  const common = { ...rest, caption };
  const set = (raw: Json): void => onChange({ raw });
  const textBox = { caption, value: textOf(draft), placeholder: field.placeholder };

  switch (field.kind) {
    case 'text':
      return <TextField {...textBox} onChange={set} />;
    case 'password':
      return <TextField {...textBox} secret onChange={(text) => set(text || null)} />;
    case 'textarea':
      return <TextareaField {...textBox} rows={5} onChange={set} />;
    case 'confirm': {
      if (field.checkbox) return <CheckboxField caption={caption} value={draft.raw === true} onChange={set} />;

      const options = [
        { value: true, label: translated(field.yes) },
        { value: false, label: translated(field.no) },
      ];

      return <RadioField<Json> caption={caption} options={options} value={draft.raw} onChange={set} inRow />;
    }
    case 'pause':
      if (!field.tone) return <FieldGroup caption={caption} />;

      return (
        <Callout
          callout={{ kind: 'callout', tone: field.tone, title: field.label, text: field.hint ?? '', items: [] }}
        />
      );
    case 'number':
      return <NumberControl {...common} field={field} />;
    case 'date':
      return <DateControl {...common} field={field} />;
    case 'select':
      return <SelectControl {...common} field={field} />;
    case 'multiselect':
      return <MultiselectControl {...common} field={field} />;
    case 'suggest':
    case 'autocomplete':
      return <SuggestControl {...common} field={field} />;
    case 'search':
      return <SearchControl {...common} field={field} />;
    case 'multisearch':
      return <MultisearchControl {...common} field={field} />;
    case 'datatable':
      return <DatatableControl {...common} field={field} />;
    case 'file':
      return <FileControl {...common} field={field} />;
    case 'custom':
      return <CustomControl {...common} field={field} />;
  }
}
