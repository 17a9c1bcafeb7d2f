// The errors for answers that are missing or wrong, with advice that fits them.
import { CuecardError, hasCode } from '../../../base/errors.ts';
import { listOf, quote, shellWord } from '../../../base/wording.ts';
import type { MemoryRun, Recorder } from '../../journal/recorder.ts';
import type { AnswerOption, SuppliedAnswers } from '../../model/supplied-answers.ts';

interface Named {
  name: string;
  label: string;
}

/** The flag that answers a prompt, with a placeholder for its value. */
export function answerFlag(name: string): string {
  return `--answer ${shellWord(`${name}=`)}<value>`;
}

export function missingAnswers(prompts: Named[], { option }: Pick<SuppliedAnswers, 'option'>): CuecardError {
  const labels = listOf(
    prompts.map(({ label }) => quote(label)),
    'and',
  );
  const message = `${labels} ${prompts.length === 1 ? 'has no answer' : 'have no answers'}. ${howToAnswer(prompts, option)}`;

  return new CuecardError('answer_missing', message, {
    fields: Object.fromEntries(prompts.map(({ name }) => [name, 'This has no answer.'])),
  });
}

function howToAnswer(prompts: Named[], option: AnswerOption | undefined): string {
  const names = prompts.map(({ name }) => name);
  if (option === 'answer')
    return `Give ${names.length === 1 ? 'one' : 'them'} with ${names.map(answerFlag).join(' ')}.`;
  if (option === 'answers')
    return `Put ${listOf(
      names.map((name) => quote(name)),
      'and',
    )} in a file, and give that with --answers <file>.`;

  return 'Run the command in a terminal, where it can ask.';
}

/** `place` is the file and line of an answer that came from one. */
export function invalidAnswers(wrong: { name: string; problem: string; place?: string | undefined }[]): CuecardError {
  const lines = wrong.map(
    ({ name, problem, place }) => `The answer for ${name}${place ? ` (${place})` : ''} is not valid: ${problem}`,
  );

  return new CuecardError('answer_invalid', lines.join('\n'), {
    fields: Object.fromEntries(wrong.map(({ name, problem }) => [name, problem])),
  });
}

/** A front end's reason for giving up, with the advice that fits it. Other errors pass as they are. */
export function withAdvice(prompt: Named, error: unknown, answers: SuppliedAnswers): unknown {
  if (!hasCode(error, 'answer_missing', 'answer_invalid') || error.fields) return error;

  return error.code === 'answer_missing'
    ? missingAnswers([prompt], answers)
    : invalidAnswers([{ name: prompt.name, problem: error.message }]);
}

export function approvalNeedsRecord({ label }: Named, { memory }: Pick<Recorder, 'memory'>): CuecardError {
  const advice = memory ? recordAdvice(memory) : 'Ask it in a flow, or in a command with history: true.';

  return new CuecardError('prompt_invalid', `The approval ${quote(label)} needs a recorded run. ${advice}`);
}

/** How a run that is kept in memory gets a record. */
export function recordAdvice({ row }: MemoryRun): string {
  return `No other process can reach a run that is kept in memory. Give ${row.command} history: true in place of 'memory'.`;
}
