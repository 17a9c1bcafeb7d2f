// A prompt as a field of an elicitation, which knows only flat text, numbers, switches and choices.
import type { PrimitiveSchemaDefinition } from '@modelcontextprotocol/server';
import type { Choice, FieldDescription } from '../prompt/description.ts';
import { choicesOf, MAX_OPTIONS } from './prompts.ts';

interface SchemaOptions {
  /** What a search has found, to choose from. */
  found?: Choice[] | undefined;
  /** Clients from before November 2025 have no lists, and another form for labels. */
  isOld: boolean;
}

/** Undefined for one that takes no value. */
export function schemaOf(
  field: FieldDescription,
  { found, isOld }: SchemaOptions,
): PrimitiveSchemaDefinition | undefined {
  const about = (advice = ''): { title: string; description?: string } => {
    const description = [field.hint, advice].filter(Boolean).join(' ');

    return { title: field.label, ...(description ? { description } : {}) };
  };

  switch (field.kind) {
    case 'pause':
    case 'password':
    case 'file':
      return undefined;
    case 'text':
    case 'textarea':
    case 'suggest':
    case 'autocomplete':
      return { type: 'string', ...about(), default: field.default };
    case 'custom':
      return { type: 'string', ...about(), default: typeof field.default === 'string' ? field.default : undefined };
    case 'date':
      return {
        type: 'string',
        format: 'date',
        ...about([field.min && `From ${field.min}.`, field.max && `Up to ${field.max}.`].filter(Boolean).join(' ')),
        default: field.default,
      };
    case 'number':
      return {
        type: field.integer ? 'integer' : 'number',
        ...about(),
        minimum: field.min,
        maximum: field.max,
        default: field.default,
      };
    case 'confirm':
      return { type: 'boolean', ...about(), default: field.default };
    case 'select':
    case 'datatable':
    case 'multiselect': {
      const chosen = [field.default ?? []].flat().map(String);
      const choices = choicesOf(field) ?? [];

      return choiceSchema(choices, chosen, field.kind === 'multiselect', isOld, about);
    }
    case 'search':
    case 'multisearch': {
      if (found) return choiceSchema(found, [], field.kind === 'multisearch', isOld, about);

      const wanted = field.kind === 'search' ? 'its name' : 'their names with commas between them';
      const preset = labelsOf([field.default ?? []].flat()) || undefined;
      return { type: 'string', ...about(`Give ${wanted}, or text to search for.`), default: preset };
    }
  }
}

/** Whether a client should insist on a value. */
export function isRequired(field: FieldDescription): boolean {
  const hasDefault = 'default' in field && [field.default ?? []].flat().length > 0;

  return field.required && !hasDefault;
}

function choiceSchema(
  choices: Choice[],
  chosen: string[],
  isList: boolean,
  isOld: boolean,
  about: (advice?: string) => object,
): PrimitiveSchemaDefinition {
  if (choices.length > MAX_OPTIONS || choices.length === 0 || (isList && isOld)) {
    const examples = labelsOf(choices.slice(0, 20)) + (choices.length > 20 ? ', …' : '');
    const advice = `${isList ? 'Name any of these, with commas between them' : 'Name one of these'}: ${examples}`;

    return { type: 'string', ...about(advice), default: chosen.join(',') || undefined };
  }

  const titled = choices.map(({ value, label, hint }) => ({
    const: String(value),
    title: hint ? `${label} (${hint})` : label,
  }));
  if (isList) return { type: 'array', ...about(), items: { anyOf: titled }, default: chosen };
  if (!isOld) return { type: 'string', ...about(), oneOf: titled, default: chosen[0] };

  const enumNames = titled.map(({ title }) => title);
  return { type: 'string', ...about(), enum: titled.map((each) => each.const), enumNames };
}

function labelsOf(choices: readonly { label: string }[]): string {
  return choices.map(({ label }) => label).join(', ');
}
