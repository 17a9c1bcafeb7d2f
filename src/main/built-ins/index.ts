import { chosenOptions, GLOBAL_OPTIONS } from '../../app/global-options.ts';
import type { Entry } from '../../app/lookup/entry.ts';
import { summaryOf } from '../../app/lookup/summary.ts';
import type { AppRuntime } from '../../app/runtime.ts';
import { helpCommands } from '../../cli/help-commands.ts';
import { defineCommand } from '../../command/define.ts';
import type { CommandSource } from '../../command/definition.ts';
import { isRecorded, type LoadedCommand, loadCommand } from '../../command/load.ts';
import { parseSignature } from '../../command/signature.ts';
import type { CommandSpec } from '../../command/spec.ts';
import { accessCommands } from './access.ts';
import { classCommands } from './classes.ts';
import { configCommands } from './config.ts';
import { promptCommands } from './prompts.ts';
import { runCommands } from './runs.ts';
import { scheduleCommand } from './schedules.ts';
import { mcpCommand, webCommand } from './servers.ts';
import { shellCommand } from './shell.ts';
import { syncInstallCommand } from './sync.ts';

/** The commands that every application has. A group that the application does not use is hidden, but still runs. */
export async function builtIns(runtime: AppRuntime, own: Entry[]): Promise<Entry[]> {
  const usesMcp = runtime.config.mcp !== undefined;
  const usesWeb = runtime.config.web !== undefined || usesMcp;
  const usesSchedule = Boolean(runtime.config.schedule?.length);
  const hasMigrations = runtime.modules.some(({ migrations }) => migrations);
  const usesRuns = usesWeb || usesSchedule || hasMigrations || own.some(({ summary }) => summary.recorded);
  const { show, publish } = configCommands(runtime);
  const groups: [commands: CommandSource[], isUsed: boolean][] = [
    [[...helpCommands(runtime), shellCommand(runtime)], true],
    [runtime.executable ? [...classCommands(runtime), ...promptCommands(runtime)] : [], true],
    [(await runtime.executable?.commands(runtime)) ?? [], true],
    [[debugCommand(runtime)], runtime.executable !== undefined],
    [runCommands(runtime), usesRuns],
    [[scheduleCommand(runtime)], usesSchedule],
    [[webCommand(runtime), ...accessCommands(runtime)], usesWeb],
    [[mcpCommand(runtime)], usesMcp],
    [[syncInstallCommand(runtime)], runtime.config.sync !== undefined],
    [[show], runtime.modules.length > 0 || runtime.layers.length > 1],
    [[publish], runtime.modules.some(({ publishes }) => publishes?.length)],
  ];

  return groups.flatMap(([commands, isUsed]) => commands.map((source) => entryOf(runtime, source, !isUsed)));
}

function debugCommand(runtime: AppRuntime): CommandSource {
  return defineCommand({
    signature: 'commands:debug | Show where each command comes from, and what it costs to load',
    handle: async (io) => (await import('./debug.ts')).debugCommands(runtime, io),
  });
}

/** Parses the inputs only on demand, because every Tab and every `list` builds an entry for each built-in. */
function entryOf(runtime: AppRuntime, source: CommandSource, hidden: boolean): Entry {
  const examples = source.definition.examples?.filter((example) => isUsable(runtime, example));
  const definition = { ...source.definition, hidden, examples };
  const { name, description } = parseSignature(definition.signature?.split('{')[0] ?? '');
  const roles = [...(definition.roles ?? [])];
  const recorded = isRecorded(source, definition);
  const summary = summaryOf({ name, description, hidden, roles, flow: 'isFlow' in source, recorded });

  let command: LoadedCommand | undefined;
  const load = async (): Promise<LoadedCommand> =>
    (command ??= { ...loadCommand(source, '', definition), isBuiltIn: true });
  const describe = async (): Promise<CommandSpec> => (await load()).spec;

  return { summary, origin: 'built-in', kind: 'built-in', isDirect: false, describe, load };
}

/** False for an example with a built-in option that the config has left out. */
function isUsable({ config }: AppRuntime, example: string | { command: string }): boolean {
  const words = (typeof example === 'string' ? example : example.command).split(/[ =]/);
  const used = GLOBAL_OPTIONS.filter(({ name }) => words.includes(`--${name}`));

  return chosenOptions(config, used).length === used.length;
}
