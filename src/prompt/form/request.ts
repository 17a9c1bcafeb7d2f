import { CuecardError } from '../../base/errors.ts';
import { didYouMean, quote } from '../../base/wording.ts';
import type { Choice, FieldDescription, FormDescription, FormReview } from '../description.ts';
import type { FieldRequest } from '../pipeline.ts';
import { prefillField, withAnswer } from '../prefill.ts';
import type { Accepted, Checked, CustomParts, EarlierValue, Inquiry, PromptRequest, RawSource } from '../request.ts';
import { messageFrom } from '../rules/rule-set.ts';
import { isInfo } from './plain-fields.ts';
import {
  acceptedOf,
  compareFields,
  type FieldSource,
  problemsOf,
  type ReadField,
  readFields,
  resultsOf,
} from './reading.ts';

type Values = Readonly<Record<string, unknown>>;

/** What the journal records for a field: its fingerprint, the value as read, and whether that was its default. */
type RecordedField = { asked: string; read: unknown; isDefault?: boolean | undefined };
type Recorded = Map<string, RecordedField>;

interface FormRequestOptions {
  description: FormDescription;
  attempts: number;
  sources: Map<string, FieldSource>;
  /** The keys of the fields that are functions of the earlier ones. */
  computed: string[];
  customKinds: Map<string, CustomParts>;
  validate: ((values: Values) => unknown) | undefined;
  transform: ((values: Values) => unknown) | undefined;
}

/** The prompt request of a form. Each field goes through the pipeline of its own kind. */
export class FormRequest implements PromptRequest<FormDescription> {
  readonly description: FormDescription;
  readonly attempts: number;
  readonly customKinds: Map<string, CustomParts>;

  readonly #options: FormRequestOptions;
  /** The last review's result for each field, so that changing one field does not rerun the others' validators. */
  readonly #reviewed = new Map<string, { request: FieldRequest; raw: unknown; checked: Promise<Checked> }>();

  constructor(parts: FormRequestOptions) {
    this.description = parts.description;
    this.attempts = parts.attempts;
    this.customKinds = parts.customKinds;
    this.#options = parts;
  }

  /** Finding the initial fields runs the author's code, so it waits until the form is really asked. */
  async open(): Promise<FormDescription> {
    const { sources, description } = this.#options;
    const source = { directory: process.cwd() };
    const fields = await readFields(sources, async (_, request) =>
      description.dynamic ? request.check(undefined, source) : { accepted: false, message: '' },
    );

    return { ...description, fields: fields.map(({ request }) => request.description) };
  }

  async check(raw: unknown, source: RawSource): Promise<Checked> {
    const { sources, validate } = this.#options;
    const values = raw ?? {};
    if (typeof values !== 'object' || Array.isArray(values))
      return { accepted: false, message: 'Answer a form with an object of values by field name.' };

    const unknown = Object.keys(values).find((key) => !sources.has(key));
    if (unknown)
      return { accepted: false, message: `There is no field ${quote(unknown)}.${didYouMean(unknown, sources.keys())}` };

    const fields = await compareFields(
      await readFields(sources, (key, request) => request.check(valueIn(values as Values, key), source)),
    );
    const problems = problemsOf(fields);
    if (Object.keys(problems).length > 0) return refusal(fields, problems);

    const verdict = await validate?.(resultsOf(fields));
    const named =
      typeof verdict === 'object' && verdict !== null ? Object.entries(verdict).filter(([, message]) => message) : [];
    if (named.length > 0) return refusal(fields, Object.fromEntries(named));

    const message = typeof verdict === 'object' ? undefined : messageFrom(verdict, this.description.label);
    return message ? { accepted: false, message } : this.#accept(fields);
  }

  async replay(read: unknown): Promise<Checked> {
    const fields = await readFields(this.#options.sources, async (key, request) => {
      const recorded = (read as Recorded).get(key);

      return recorded?.asked === fingerprintOf(request) || isInfo(request.description)
        ? request.replay(recorded?.read)
        : { accepted: false, message: 'This field has changed.' };
    });

    return fields.every(({ checked }) => checked.accepted) ? this.#accept(fields) : refusal(fields, problemsOf(fields));
  }

  /** A field that was left at its default is not filled in where that default may have changed, so that it follows. */
  prefilled({ read, followsDefault }: EarlierValue): FormRequest {
    const sources = [...this.#options.sources].map(([key, source]): [string, FieldSource] => {
      const recorded = (read as Recorded).get(key);
      const follows = recorded?.isDefault && (followsDefault || this.#options.computed.includes(key));

      return [key, follows ? source : prefilledSource(source, recorded)];
    });

    return new FormRequest({ ...this.#options, sources: new Map(sources) });
  }

  async review(values: Values, source: RawSource): Promise<FormReview> {
    const fields = await compareFields(await this.#readForReview(values, source));
    const given = fields.filter(({ key }) => Object.hasOwn(values, key));

    return {
      fields: await Promise.all(
        fields.map((field) =>
          given.includes(field) ? describeGiven(field, values[field.key]) : field.request.description,
        ),
      ),
      problems: problemsOf(given),
      summaries: Object.fromEntries(acceptedOf(given).map(({ key, checked }) => [key, checked.summary])),
    };
  }

  readonly search = async (inquiry: Inquiry & { type: 'search' }, source: RawSource): Promise<Choice[]> => {
    const { field = '', values = {} } = inquiry;
    const { search } =
      (await this.#readForReview(values, source, field)).find(({ key }) => key === field)?.request ?? {};
    if (!search) throw new CuecardError('request_invalid', `The form shows no field ${quote(field)} that searches.`);

    return search(inquiry, source);
  };

  /** Fields from `end` on are not checked. */
  #readForReview(values: Values, source: RawSource, end?: string): Promise<ReadField[]> {
    let isPast = false;

    return readFields(this.#options.sources, async (key, request) => {
      isPast ||= key === end;
      if (isPast) return { accepted: false, message: '' };

      // The source is part of the cache key: a path is valid from a terminal, but not over HTTP.
      const raw = JSON.stringify([valueIn(values, key), 'directory' in source && source.directory]);
      const last = this.#reviewed.get(key);
      const checked =
        last?.request === request && last.raw === raw ? last.checked : request.check(valueIn(values, key), source);
      this.#reviewed.set(key, { request, raw, checked });

      // Do not cache a refusal. Its cause may go away, as when a missing file is created.
      if (!(await checked).accepted) this.#reviewed.delete(key);
      return checked;
    });
  }

  async #accept(fields: ReadField[]): Promise<Accepted> {
    const accepted = acceptedOf(fields);
    const { transform } = this.#options;
    const byKey = (part: 'given' | 'value'): Values =>
      Object.fromEntries(accepted.map(({ key, checked }) => [key, checked[part]]));

    return {
      accepted: true,
      read: new Map(
        accepted.map(({ key, request, checked }) => [
          key,
          { asked: fingerprintOf(request), read: checked.read, isDefault: checked.isDefault },
        ]),
      ) satisfies Recorded,
      given: byKey('given'),
      value: byKey('value'),
      result: transform ? await transform(resultsOf(fields)) : resultsOf(fields),
      summary: accepted.map(({ checked }) => checked.summary).join(', '),
      isDefault: accepted.some(({ checked }) => checked.isDefault),
      notes: fields.map(({ request }) => request.description).filter(isInfo),
      parts: accepted.map(({ request, checked }) => ({ field: request.description, answer: checked })),
    };
  }
}

function valueIn(values: Values, key: string): unknown {
  return Object.hasOwn(values, key) ? values[key] : undefined;
}

function fingerprintOf({ description, identity }: FieldRequest): string {
  return JSON.stringify([description.kind, description.label, identity]);
}

/** A field with its value as the default. Where only some of several options are gone, the others stay chosen. */
async function describeGiven({ request, checked }: ReadField, raw: unknown): Promise<FieldDescription> {
  const { description } = request;
  if (checked.accepted) return withAnswer(description, checked);

  const kept = Array.isArray(raw) ? await request.keepOffered?.(raw) : undefined;
  return kept?.length ? ({ ...description, default: kept } as FieldDescription) : description;
}

/** Prefills a field with its earlier answer, unless the field has changed since. */
function prefilledSource(source: FieldSource, recorded: RecordedField | undefined): FieldSource {
  const prefilled = new WeakMap<FieldRequest, FieldRequest>();

  return async (earlier) => {
    const request = await source(earlier);
    if (!request || recorded?.asked !== fingerprintOf(request)) return request;

    if (!prefilled.has(request)) prefilled.set(request, await prefillField(request, recorded.read));
    return prefilled.get(request);
  };
}

/** If a problem names a field that is not shown, all problems are reported for the form as a whole. */
function refusal(fields: ReadField[], problems: Record<string, string>): Checked {
  const labels = new Map(fields.map(({ key, request }) => [key, request.description.label]));
  const message = Object.entries(problems)
    .map(([key, problem]) => `${labels.get(key) ?? key}: ${problem}`)
    .join('\n');

  return Object.keys(problems).every((key) => labels.has(key))
    ? { accepted: false, message, fields: problems }
    : { accepted: false, message };
}
