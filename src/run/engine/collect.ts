import { CuecardError, hasCode } from '../../errors.ts';
import { quote, shellWord } from '../../output/wording.ts';
import type { PromptDescription } from '../../prompt/description.ts';
import type { Verdict } from '../../prompt/question.ts';
import type { Attendance } from '../host.ts';
import type { SuppliedAnswers } from '../supplied-answers.ts';
import type { Giver } from './open-question.ts';

type Offer = (raw: unknown, source: Giver['source']) => Promise<Verdict>;

/**
 * Tries the answers that need no asking: one that was supplied, else the default of an unattended run.
 * Resolves to whether the prompt is answered, or to the error that says why no answer will come.
 */
export async function answerUnasked(
  prompt: PromptDescription,
  answers: SuppliedAnswers,
  { unattended }: Pick<Attendance, 'unattended'>,
  offer: Offer,
): Promise<boolean | CuecardError> {
  const supplied = answers.take(prompt.name);
  if (!supplied && !unattended) return false;

  const verdict = await (supplied ? offer(supplied.value, 'supplied') : offer(undefined, 'default'));
  if (verdict.accepted) return true;

  return supplied ? invalidAnswer(prompt, verdict.message) : missingAnswer(prompt);
}

/** A front end's reason for giving up, with the advice that fits it. Other errors pass as they are. */
export function withAdvice(prompt: PromptDescription, error: unknown): unknown {
  if (hasCode(error, 'answer_missing')) return missingAnswer(prompt);

  return hasCode(error, 'answer_invalid') ? invalidAnswer(prompt, error.message) : error;
}

/** The flag that answers a prompt, with a placeholder for its value. */
export function answerFlag(name: string): string {
  return `--answer ${shellWord(`${name}=`)}<value>`;
}

function missingAnswer({ name, label }: PromptDescription): CuecardError {
  const message = `${quote(label)} has no answer. Give one with ${answerFlag(name)}.`;

  return new CuecardError('answer_missing', message, { fields: { [name]: 'This has no answer.' } });
}

function invalidAnswer({ name }: PromptDescription, problem: string): CuecardError {
  return new CuecardError('answer_invalid', `The answer for ${name} is not valid: ${problem}`, {
    fields: { [name]: problem },
  });
}
