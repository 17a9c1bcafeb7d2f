import type { CommandSpec } from '../command/spec.ts';
import { textEvent } from '../output/events.ts';
import type { FrontEnd } from '../prompt/question.ts';
import type { Core } from './core.ts';
import type { Flags } from './global-options.ts';

interface Request {
  spec: CommandSpec | undefined;
  group: string | undefined;
  flags: Flags;
  frontEnd: FrontEnd;
}

/** Answers a command line that asks about the application and runs nothing. Resolves to the answer as data. */
export async function inform(core: Core, { spec, group, flags, frontEnd }: Request): Promise<unknown> {
  const { home, catalogue } = core;
  const print = (text: string): void => (flags.json ? undefined : frontEnd.emit(textEvent('stdout', text)));

  if (flags.version) {
    print(`${`${home.name} ${home.version}`.trim()}\n`);
    return { name: home.name, version: home.version };
  }
  if (flags.completion) {
    const { completionScript } = await import('../terminal/completion/scripts.ts');
    return print(completionScript(flags.completion, core.executableName, true));
  }

  const { showCommand, showList } = await import('./help.ts');
  const target = { emit: frontEnd.emit.bind(frontEnd), columns: frontEnd.columns, wantsResult: flags.json };
  if (!spec || group !== undefined) return showList(core, await catalogue.directory(), group ?? '', target);

  const hasChildren = await catalogue.hasDirectGroup(spec.name);
  return showCommand(core, spec, hasChildren ? await catalogue.directory() : undefined, target);
}
