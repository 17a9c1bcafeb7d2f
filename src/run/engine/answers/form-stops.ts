import type { FieldDescription, PauseDescription } from '../../../prompt/description.ts';
import { isInfo } from '../../../prompt/form/plain-fields.ts';

/** A question on the way through a form, and the information that leads up to it. */
export interface Stop {
  field: FieldDescription;
  notes: PauseDescription[];
}

/** The questions for some fields. Where a person reads along, information at the end gets a pause, under its key. */
export function stopsOf(fields: FieldDescription[], isRead: boolean): Stop[] {
  const stops: Stop[] = [];
  const notes: PauseDescription[] = [];

  for (const field of fields) {
    if (isInfo(field)) notes.push(field);
    else stops.push({ field, notes: notes.splice(0) });
  }

  const last = notes.at(-1);
  if (last && isRead) stops.push(pauseAt(last.name, notes));

  return stops;
}

/** A stop that asks nothing. A form takes only its own keys, so it borrows one that has no value. */
export function pauseAt(key: string, notes: PauseDescription[] = []): Stop {
  return { field: { kind: 'pause', name: key, label: 'Continue', required: false }, notes };
}
