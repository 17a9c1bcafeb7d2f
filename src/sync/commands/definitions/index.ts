// The definitions of sync's commands. Their handlers are imported only when one runs.
import type { CommandSource } from '../../../command/definition.ts';
import type { OpenEngine } from '../../engine.ts';
import type { Settings } from '../../settings.ts';
import type { OpenContext } from '../context.ts';
import { commandsForMembers, commandsForPlatforms } from './platforms.ts';
import { commandsForRepairs } from './repairs.ts';
import { commandsForSyncs } from './syncs.ts';

export function syncCommands(open: OpenEngine, { primary }: Settings): CommandSource[] {
  const context: OpenContext = async (io) => ({ engine: await open(), io });

  return [
    ...commandsForSyncs(context),
    ...commandsForRepairs(context),
    ...commandsForPlatforms(context),
    ...commandsForMembers(context, primary),
  ];
}
