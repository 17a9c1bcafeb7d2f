import { routeIn } from '../app/lookup/route-in-directory.ts';
import { groupsOf } from '../app/lookup/walk.ts';
import type { AppRuntime } from '../app/runtime.ts';
import { defineCommand } from '../command/define.ts';
import type { CommandSource, Completion } from '../command/definition.ts';
import { currentInvocation, wantsResult } from '../run/index.ts';
import { type HelpTarget, showCommand, showList } from './help.ts';

const FORMAT = {
  choices: ['text', 'json', 'md', 'man'],
  default: 'text',
  description: 'The form of the output',
} as const;

/** The commands `list`, `help` and `completion`. */
export function helpCommands(runtime: AppRuntime): CommandSource[] {
  const { catalogue } = runtime;

  async function commandNames(): Promise<Completion[]> {
    return (await catalogue.directory()).visible.map(({ summary }) => ({
      value: summary.name,
      description: summary.description,
    }));
  }

  async function groupNames(): Promise<Completion[]> {
    return (await catalogue.directory()).visible.flatMap(({ summary }) => groupsOf(summary.name));
  }

  const list = defineCommand({
    signature: 'list | List the commands {group?* : Only those of this group}',
    arguments: { group: { complete: groupNames } },
    options: { format: FORMAT },
    async handle(io) {
      const group = io.argument('group').join(':').replace(/:$/, '');

      return showList(runtime, await catalogue.latestDirectory(), group, targetFor(io.option('format')));
    },
  });

  const help = defineCommand({
    signature: 'help | Show how to use a command {command?* : Its name}',
    arguments: { command: { complete: commandNames } },
    options: { format: FORMAT },
    async handle(io) {
      const directory = await catalogue.latestDirectory();
      const found = await routeIn(directory, io.argument('command'), [], true);
      const target = targetFor(io.option('format'));
      if ('group' in found) return showList(runtime, directory, found.group, target);

      return showCommand(runtime, await catalogue.describe(found.entry, directory), directory, target);
    },
  });

  const completion = defineCommand({
    signature:
      'completion | Print the script for Tab completion {shell} {--program= : The name that you type to run it}',
    arguments: { shell: { choices: ['bash', 'zsh', 'fish', 'powershell'] } },
    help: 'The first line of the script says where to add it.',
    async handle(io) {
      const { completionScript } = await import('../terminal/completion/scripts.ts');

      io.write(completionScript(io.argument('shell'), io.option('program') ?? runtime.executableName, false), 'quiet');
    },
  });

  return [list, help, completion];
}

function targetFor(format: HelpTarget['format']): HelpTarget {
  const invocation = currentInvocation();

  return {
    format,
    wantsResult: wantsResult(),
    columns: invocation.context.client.frontEnd?.columns,
    emit: (event) => invocation.emit(event, 'normal'),
  };
}
