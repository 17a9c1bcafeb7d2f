// Sync's commands. Their code loads when one runs.
import type { CommandSource } from '../../../command/definition.ts';
import type { OpenHub } from '../../module.ts';
import type { Settings } from '../../settings.ts';
import type { DeskFor } from '../desk.ts';
import { commandsForMembers, commandsForPlatforms } from './platforms.ts';
import { commandsForRepairs } from './repairs.ts';
import { commandsForSyncs } from './syncs.ts';

export function syncCommands(open: OpenHub, { primary }: Settings): CommandSource[] {
  const desk: DeskFor = async (io) => ({ hub: await open(), io });

  return [
    ...commandsForSyncs(desk),
    ...commandsForRepairs(desk),
    ...commandsForPlatforms(desk),
    ...commandsForMembers(desk, primary),
  ];
}
