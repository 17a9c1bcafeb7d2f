import { outsideRun } from '../../../base/context.ts';
import { CuecardError, hasCode } from '../../../base/errors.ts';
import { quote } from '../../../base/wording.ts';
import type { Actor } from '../../../command/actor.ts';
import type { FrontEnd } from '../../../prompt/question.ts';
import type { PromptRequest } from '../../../prompt/request.ts';
import { nullPromptRecorder } from '../../journal/null-recorder.ts';
import { SuppliedAnswers } from '../../model/supplied-answers.ts';
import { askThrough } from './collect.ts';
import { OpenQuestion } from './open-question.ts';
import { approvalNeedsRecord } from './refusals.ts';

/** Asks a prompt where there is no run: in a plain script, or before a command starts. */
export async function askOutsideRun(request: PromptRequest, frontEnd: FrontEnd, user: Actor): Promise<unknown> {
  const prompt = request.description;
  if (prompt.kind === 'approval') throw approvalNeedsRecord(prompt, {});

  const localUser = { user, origin: 'terminal' } as const;
  const question = new OpenQuestion({ prompt, request, localUser, starter: user, recorder: nullPromptRecorder });

  try {
    await outsideRun(() => askThrough(frontEnd, question, new SuppliedAnswers()));
  } catch (error) {
    // There is no --answer here to advise.
    const ended = new CuecardError('answer_missing', `${quote(prompt.label)} has no answer: the input ended.`);
    question.withdraw({ reason: 'failed', error: hasCode(error, 'answer_missing') ? ended : error });
  }

  return (await question.answer).result;
}
