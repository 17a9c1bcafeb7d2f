import type { CommandIO } from '../../command/io.ts';
import { currentInvocation, wantsResult } from '../../run/index.ts';
import type { SyncEngine } from '../engine.ts';
import { applyChanges } from '../manage/distribute.ts';
import { keepToReveal } from '../manage/reveal.ts';

export interface CommandContext {
  engine: SyncEngine;
  io: Pick<CommandIO, 'line' | 'success' | 'comment' | 'warn' | 'error' | 'table' | 'conceal' | 'signal' | 'once'>;
}

/** Opens the sync engine for a running command. */
export type OpenContext = (io: CommandContext['io']) => Promise<CommandContext>;

export async function applyAndWarn({ engine, io }: CommandContext, warnings: readonly string[] = []): Promise<void> {
  for (const warning of [...warnings, ...(await applyChanges(engine))]) io.warn(warning);
}

/** Shows a secret once, outside the run's record. Resolves to it only in a terminal, for the command's result. */
export async function showOnce(
  { engine, io }: CommandContext,
  platform: string,
  title: string,
  secret: string,
): Promise<string | undefined> {
  io.conceal(secret);

  if (currentInvocation().context.client.origin !== 'terminal') {
    await keepToReveal(engine, platform, title, secret);
    io.warn(`Within an hour, open Platforms and choose "Show the ${title}" at ${platform}. It is shown once.`);
    return undefined;
  }

  // Only the secret goes to stdout, so that a script can capture it.
  if (!wantsResult()) io.line(secret, 'quiet');
  io.warn(`Copy the ${title} now. It is not shown again.`);
  return secret;
}
