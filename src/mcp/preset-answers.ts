import { listOf, quote } from '../base/wording.ts';
import { suppliedValues } from '../run/index.ts';
import { hasEnded, type OpenPrompt, type RunRecord } from '../run/model/record.ts';
import { SuppliedAnswers } from '../run/model/supplied-answers.ts';
import { VALUE } from './prompt-form.ts';
import type { Values } from './prompts.ts';

/** The answers that came with a call, for prompts that the run has yet to reach. */
export class PresetAnswers {
  readonly #answers: SuppliedAnswers;

  constructor(answers: Values) {
    this.#answers = new SuppliedAnswers(Object.entries(answers).map(([name, value]) => ({ name, value })));
  }

  /** Removes the answers for a prompt, and returns them by field name. */
  takeFor(prompt: OpenPrompt): Values {
    if (prompt.kind !== 'form') {
      const supplied = this.#answers.take(prompt.name);
      return supplied ? { [VALUE]: supplied.value } : {};
    }

    const values = suppliedValues(prompt, this.#answers);
    for (const name of Object.values(prompt.answerNames)) this.#answers.take(name);
    return values;
  }

  /** A note that lists the answers which no prompt of the run has used, if there are any. */
  notesOnUnused({ answers, status }: RunRecord): string[] {
    for (const { name } of answers) this.#answers.take(name);

    const unused = this.#answers.unused.map(({ name }) => quote(name));
    if (unused.length === 0) return [];

    const advice = hasEnded(status)
      ? ''
      : ' They are not kept, so give those that are still to come with your next call.';
    return [`Of the answers, no prompt has taken ${listOf(unused, 'or')}.${advice}`];
  }
}
