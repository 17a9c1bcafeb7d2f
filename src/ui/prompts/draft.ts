import type { Choice, FieldDescription } from '../../prompt/description.ts';
import type { Json } from '../../run/model/record.ts';
import type { ResponseOf } from '../api/client.ts';

/** What a control holds. It lives outside the control, so that it survives while its field is hidden. */
export interface Draft {
  /** What is sent as the answer. Null takes the prompt's default. */
  raw: Json;
  /** A search text for which no option has been picked yet. */
  typed?: string;
  /** The file that `raw` is the id of. */
  upload?: ResponseOf<'POST /api/runs/:id/uploads'>;
}

export function initialDraft(field: FieldDescription): Draft {
  switch (field.kind) {
    case 'text':
    case 'textarea':
    case 'number':
    case 'date':
    case 'suggest':
    case 'autocomplete':
      return { raw: String(field.default ?? '') };
    case 'password':
    case 'file':
      return { raw: null };
    case 'pause':
      return { raw: true };
    case 'search':
      return { raw: field.default ? { ...field.default } : null };
    case 'multisearch':
      return { raw: field.default.map((choice) => ({ ...choice })) };
    case 'confirm':
    case 'select':
    case 'multiselect':
    case 'datatable':
    case 'custom':
      return { raw: field.default ?? null };
  }
}

/** Drops the choices that a field no longer offers from its draft. Undefined if its single choice is gone. */
export function stillOffered(field: FieldDescription, draft: Draft): Draft | undefined {
  const { raw } = draft;
  if (raw === null) return draft;

  switch (field.kind) {
    case 'select':
      return valuesOnOffer(field.options).has(raw) ? draft : undefined;
    case 'datatable':
      return field.rows.some((row) => row.key === raw) ? draft : undefined;
    case 'multiselect': {
      // A disabled option that is chosen by default is not the user's to drop.
      const offered = new Set([...valuesOnOffer(field.options), ...field.default]);
      const kept = listOf(draft).filter((value) => offered.has(value));

      return kept.length === listOf(draft).length ? draft : { raw: kept };
    }
    default:
      return draft;
  }
}

export function textOf({ raw }: Draft): string {
  if (raw === null) return '';

  return typeof raw === 'string' ? raw : JSON.stringify(raw);
}

/** The values in the draft of a prompt that takes several. */
export function listOf({ raw }: Draft): Json[] {
  return Array.isArray(raw) ? raw : [];
}

function valuesOnOffer(options: Choice[]): Set<Json> {
  return new Set(options.filter((option) => !option.disabled).map((option) => option.value));
}
