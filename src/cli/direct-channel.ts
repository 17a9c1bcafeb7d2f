import type { Owner } from '../app/hooks.ts';
import type { AppRuntime } from '../app/runtime.ts';
import { systemUser } from '../app/system-user.ts';
import { askForInput } from '../command/ask-input.ts';
import type { Input } from '../command/inputs.ts';
import type { LoadedCommand } from '../command/load.ts';
import { type Channel, currentChannel, withChannel } from '../output/channel.ts';
import type { FrontEnd } from '../prompt/question.ts';
import type { PromptChannel, PromptRequest } from '../prompt/request.ts';
import { askOutsideRun } from '../run/index.ts';

/** Asks a prompt at the terminal where there is no run. */
export function askDirectly(request: PromptRequest, frontEnd: FrontEnd): Promise<unknown> {
  return askOutsideRun(request, frontEnd, systemUser());
}

/** Asks for a required argument or option that was not given. */
export async function askMissing(
  input: Input,
  frontEnd: FrontEnd,
  runtime: AppRuntime,
  command: LoadedCommand,
): Promise<unknown> {
  if (typeof input.prompt === 'function' && !command.isBuiltIn) await runtime.startModules();

  const owner: Owner = { module: command.module, title: command.spec.name, emit: (event) => frontEnd.emit(event) };

  return runtime.hooks.runAlone(owner, () => {
    const channel: PromptChannel = {
      ...(currentChannel() as Channel),
      validation: runtime.validation,
      ask: (request) => askDirectly(request, frontEnd),
    };

    return withChannel(channel, () => askForInput(input));
  });
}
