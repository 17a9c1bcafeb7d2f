import type { ElicitRequestFormParams } from '@modelcontextprotocol/server';
import { isRequired, schemaOf } from './field-schema.ts';
import type { MissingFields, PromptForm } from './prompt-form.ts';

/** Builds a form elicitation. `lead` is the output since the last question, which the person may need to answer. */
export async function elicitationFor(
  form: PromptForm,
  { fields, problems }: MissingFields,
  lead: string,
  isOld: boolean,
): Promise<ElicitRequestFormParams> {
  const { prompt, filling } = form;
  const properties: ElicitRequestFormParams['requestedSchema']['properties'] = {};
  const required: string[] = [];
  const notes: string[] = [];

  for (const field of fields) {
    const query = Object.hasOwn(filling.queries, field.name) ? filling.queries[field.name] : undefined;
    const found =
      query === undefined ? undefined : (await form.search(field.name, query)).filter(({ disabled }) => !disabled);
    const schema = schemaOf(field, { found, isOld });

    if (schema) properties[field.name] = schema;
    else if (prompt.kind === 'form') notes.push([field.label, field.hint].filter(Boolean).join('\n'));
    if (found) notes.push(`Choose from what was found, or leave "${field.label}" empty to search again.`);
    else if (schema && isRequired(field)) required.push(field.name);
  }

  const refusal = prompt.kind === 'form' && problems.length === 0 ? prompt.refusal?.message : undefined;
  const heading = [prompt.label, prompt.kind === 'form' || prompt.kind === 'pause' ? prompt.hint : undefined];
  const message = [lead, ...problems, refusal, ...heading, ...notes].filter(Boolean).join('\n\n');

  return { mode: 'form', message, requestedSchema: { type: 'object', properties, required } };
}
