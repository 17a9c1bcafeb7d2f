import type { Flags } from '../app/global-options.ts';
import type { AppRuntime } from '../app/runtime.ts';
import type { CommandSpec } from '../command/spec.ts';
import { textEvent } from '../output/events.ts';
import type { FrontEnd } from '../prompt/question.ts';

interface Request {
  spec: CommandSpec | undefined;
  group: string | undefined;
  flags: Flags;
  frontEnd: FrontEnd;
}

/** Answers a command line that asks about the application and runs nothing. Resolves to the answer as data. */
export async function inform(runtime: AppRuntime, { spec, group, flags, frontEnd }: Request): Promise<unknown> {
  const { home, catalogue } = runtime;
  const print = (text: string): void => (flags.json ? undefined : frontEnd.emit(textEvent('stdout', text)));

  if (flags.version) {
    print(`${`${home.name} ${home.version}`.trim()}\n`);
    return { name: home.name, version: home.version };
  }
  if (flags.completion) {
    const { completionScript } = await import('../terminal/completion/scripts.ts');
    return print(completionScript(flags.completion, runtime.executableName, true));
  }

  const { showCommand, showList } = await import('./help.ts');
  const target = { emit: frontEnd.emit.bind(frontEnd), columns: frontEnd.columns, wantsResult: flags.json };
  if (!spec || group !== undefined) return showList(runtime, await catalogue.directory(), group ?? '', target);

  const hasChildren = await catalogue.hasDirectGroup(spec.name);
  return showCommand(runtime, spec, hasChildren ? await catalogue.directory() : undefined, target);
}
