import { askForInput } from '../command/ask-input.ts';
import type { Input } from '../command/inputs.ts';
import { CuecardError, hasCode } from '../errors.ts';
import { withChannel, withoutChannel } from '../output/channel.ts';
import { quote } from '../output/wording.ts';
import type { FrontEnd } from '../prompt/question.ts';
import type { PromptChannel, PromptRequest } from '../prompt/request.ts';
import { OpenQuestion } from '../run/engine/open-question.ts';
import { systemUser } from './system-user.ts';

/** Asks a prompt where there is no run: in a plain script, or before a command starts. */
export async function askDirectly(request: PromptRequest, frontEnd: FrontEnd): Promise<unknown> {
  const { description } = request;
  const question = new OpenQuestion(
    description,
    request,
    { user: systemUser(), origin: 'terminal', source: 'prompt' },
    () => undefined,
  );

  try {
    await withoutChannel(() => frontEnd.ask(question));
  } catch (error) {
    const label = quote(description.label);
    if (hasCode(error, 'answer_missing'))
      question.withdraw(new CuecardError(error.code, `${label} has no answer: the input ended.`));
    else if (hasCode(error, 'answer_invalid'))
      question.withdraw(new CuecardError(error.code, `The answer to ${label} is not valid: ${error.message}`));
    else question.withdraw(error);
  }

  return (await question.answer).result;
}

/** Asks for a required argument or option that was not given. */
export function askMissing(input: Input, frontEnd: FrontEnd): Promise<unknown> {
  const channel: PromptChannel = {
    emit: (event) => frontEnd.emit(event),
    ask: (request) => askDirectly(request, frontEnd),
  };

  return withChannel(channel, () => askForInput(input));
}
