import { askForInput } from '../command/ask-input.ts';
import type { Input } from '../command/inputs.ts';
import type { LoadedCommand } from '../command/load.ts';
import { CuecardError, hasCode } from '../errors.ts';
import { withChannel, withoutChannel } from '../output/channel.ts';
import { quote } from '../output/wording.ts';
import type { FrontEnd } from '../prompt/question.ts';
import type { PromptChannel, PromptRequest } from '../prompt/request.ts';
import { askThrough } from '../run/answering/collect.ts';
import { OpenQuestion } from '../run/answering/open-question.ts';
import { approvalNeedsRecord } from '../run/answering/refusals.ts';
import { SuppliedAnswers } from '../run/answering/supplied.ts';
import type { Core } from './core.ts';
import { systemUser } from './system-user.ts';

/** Asks a prompt where there is no run: in a plain script, or before a command starts. */
export async function askDirectly(request: PromptRequest, frontEnd: FrontEnd): Promise<unknown> {
  if (request.description.kind === 'approval') throw approvalNeedsRecord(request.description);

  const question = new OpenQuestion({
    prompt: request.description,
    request,
    attendant: { user: systemUser(), origin: 'terminal' },
  });

  try {
    await withoutChannel(() => askThrough(frontEnd, question, new SuppliedAnswers()));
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

/** Asks for a required argument or option that was not given. */
export async function askMissing(
  input: Input,
  frontEnd: FrontEnd,
  core: Core,
  command: LoadedCommand,
): Promise<unknown> {
  if (typeof input.prompt === 'function' && !command.isBuiltIn) await core.startModules();

  const channel: PromptChannel = {
    ...core.hooks.channelFor({
      module: command.module,
      title: command.spec.name,
      emit: (event) => frontEnd.emit(event),
    }),
    validation: core.validation,
    ask: (request) => askDirectly(request, frontEnd),
  };

  return withChannel(channel, () => askForInput(input));
}
