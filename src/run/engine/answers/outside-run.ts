import { outsideRun } from '../../../base/context.ts';
import { CuecardError, hasCode } from '../../../base/errors.ts';
import type { Actor } from '../../../command/actor.ts';
import { quote } from '../../../output/wording.ts';
import type { FrontEnd } from '../../../prompt/question.ts';
import type { PromptRequest } from '../../../prompt/request.ts';
import { SuppliedAnswers } from '../../model/supplied-answers.ts';
import { askThrough } from './collect.ts';
import { OpenQuestion } from './open-question.ts';
import { approvalNeedsRecord } from './refusals.ts';

/** Asks a prompt where there is no run: in a plain script, or before a command starts. */
export async function askOutsideRun(request: PromptRequest, frontEnd: FrontEnd, user: Actor): Promise<unknown> {
  if (request.description.kind === 'approval') throw approvalNeedsRecord(request.description);

  const question = new OpenQuestion({
    prompt: request.description,
    request,
    attendant: { user, origin: 'terminal' },
  });

  try {
    await outsideRun(() => askThrough(frontEnd, question, new SuppliedAnswers()));
  } catch (error) {
    // There is no --answer here to advise.
    question.withdraw(
      hasCode(error, 'answer_missing')
        ? new CuecardError(error.code, `${quote(request.description.label)} has no answer: the input ended.`)
        : error,
    );
  }

  return (await question.answer).result;
}
