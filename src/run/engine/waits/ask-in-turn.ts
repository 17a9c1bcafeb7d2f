import type { FrontEnd } from '../../../prompt/question.ts';
import type { SuppliedAnswers } from '../../model/supplied-answers.ts';
import { askThrough } from '../answers/collect.ts';
import type { OpenQuestion } from '../answers/open-question.ts';

/** The question that each front end gets last. Child runs in a terminal share their parent's front end. */
const lastAsked = new WeakMap<FrontEnd, Promise<unknown>>();

/** Many prompts may be open, but a front end gets one at a time. One that is answered elsewhere meanwhile is skipped. */
export async function askInTurn(frontEnd: FrontEnd, question: OpenQuestion, answers: SuppliedAnswers): Promise<void> {
  const previous = lastAsked.get(frontEnd);
  const asking = Promise.race([previous, question.closed]).then(async () => {
    if (question.isOpen) await askThrough(frontEnd, question, answers);
  });

  // An approval is only shown, so the next question need not wait for it.
  if (question.prompt.kind !== 'approval')
    lastAsked.set(
      frontEnd,
      asking.catch(() => question.closed).then(() => previous),
    );
  await asking;
}
