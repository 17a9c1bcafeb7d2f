import type { ComponentChildren, JSX } from 'preact';
import type { FormDescription } from '../../../prompt/description.ts';
import { FieldGroup } from '../../components/field.tsx';

export function FormFields({ form, children }: { form: FormDescription; children: ComponentChildren }): JSX.Element {
  const fields = <div class="form-fields">{children}</div>;

  return form.label ? <FieldGroup caption={{ label: form.label, hint: form.hint }}>{fields}</FieldGroup> : fields;
}
