import { defer } from '../../../base/deferred.ts';
import { hasCode, messageOf } from '../../../base/errors.ts';
import { defaultOf, isShownDefault } from '../../../prompt/defaults.ts';
import type { FieldDescription, FormDescription, FormReview } from '../../../prompt/description.ts';
import type { Closing, FrontEnd, Question, Verdict } from '../../../prompt/question.ts';
import type { SuppliedAnswers } from '../../model/supplied-answers.ts';
import { type AnswerTarget, questionFor } from './answer-target.ts';
import { type FormPage, pagesOf, pauseAt } from './form-pages.ts';
import { withAdvice } from './refusals.ts';
import { refusalFor, refusedAfterwards, refuseWhole, suppliedValues } from './supplied-form.ts';

/** Takes a front end through a form, one field at a time. Going back keeps what was answered. */
export class FormWizard {
  readonly #frontEnd: FrontEnd;
  readonly #open: AnswerTarget;
  readonly #form: FormDescription;
  readonly #answers: SuppliedAnswers;
  readonly #supplied: Set<string>;
  /** The fields that have been answered here, and not gone back past. */
  readonly #answered: string[] = [];
  /** The fields that were left at their defaults, which may follow an earlier field. */
  readonly #untouched = new Set<string>();
  #values: Record<string, unknown>;
  #review: FormReview = { fields: [], problems: {}, summaries: {} };
  /** Why the form as a whole was refused, where that concerns a field that is not being asked. */
  #refusal: (Verdict & { accepted: false }) | undefined;
  #hasOpened = false;
  #isClosed = false;

  constructor(frontEnd: FrontEnd, open: AnswerTarget, form: FormDescription, answers: SuppliedAnswers) {
    this.#frontEnd = frontEnd;
    this.#open = open;
    this.#form = form;
    this.#answers = answers;
    this.#values = suppliedValues(form, answers);
    this.#supplied = new Set(Object.keys(this.#values));
    void open.closed.then(() => {
      this.#isClosed = true;
    });
  }

  async run(): Promise<void> {
    this.#review = await this.#open.inquire({ type: 'review', values: this.#values });

    for (let refusal = this.#reopen(); !this.#isClosed; refusal = this.#rewind()) {
      const pages = this.#pagesIn(this.#review);
      const next = pages.find(({ field }) => !this.#answered.includes(field.name));

      if (next) await this.#ask(next, pages, refusal);
      else await this.#finish();
    }
  }

  #pagesIn({ fields }: FormReview): FormPage[] {
    const isRead = this.#frontEnd.interactive === true;
    const [key] = Object.keys(this.#form.answerNames);
    // A form with no visible field gets a pause. It would otherwise submit itself, and Back could never get past it.
    if (fields.length === 0 && key && isRead && this.#open.back) return [pauseAt(key)];

    return pagesOf(
      fields.filter(({ name }) => !this.#supplied.has(name)),
      isRead,
    );
  }

  /** For a form whose command has refused its values: skips to the field that this concerns, and gives the message. */
  #reopen(): string | undefined {
    const { refusal } = this.#form;
    if (!refusal || this.#supplied.size > 0) return undefined;

    const keys = this.#pagesIn(this.#review).map(({ field }) => field.name);
    if (keys.length === 0 || !this.#frontEnd.interactive) throw refusedAfterwards(this.#form, refusal);

    const refused = keys.find((key) => refusal.fields?.[key]);
    if (refused === undefined) return refusal.message;

    this.#answered.push(...keys.slice(0, keys.indexOf(refused)));
    return refusal.fields?.[refused];
  }

  /** Returns to the field that a refusal concerns, and gives its message. A pipe or a flag cannot be asked again. */
  #rewind(): string | undefined {
    const refusal = this.#refusal;
    this.#refusal = undefined;
    if (!refusal || this.#isClosed) return undefined;

    const key = this.#answered.find((name) => refusal.fields?.[name]);
    if (key === undefined || !this.#frontEnd.interactive) {
      this.#keepProgress();
      throw refusal.fields
        ? refusalFor(this.#form, this.#review, refusal.fields, this.#answers)
        : refuseWhole(this.#form, refusal.message, this.#answers);
    }

    this.#answered.length = this.#answered.indexOf(key);
    return refusal.fields?.[key];
  }

  async #ask(page: FormPage, pages: FormPage[], refusal: string | undefined): Promise<void> {
    const { field, notes } = page;
    const closed = defer<Closing>();
    const prompt = { ...field, name: this.#form.answerNames[field.name] ?? field.name };
    const back = (): void => {
      this.#answered.pop();
      closed.resolve({ reason: 'back', isWithinForm: true });
    };

    const { label, hint } = this.#form;
    const place = {
      label,
      hint,
      notes,
      number: pages.indexOf(page) + 1,
      count: pages.length,
      isOpening: !this.#hasOpened,
    };
    const question: Question = {
      ...questionFor(this.#open, prompt),
      closed: closed.promise,
      refusal,
      form: { ...place, back: this.#answered.length > 0 ? back : undefined },
      submit: (raw) =>
        this.#submit(field, raw, closed.resolve).catch((error: unknown) => ({
          accepted: false,
          message: messageOf(error),
        })),
      search: (query) => this.#open.inquire({ type: 'search', query, field: field.name, values: this.#values }),
    };

    // If this field's own answer completes the form, `#submit` closes the question with the field's summary.
    void this.#open.closed.then((closing) =>
      closing.reason === 'answered' && !closing.by ? undefined : closed.resolve(closing),
    );
    this.#hasOpened = true;

    try {
      await this.#frontEnd.ask(question);
      await closed.promise;
    } catch (error) {
      if (hasCode(error, 'answer_missing', 'answer_invalid')) this.#keepProgress();
      throw withAdvice(prompt, error, this.#answers);
    }
  }

  async #submit(field: FieldDescription, raw: unknown, close: (closing: Closing) => void): Promise<Verdict> {
    const key = field.name;
    const isLeft = (raw ?? null) === null || isShownDefault(field, raw);
    const values = { ...this.#valuesAfter(key, isLeft), [key]: raw ?? this.#shownValueOf(field) };
    const review = await this.#open.inquire({ type: 'review', values });
    if (Object.hasOwn(review.problems, key)) return this.#countRefusal(values, review.problems[key] ?? '');

    const isLast = this.#pagesIn(review).every(
      ({ field }) => field.name === key || this.#answered.includes(field.name),
    );
    const verdict: Verdict = isLast ? await this.#open.submit(values, 'prompt') : { accepted: true };
    if (!verdict.accepted && (!verdict.fields || verdict.fields[key]))
      return { accepted: false, message: verdict.fields?.[key] ?? verdict.message };

    if (!isLeft) this.#untouched.delete(key);
    else if (!Object.hasOwn(this.#values, key)) this.#untouched.add(key);
    this.#values = values;
    this.#review = review;
    this.#answered.push(key);
    this.#refusal = verdict.accepted ? undefined : verdict;
    this.#isClosed ||= isLast && verdict.accepted;
    close({ reason: 'answered', summary: review.summaries[key] ?? '' });

    return { accepted: true };
  }

  /** A changed answer lets go of the defaults that later fields were left at. */
  #valuesAfter(key: string, isUnchanged: boolean): Record<string, unknown> {
    const isKept = (name: string): boolean =>
      isUnchanged || name === key || this.#answered.includes(name) || !this.#untouched.has(name);

    return Object.fromEntries(Object.entries(this.#values).filter(([name]) => isKept(name)));
  }

  /** What an empty answer stands for. A computed field may give another default each time, so the shown one is sent. */
  #shownValueOf(field: FieldDescription): unknown {
    if (Object.hasOwn(this.#review.summaries, field.name)) return this.#values[field.name] ?? null;

    return this.#form.dynamic && field.kind !== 'file' ? (defaultOf(field) ?? null) : null;
  }

  /** A wrong value is submitted all the same where attempts are limited, so that it counts as one. */
  async #countRefusal(values: Record<string, unknown>, message: string): Promise<Verdict> {
    if (this.#form.limitsAttempts) await this.#open.submit(values, 'prompt');

    return { accepted: false, message };
  }

  /** For a form that has nothing left to ask. */
  async #finish(): Promise<void> {
    const verdict = await this.#open.submit(this.#values, 'supplied');

    if (verdict.accepted) this.#isClosed = true;
    else this.#refusal = verdict;
  }

  /** What was answered here joins the supplied answers, so that a resumed run asks only for the rest. */
  #keepProgress(): void {
    this.#answers.addFallbacks(
      this.#answered.map((key) => ({ name: this.#form.answerNames[key] ?? key, value: this.#values[key] })),
    );
  }
}
