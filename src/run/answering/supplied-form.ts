import type { CuecardError } from '../../errors.ts';
import type { FormDescription, FormReview } from '../../prompt/description.ts';
import type { Answerable } from './answerable.ts';
import { invalidAnswers, missingAnswers } from './refusals.ts';
import type { SuppliedAnswers } from './supplied.ts';

/** The values that were given ahead for a form's fields. They stay unused until the form is answered. */
export function suppliedValues(
  { name, answerNames }: FormDescription,
  answers: SuppliedAnswers,
): Record<string, unknown> {
  // In a file, the fields may also be nested under the form's name.
  if (!Object.values(answerNames).includes(name)) answers.unfold(name, answerNames);

  return Object.fromEntries(
    Object.entries(answerNames).flatMap(([key, answerName]) => {
      const supplied = answers.peek(answerName);
      return supplied ? [[key, supplied.value]] : [];
    }),
  );
}

/** As `answerUnasked`. A form whose answers are only partly supplied is left to be asked, unless the run is unattended. */
export async function answerFormUnasked(
  open: Answerable,
  form: FormDescription,
  answers: SuppliedAnswers,
  unattended: boolean | undefined,
): Promise<boolean | CuecardError> {
  const values = suppliedValues(form, answers);
  const isSupplied = (key: string): boolean => Object.hasOwn(values, key);
  if (Object.keys(values).length === 0 && !unattended) return false;

  const review = await open.inquire({ type: 'review', values });
  if (Object.keys(review.problems).length > 0) return refusalFor(form, review, review.problems, answers);
  if (!unattended && !review.fields.every(({ name }) => isSupplied(name))) return false;

  const verdict = await open.submit(values, Object.keys(values).length > 0 ? 'supplied' : 'default');
  if (verdict.accepted) return true;

  return verdict.fields
    ? refusalFor(form, review, verdict.fields, answers)
    : refuseWhole(form, verdict.message, answers);
}

/** A wrong answer is used up, so that a resumed run does not stumble over it again. */
export function refusalFor(
  { answerNames }: FormDescription,
  { fields }: FormReview,
  problems: Record<string, string>,
  answers: SuppliedAnswers,
): CuecardError {
  const troubled = fields
    .filter(({ name }) => Object.hasOwn(problems, name))
    .map(({ name: key, label }) => {
      const name = answerNames[key] ?? key;

      return { name, label, problem: problems[key] ?? '', supplied: answers.take(name) };
    });
  const wrong = troubled.flatMap(({ supplied, ...field }) => (supplied ? { ...field, place: supplied.place } : []));

  return wrong.length > 0 ? invalidAnswers(wrong) : missingAnswers(troubled);
}

/** It is not known which of the answers is wrong, so none is kept. */
export function refuseWhole(
  { name, answerNames }: FormDescription,
  problem: string,
  answers: SuppliedAnswers,
): CuecardError {
  const given = Object.values(answerNames).filter((each) => answers.take(each));
  const error = invalidAnswers([{ name, problem }]);

  return Object.assign(error, { fields: Object.fromEntries(given.map((each) => [each, problem])) });
}
