import { type ExposedCommand, matches } from '../../access/exposure.ts';
import type { WebConfig } from '../../app/config/web-config.ts';
import type { CommandsResponse } from '../responses.ts';

/** A command goes to the first group that matches it. Empty groups are left out: their titles could leak. */
export function groupsOf(configured: WebConfig['groups'], exposed: ExposedCommand[]): CommandsResponse['groups'] {
  if (!configured) return undefined;

  const left = new Set(exposed.map(({ name }) => name));
  const take = (pattern: string): string[] => [...left].filter((name) => matches(pattern, name) && left.delete(name));

  return Object.entries(configured)
    .map(([title, patterns]) => ({ title, commands: patterns.flatMap(take) }))
    .filter(({ commands }) => commands.length > 0);
}
