import type { CommandSource } from '../../command/definition.ts';
import { isRecorded, type LoadedCommand, loadCommand } from '../../command/load.ts';
import { parseSignature } from '../../command/signature.ts';
import type { Core } from '../core.ts';
import type { Entry } from '../lookup/entry.ts';
import { summaryOf } from '../lookup/summary.ts';
import { accessCommands } from './access.ts';
import { classCommands } from './classes.ts';
import { configCommands } from './config.ts';
import { consoleCommands, debugCommand } from './console.ts';
import { mcpCommand } from './mcp.ts';
import { promptCommands } from './prompts.ts';
import { runCommands } from './runs.ts';
import { scheduleCommand } from './schedules.ts';
import { shellCommand } from './shell.ts';
import { syncInstallCommand } from './sync.ts';
import { webCommands } from './web.ts';

/** The commands that every application has. A group is listed only where the application uses it, and always runs. */
export function builtIns(core: Core, own: Entry[], ofExecutable: CommandSource[]): Entry[] {
  const usesMcp = core.config.mcp !== undefined;
  const usesWeb = core.config.web !== undefined || usesMcp;
  const usesSchedule = Boolean(core.config.schedule?.length);
  const { show, publish } = configCommands(core);
  const groups: [commands: CommandSource[], isUsed: boolean][] = [
    [[...consoleCommands(core), shellCommand(core)], true],
    [core.executable ? [...classCommands(core), ...promptCommands(core)] : [], true],
    [ofExecutable, true],
    [[debugCommand(core)], core.executable !== undefined],
    [
      runCommands(core),
      usesWeb ||
        usesSchedule ||
        own.some(({ summary }) => summary.recorded) ||
        core.modules.some(({ migrations }) => migrations),
    ],
    [[scheduleCommand(core)], usesSchedule],
    [[...webCommands(core), ...accessCommands(core)], usesWeb],
    [[mcpCommand(core)], usesMcp],
    [[syncInstallCommand(core)], core.config.sync !== undefined],
    [[show], core.modules.length > 0 || core.layers.length > 1],
    [[publish], core.modules.some(({ publishes }) => publishes?.length)],
  ];

  return groups.flatMap(([commands, isUsed]) => commands.map((source) => entryOf(source, !isUsed)));
}

/** Its inputs are read only when they are needed, as every Tab and every list has all built-ins. */
function entryOf(source: CommandSource, hidden: boolean): Entry {
  const definition = { ...source.definition, hidden };
  const { name, description } = parseSignature(definition.signature?.split('{')[0] ?? '');
  const roles = [...(definition.roles ?? [])];
  const summary = summaryOf({
    name,
    description,
    hidden,
    roles,
    flow: 'isFlow' in source,
    recorded: isRecorded(source, definition),
  });

  let command: LoadedCommand | undefined;
  const load = async (): Promise<LoadedCommand> =>
    (command ??= { ...loadCommand(source, '', definition), isBuiltIn: true });

  return {
    summary,
    origin: 'built-in',
    kind: 'built-in',
    isDirect: false,
    describe: async () => (await load()).spec,
    load,
  };
}
