import type { FieldDescription, PauseDescription } from '../../../prompt/description.ts';
import { isInfo } from '../../../prompt/form/plain-fields.ts';

/** A question on the way through a form, and the information that leads up to it. */
export interface FormPage {
  field: FieldDescription;
  notes: PauseDescription[];
}

/** The questions for some fields. Where a person reads along, information at the end gets a pause, under its key. */
export function pagesOf(fields: FieldDescription[], isRead: boolean): FormPage[] {
  const pages: FormPage[] = [];
  const notes: PauseDescription[] = [];

  for (const field of fields) {
    if (isInfo(field)) notes.push(field);
    else pages.push({ field, notes: notes.splice(0) });
  }

  const last = notes.at(-1);
  if (last && isRead) pages.push(pauseAt(last.name, notes));

  return pages;
}

/** A page that asks nothing. A form takes only its own keys, so it borrows one that has no value. */
export function pauseAt(key: string, notes: PauseDescription[] = []): FormPage {
  return { field: { kind: 'pause', name: key, label: 'Continue', required: false }, notes };
}
