import type { Directory } from '../app/lookup/directory.ts';
import { isCheapToDescribe } from '../app/lookup/entry.ts';
import type { AppRuntime } from '../app/runtime.ts';
import { CuecardError, messageOf } from '../base/errors.ts';
import type { CommandSpec, OptionSpec } from '../command/spec.ts';
import { type Span, textEvent } from '../output/events.ts';
import type { FrontEnd } from '../prompt/question.ts';
import { outlineOf } from '../terminal/help/outline.ts';
import type { HelpPage } from '../terminal/help/page.ts';
import { drawHelp } from '../terminal/help/text.ts';
import type { ParsedCommandLine } from './command-line.ts';

/** Where and how a page is shown. With `wantsResult`, it is only returned. */
export interface HelpTarget extends Pick<FrontEnd, 'emit' | 'columns'> {
  format?: 'text' | 'json' | 'md' | 'man' | undefined;
  wantsResult?: boolean | undefined;
}

type PageContent = Omit<HelpPage, 'application' | 'program'>;

/** Handles `--version`, `--completion`, `--help` and a line that names no command. Resolves to what it shows, as data. */
export async function showInfo(
  runtime: AppRuntime,
  { spec, group, flags }: ParsedCommandLine,
  frontEnd: FrontEnd,
): Promise<unknown> {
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

  const target = { emit: frontEnd.emit.bind(frontEnd), columns: frontEnd.columns, wantsResult: flags.json };
  if (!spec || group !== undefined) return showList(runtime, await catalogue.directory(), group ?? '', target);

  const hasChildren = await catalogue.hasDirectGroup(spec.name);
  return showCommand(runtime, spec, hasChildren ? await catalogue.directory() : undefined, target);
}

/** Shows the commands of a group, or all of them, and warns of those that are broken. */
export async function showList(
  runtime: AppRuntime,
  directory: Directory,
  group: string,
  target: HelpTarget,
): Promise<HelpPage> {
  const isWhole = target.wantsResult || (target.format ?? 'text') !== 'text';
  const problems = directory.failures.map(({ error }) => error.message);
  const commands: CommandSpec[] = [];

  for (const entry of directory.visible.filter(({ summary }) => !group || `${summary.name}:`.startsWith(`${group}:`))) {
    const described =
      isWhole || (runtime.config.renderHelp && isCheapToDescribe(entry))
        ? await runtime.catalogue
            .describe(entry, directory)
            .catch((error: unknown) => void problems.push(messageOf(error)))
        : undefined;
    commands.push(described ?? entry.summary);
  }
  if (group && commands.length === 0 && !directory.hasGroup(group)) throw directory.notFound(group);

  const globalOptions = [...runtime.catalogue.optionSpecs, ...runtime.globalOptions];
  const page = await show(runtime, { command: null, group, commands, globalOptions, isOnlyCommand: false }, target);

  if (!group && directory.entries.every(({ kind }) => kind === 'built-in') && problems.length === 0) {
    problems.push('This application has no commands yet. Put a file that default-exports one in its commands folder.');
  }
  for (const problem of problems) target.emit(textEvent('stderr', `${problem}\n`, 'warning'));

  return page;
}

/** Shows the help of one command. `directory` is needed only to list the commands under it. */
export function showCommand(
  runtime: AppRuntime,
  command: CommandSpec,
  directory: Directory | undefined,
  target: HelpTarget,
): Promise<HelpPage> {
  const commands = (directory?.visible ?? [])
    .map(({ summary }) => summary)
    .filter(({ name }) => name.startsWith(`${command.name}:`));
  const isOnlyCommand = command.name === runtime.catalogue.onlyCommand;
  const globalOptions = notReplaced(runtime.globalOptions, command);

  return show(runtime, { command, group: '', commands, globalOptions, isOnlyCommand }, target);
}

function notReplaced(globals: OptionSpec[], command: CommandSpec): OptionSpec[] {
  const taken = new Set(command.options.flatMap(({ name, aliases }) => [name, ...aliases]));

  return globals
    .filter(({ name }) => name === 'help' || !taken.has(name))
    .map((option) => ({ ...option, aliases: option.aliases.filter((alias) => !taken.has(alias)) }));
}

async function show(runtime: AppRuntime, content: PageContent, target: HelpTarget): Promise<HelpPage> {
  const { home, config, program } = runtime;
  const { description = '', help = '' } = config;
  const page = { application: { name: home.name, version: home.version, description, help }, program, ...content };
  if (!target.wantsResult) target.emit({ kind: 'text', stream: 'stdout', spans: await render(runtime, page, target) });

  return page;
}

async function render(
  { config }: AppRuntime,
  page: HelpPage,
  { format = 'text', columns = 80 }: HelpTarget,
): Promise<Span[]> {
  if (format === 'json') return [{ text: `${JSON.stringify(page, null, 2)}\n` }];
  if (format !== 'text') {
    const { manualPage, markdownHelp } = await import('../terminal/help/documents.ts');
    return [{ text: format === 'md' ? markdownHelp(page) : manualPage(page) }];
  }

  const draw = (): Span[] => drawHelp(outlineOf(page), columns);
  if (!config.renderHelp) return draw();

  const { textOf } = await import('../output/plain.ts');
  const text: unknown = config.renderHelp(page, { columns, standard: () => textOf(draw()) });
  if (typeof text !== 'string')
    throw new CuecardError('config_invalid', "The config's renderHelp must return the text of the page.");

  return [{ text: text.endsWith('\n') ? text : `${text}\n` }];
}
