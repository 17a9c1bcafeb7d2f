import { batch, signal } from '@preact/signals';
import type { FieldDescription, FormDescription, FormReview } from '../../../prompt/description.ts';
import type { Json } from '../../../run/model/record.ts';
import { call } from '../../api/client.ts';
import { translatedProblems } from '../../words.ts';
import { type Draft, initialDraft, stillOffered } from '../draft.ts';

const REVIEW_DELAY = 200;

// Conditions that keep undoing each other must not keep the server busy for ever.
const MAX_ROUNDS = 20;

type Values = Record<string, Json>;

/** What has been entered in a form, and which of its fields show for that. */
export class FormState {
  readonly fields = signal<FieldDescription[]>([]);

  /** Only for fields that the user has edited. The others follow their defaults, which a review may change. */
  readonly #drafts = signal<ReadonlyMap<string, Draft>>(new Map());
  readonly #problems = signal<ReadonlyMap<string, string>>(new Map());
  readonly #review: (values: Values) => Promise<FormReview>;
  readonly #isDynamic: boolean;

  /** The values that `fields` is right for, as JSON. */
  #reviewed = '{}';
  #reviewing: Promise<void> | undefined;
  #timer: ReturnType<typeof setTimeout> | undefined;

  constructor(runId: string, form: FormDescription & { id: string }) {
    this.#review = (values) => call('POST /api/runs/:id/review', { id: runId, body: { promptId: form.id, values } });
    this.fields.value = form.fields;
    this.#isDynamic = form.dynamic;
  }

  draftOf(field: FieldDescription): Draft {
    return this.#drafts.value.get(field.name) ?? initialDraft(field);
  }

  /** What the last review found wrong with a field that the user has edited. */
  problemOf({ name }: FieldDescription): string | undefined {
    return this.#drafts.value.has(name) ? this.#problems.value.get(name) : undefined;
  }

  /** The raw value of each field that shows. */
  values(): Values {
    return Object.fromEntries(this.fields.value.map((field) => [field.name, this.draftOf(field).raw]));
  }

  /** The same, without the fields that the user has left at their defaults. */
  editedValues(): Values {
    return Object.fromEntries(Object.entries(this.values()).filter(([name]) => this.#drafts.value.has(name)));
  }

  change(name: string, draft: Draft): void {
    batch(() => {
      this.#drafts.value = new Map(this.#drafts.value).set(name, draft);
      this.#problems.value = new Map([...this.#problems.value].filter(([other]) => other !== name));
    });

    this.stop();

    // A review that fails is tried again by "Next", which shows why if it fails then.
    this.#timer = setTimeout(() => this.#catchUp().catch(() => {}), REVIEW_DELAY);
  }

  /** Brings the fields up to date now. False if a field or a value has changed, which the user must see first. */
  async settle(): Promise<boolean> {
    const seen = this.values();

    this.stop();
    await this.#catchUp();

    return Object.entries(this.values()).every(
      ([name, raw]) => Object.hasOwn(seen, name) && JSON.stringify(seen[name]) === JSON.stringify(raw),
    );
  }

  /** What is wrong with the values as they stand, without sending them as the answer. */
  async findProblems(): Promise<Map<string, string>> {
    return translatedProblems((await this.#review(this.values())).problems);
  }

  /** Cancels the scheduled review. */
  stop(): void {
    clearTimeout(this.#timer);
  }

  /** One review is under way at a time, so replies cannot overtake each other. */
  #catchUp(): Promise<void> {
    this.#reviewing ??= this.#reviewUntilCurrent().finally(() => {
      this.#reviewing = undefined;
    });

    return this.#reviewing;
  }

  /** A review may bring back a field with what was typed in it, or drop a choice. Either calls for another. */
  async #reviewUntilCurrent(): Promise<void> {
    let rounds = 0;

    while (this.#isDynamic && rounds < MAX_ROUNDS) {
      const values = this.editedValues();
      const sent = JSON.stringify(values);
      if (sent === this.#reviewed) return;

      const review = await this.#review(values);
      if (sent !== JSON.stringify(this.editedValues())) continue;

      this.#reviewed = sent;
      this.#apply(review);
      rounds += 1;
    }
  }

  #apply({ fields, problems }: FormReview): void {
    const drafts = new Map(this.#drafts.value);
    const kinds = new Map(this.fields.value.map((field) => [field.name, field.kind]));

    for (const field of fields) {
      const draft = drafts.get(field.name);
      const isSameKind = (kinds.get(field.name) ?? field.kind) === field.kind;
      const kept = draft && isSameKind ? stillOffered(field, draft) : undefined;

      if (kept) drafts.set(field.name, kept);
      else drafts.delete(field.name);
    }

    batch(() => {
      this.fields.value = fields;
      this.#drafts.value = drafts;
      this.#problems.value = translatedProblems(problems);
    });
  }
}
