import { createHash } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import { hasCode } from '../base/errors.ts';
import { quote } from '../base/wording.ts';
import { defaultOf } from '../prompt/defaults.ts';
import type { Choice, FieldDescription, FormReview } from '../prompt/description.ts';
import type { AnswerRecord, OpenPrompt } from '../run/model/record.ts';
import type { Agent } from './agent.ts';
import { choicesOf, isForHumansOnly, MAX_OPTIONS, type Values } from './prompts.ts';

/** The one field of a prompt that is not a form. */
export const VALUE = 'value';

/** How far a prompt has been filled in. It travels in the request state. */
export interface FormProgress {
  /** Null stands for a field that was left to its default. */
  values: Values;
  /** The query of each search field whose results the user is to choose from next. */
  queries: Record<string, string>;
  /** For each field that a person was shown: a hash of its question, and the default that it offered. */
  seen: Record<string, { question: string; offer: unknown }>;
}

/** What a prompt still needs. */
export interface MissingFields {
  fields: FieldDescription[];
  /** All fields that are visible, given the values so far. */
  showing: FieldDescription[];
  /** Why the values so far were not enough. */
  problems: string[];
}

/** An open prompt as a form, which may take several rounds to fill in. A simple prompt is a form of one field. */
export class PromptForm {
  readonly filling: FormProgress;
  readonly prompt: OpenPrompt;

  readonly #agent: Agent;
  readonly #runId: string;
  readonly #problems: string[] = [];

  constructor(agent: Agent, runId: string, prompt: OpenPrompt, filling: Partial<FormProgress>) {
    this.#agent = agent;
    this.#runId = runId;
    this.prompt = prompt;
    this.filling = { values: {}, queries: {}, seen: {}, ...filling };
  }

  /** The options of a field for a query. Those of a fixed list are filtered here. */
  async search(name: string, query: string): Promise<Choice[]> {
    const field = (await this.#review()).fields.find((each) => each.name === name);
    const matches = ({ value, label }: Choice): boolean =>
      `${value} ${label}`.toLowerCase().includes(query.toLowerCase());
    const choices = field && choicesOf(field);
    if (choices) return choices.filter(matches).slice(0, MAX_OPTIONS);

    const inquiry = {
      type: 'search',
      query,
      ...(this.prompt.kind === 'form' ? { field: name, values: this.#given } : {}),
    } as const;
    return this.#agent.runs.inquire(this.#runId, this.prompt.id, inquiry, this.#agent.client);
  }

  /** Notes what a person is about to be shown. */
  show(fields: readonly FieldDescription[]): void {
    for (const field of fields)
      this.filling.seen[field.name] = { question: questionHashOf(field), offer: defaultOf(field) ?? null };
  }

  /** Stores what a person entered. An untouched default is dropped if an earlier field has since changed it. */
  async enter(shown: readonly string[], content: Values): Promise<void> {
    const { values, seen } = this.filling;
    // Always accept the first field, as no earlier one can have changed it. Else a random default would loop.
    delete seen[shown[0] ?? ''];

    for (const name of shown) {
      const isKept = Object.hasOwn(values, name);
      const value = Object.hasOwn(content, name) ? content[name] : null;
      const field = (await this.#review()).fields.find((each) => each.name === name);
      const offer = seen[name]?.offer ?? null;
      const isLeft = Object.hasOwn(seen, name) && (value === null || String(value) === String(offer));
      if (!field || (isKept ? value === null : isLeft && !isDeepStrictEqual(defaultOf(field) ?? null, offer))) continue;

      delete values[name];
      if (field.kind === 'search' || field.kind === 'multisearch') await this.#enterSearch(field, value);
      else values[name] = value;
    }
  }

  /** Answers the prompt if all is there. With `takesDefaults`, a field without a value does not hold that up. */
  async submit(source: AnswerRecord['source'], takesDefaults = false): Promise<MissingFields | undefined> {
    const { values, seen } = this.filling;
    const { fields, problems } = await this.#review();
    const isForm = this.prompt.kind === 'form';
    // A yes to "Wipe dev?" never answers "Wipe prod?".
    const hasChanged = (field: FieldDescription): boolean =>
      Object.hasOwn(seen, field.name) && seen[field.name]?.question !== questionHashOf(field);
    const isOpen = (field: FieldDescription): boolean =>
      !takesDefaults &&
      !(isForm && field.kind === 'pause') &&
      (!Object.hasOwn(values, field.name) || hasChanged(field));

    if (fields.some(isForHumansOnly)) return { fields, showing: fields, problems: [] };
    const lacking = fields.filter((field) => isOpen(field) || Object.hasOwn(problems, field.name));
    if (lacking.length > 0) return this.#askAgain(lacking, describeProblems(fields, problems));

    const { runs, client } = this.#agent;
    const value = isForm ? this.#given : this.#given[VALUE];
    const verdict = await runs.resolve(this.#runId, this.prompt.id, value, client, source);
    if (verdict.accepted) return undefined;
    if (!isForm) return this.#askAgain(fields, [verdict.message]);

    // The form as a whole was refused, so any field may need changing. All are asked again, with their values kept.
    return {
      fields,
      showing: fields,
      problems: verdict.fields ? describeProblems(fields, verdict.fields) : [verdict.message],
    };
  }

  get #given(): Values {
    return Object.fromEntries(Object.entries(this.filling.values).filter(([, value]) => value !== null));
  }

  async #askAgain(lacking: FieldDescription[], problems: string[]): Promise<MissingFields> {
    const names = lacking.map(({ name }) => name);
    for (const name of names) delete this.filling.values[name];

    const { fields: showing } = await this.#review();
    const fields = showing.filter(
      ({ name, kind }) => kind === 'pause' || names.includes(name) || !Object.hasOwn(this.filling.values, name),
    );
    return { fields, showing, problems: [...this.#problems, ...problems] };
  }

  /** A form's fields may depend on its values. */
  async #review(): Promise<Pick<FormReview, 'fields' | 'problems'>> {
    const { prompt } = this;
    if (prompt.kind === 'approval') return { fields: [], problems: {} };
    if (prompt.kind !== 'form') return { fields: [{ ...prompt, name: VALUE }], problems: {} };
    if (Object.keys(this.#given).length === 0) return { fields: prompt.fields, problems: {} };

    const { runs, client } = this.#agent;
    return runs.inquire(this.#runId, prompt.id, { type: 'review', values: this.#given }, client);
  }

  /** Text that names an option chooses it. Any other is searched for, and the results are offered in the next round. */
  async #enterSearch(field: FieldDescription & { kind: 'search' | 'multisearch' }, entered: unknown): Promise<void> {
    const { values, queries } = this.filling;
    const { name, kind } = field;
    const earlier = Object.hasOwn(queries, name) ? queries[name] : undefined;
    const parts = (typeof entered === 'string' && kind === 'multisearch' ? entered.split(',') : [entered ?? []].flat())
      .map((part) => String(part).trim())
      .filter(Boolean);
    delete queries[name];

    const preferred = [field.default ?? []].flat();
    const chosen: { value: Choice['value']; query: string }[] = [];
    for (const part of parts) {
      const isNamed = ({ value, label }: Choice): boolean =>
        [String(value), label].some((text) => text.toLowerCase() === part.toLowerCase());
      const query = earlier ?? preferred.find(isNamed)?.query ?? part;
      const found = await this.search(name, query).catch((error: unknown) =>
        hasCode(error, 'search_failed', 'request_invalid') ? error : Promise.reject(error),
      );
      if (!Array.isArray(found)) return void this.#problems.push(found.message);

      const named = found.filter(isNamed);
      const option =
        named.length === 1 ? named[0] : named.find(({ value }) => earlier !== undefined && String(value) === part);
      if (option) chosen.push({ value: option.value, query });
      else if (found.length > 0 && parts.length === 1) return void Object.assign(queries, { [name]: query });
      else return void this.#problems.push(`${quote(part)} names no option of ${quote(field.label)}.`);
    }

    if (chosen.length === 0 && earlier !== undefined) return;
    values[name] = chosen.length === 0 ? null : kind === 'search' ? chosen[0] : chosen;
  }
}

function questionHashOf(field: FieldDescription): string {
  const asked = JSON.stringify([field.kind, field.label, field.hint, choicesOf(field)]);

  return createHash('sha256').update(asked).digest('base64url').slice(0, 16);
}

function describeProblems(fields: FieldDescription[], problems: Record<string, string>): string[] {
  return fields.flatMap(({ name, label }) => (Object.hasOwn(problems, name) ? `${label}: ${problems[name]}` : []));
}
