import type { FormDescription } from '../description.ts';
import { DEFAULT_UPLOAD_SIZE } from '../file-limits.ts';
import { nameFromLabel } from '../names.ts';
import type { PromptOptions } from '../options.ts';
import { assertHeading, assertKeys, type FieldRequest, refusePrompt } from '../pipeline.ts';
import { type CustomParts, sendRequest } from '../request.ts';
import type { Message } from '../rules/rule.ts';
import { answerKeysOf, type Field, type FixedField, type FormValues, fieldRequest } from './fields.ts';
import type { FieldSource } from './reading.ts';
import { FormRequest } from './request.ts';

/** A message for a whole form, or messages by field. */
export type Verdict<Values> = Message | { [Key in keyof Values]?: string | undefined };

export interface FormOptions<Fields, Result = FormValues<Fields>>
  extends Pick<PromptOptions<unknown>, 'label' | 'name' | 'hint' | 'attempts'> {
  /** In the order in which they are asked. A field's key is its name for `--answer`. */
  fields: Fields;
  /** Runs once every field is valid. Returns a message for the whole form, or messages by field. */
  validate?: (values: NoInfer<FormValues<Fields>>) => NoInfer<Verdict<Fields>> | Promise<NoInfer<Verdict<Fields>>>;
  transform?: (values: NoInfer<FormValues<Fields>>) => Result | Promise<Result>;
}

const KEYS = {
  label: ['string'],
  name: ['string'],
  hint: ['string'],
  attempts: ['number'],
  fields: ['object'],
  validate: ['function'],
  transform: ['function'],
} as const;

/**
 * Asks for several values together: on one screen in the browser, and field by field in the terminal.
 * @example
 * ```ts
 * import { form } from 'cuecard';
 * const { host, port } = await form({
 *   label: 'Database',
 *   fields: { host: { kind: 'text', label: 'Host' }, port: { kind: 'number', label: 'Port', default: 5432 } },
 * });
 * ```
 */
export function form<const Fields extends Readonly<Record<string, Field>>, Result = FormValues<Fields>>(
  options: FormOptions<Fields, Result>,
): Promise<NoInfer<Result>> {
  return sendRequest(() => formRequest(options));
}

function formRequest<Fields extends Readonly<Record<string, Field>>, Result>(
  options: FormOptions<Fields, Result>,
): FormRequest {
  assertHeading(options ?? {});
  assertKeys(options, KEYS);

  const { label, hint, name = nameFromLabel(label), attempts = Infinity } = options;
  const entries = Object.entries(options.fields ?? {});
  const keys = entries.map(([key]) => key);
  if (keys.length === 0) refusePrompt(label, 'has no fields.');

  const customKinds = new Map<string, CustomParts>();
  let maxSize = entries.some(([, field]) => typeof field === 'function') ? DEFAULT_UPLOAD_SIZE : 0;

  function build(key: string, field: FixedField): FieldRequest {
    const request = fieldRequest(label, key, field, keys);
    for (const [type, parts] of request.customKinds ?? []) customKinds.set(type, parts);
    if (request.description.kind === 'file') maxSize = Math.max(maxSize, request.description.maxSize);

    return request;
  }

  const sources = new Map(entries.map(([key, field]) => [key, sourceOf(field, (fixed) => build(key, fixed))]));
  const dynamic = entries.some(([, field]) => typeof field === 'function' || field.when);
  const answerNames = Object.fromEntries(answerKeysOf(options.fields).map((key) => [key, key]));
  const description: FormDescription = {
    kind: 'form',
    name,
    label,
    hint,
    required: false,
    fields: [],
    dynamic,
    limitsAttempts: attempts < Infinity,
    answerNames,
    maxSize,
  };
  const { validate, transform } = options as Pick<
    FormOptions<Record<string, Field>, unknown>,
    'validate' | 'transform'
  >;

  return new FormRequest({
    description,
    attempts,
    sources,
    computed: entries.flatMap(([key, field]) => (typeof field === 'function' ? key : [])),
    customKinds,
    validate: validate as (values: object) => unknown,
    transform: transform as (values: object) => unknown,
  });
}

/** A fixed field is built at once, so that a mistake in it is reported before the form is shown. */
function sourceOf(field: Field, build: (fixed: FixedField) => FieldRequest): FieldSource {
  if (typeof field !== 'function') {
    const request = build(field);
    return async (earlier) => (!field.when || (await field.when(earlier)) ? request : undefined);
  }

  return async (earlier) => {
    const made = await field(earlier);

    return made && (!made.when || (await made.when(earlier))) ? build(made) : undefined;
  };
}
