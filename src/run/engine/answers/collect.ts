import type { CuecardError } from '../../../base/errors.ts';
import type { FrontEnd } from '../../../prompt/question.ts';
import type { SuppliedAnswers } from '../../model/supplied-answers.ts';
import { type AnswerTarget, questionFor } from './answer-target.ts';
import { awaitDecision, stillUndecided } from './awaiting-approval.ts';
import { invalidAnswers, missingAnswers, withAdvice } from './refusals.ts';

/**
 * Tries the answers that need no asking: one that was supplied, else the default of an unattended run.
 * Resolves to whether the prompt is answered, or to the error that says why no answer will come.
 */
export async function answerWithoutAsking(
  open: AnswerTarget,
  answers: SuppliedAnswers,
  unattended: boolean | undefined,
): Promise<boolean | CuecardError> {
  const { prompt } = open;
  if (prompt.kind === 'approval') return unattended ? stillUndecided(prompt) : false;
  if (prompt.kind === 'form')
    return (await import('./supplied-form.ts')).answerFormWithoutAsking(open, prompt, answers, unattended);

  const supplied = answers.take(prompt.name);
  if (!supplied && !unattended) return false;

  if (supplied?.value === null && 'options' in prompt && prompt.options.some(({ value }) => value === 'null')) {
    const problem = 'null may mean the default or the option "null". Put it in quotes, or leave the answer out.';
    return invalidAnswers([{ name: prompt.name, problem, place: supplied.place }]);
  }

  const verdict = await (supplied ? open.submit(supplied.value, 'supplied') : open.submit(undefined, 'default'));
  if (verdict.accepted) return true;

  return supplied
    ? invalidAnswers([{ name: prompt.name, problem: verdict.message, place: supplied.place }])
    : missingAnswers([prompt], answers);
}

/** Asks through a front end, which gets a form field by field. Resolves once it has finished with the prompt. */
export async function askThrough(frontEnd: FrontEnd, open: AnswerTarget, answers: SuppliedAnswers): Promise<void> {
  const { prompt } = open;
  if (prompt.kind === 'approval') return awaitDecision(frontEnd, prompt, open.closed);
  if (prompt.kind === 'form')
    return new (await import('./form-wizard.ts')).FormWizard(frontEnd, open, prompt, answers).run();

  try {
    await frontEnd.ask(questionFor(open, prompt));
  } catch (error) {
    throw withAdvice(prompt, error, answers);
  }
}
