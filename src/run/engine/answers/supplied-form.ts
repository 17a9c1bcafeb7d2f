import { CuecardError } from '../../../base/errors.ts';
import type { FormDescription, FormRefusal, FormReview } from '../../../prompt/description.ts';
import { isInfo } from '../../../prompt/form/plain-fields.ts';
import type { SuppliedAnswers } from '../../model/supplied-answers.ts';
import type { AnswerTarget } from './answer-target.ts';
import { invalidAnswers, missingAnswers } from './refusals.ts';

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

/** As `answerWithoutAsking`. A form whose answers are only partly supplied is left to be asked, unless the run is unattended. */
export async function answerFormWithoutAsking(
  open: AnswerTarget,
  form: FormDescription,
  answers: SuppliedAnswers,
  unattended: boolean | undefined,
): Promise<boolean | CuecardError> {
  const values = suppliedValues(form, answers);
  const isSupplied = (key: string): boolean => Object.hasOwn(values, key);
  if (Object.keys(values).length === 0 && !unattended) return false;
  if (Object.keys(values).length === 0 && form.refusal) return refusedAfterwards(form, form.refusal);

  const review = await open.inquire({ type: 'review', values });
  if (Object.keys(review.problems).length > 0) return refusalFor(form, review, review.problems, answers);
  if (!unattended && !review.fields.every((field) => isInfo(field) || isSupplied(field.name))) return false;

  const verdict = await open.submit(values, Object.keys(values).length > 0 ? 'supplied' : 'default');
  if (verdict.accepted) {
    // Use them up now: if the command refuses the values and reopens the form, they must not be submitted again.
    for (const name of Object.values(form.answerNames)) answers.take(name);
    return true;
  }

  return verdict.fields
    ? refusalFor(form, review, verdict.fields, answers)
    : refuseWhole(form, verdict.message, answers);
}

/** For a form whose command has refused its values, where nobody can be asked for others. */
export function refusedAfterwards(
  { label, answerNames }: FormDescription,
  { message, fields }: FormRefusal,
): CuecardError {
  if (!fields) return new CuecardError('answer_invalid', `${label}: ${message}`);

  return invalidAnswers(Object.entries(fields).map(([key, problem]) => ({ name: answerNames[key] ?? key, problem })));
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

  return wrong.length > 0 ? invalidAnswers(wrong) : missingAnswers(troubled, answers);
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
