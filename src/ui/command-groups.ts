import type { ExposedCommand } from '../access/exposure.ts';
import type { CommandsResponse } from '../web/responses.ts';
import { humanize } from './format.ts';
import { words } from './words.ts';

/** Commands under headings: those of the config first, then the rest by the part of their name before a colon. */
export function groupsOf(
  commands: ExposedCommand[],
  given: CommandsResponse['groups'] = [],
): [string, ExposedCommand[]][] {
  const left = new Map(commands.map((command) => [command.name, command]));
  const groups = new Map(
    given.map(({ title, commands: names }) => [title, names.flatMap((name) => left.get(name) ?? [])]),
  );
  for (const name of given.flatMap((group) => group.commands)) left.delete(name);

  for (const command of [...left.values()].sort((first, second) => prefixOf(first).localeCompare(prefixOf(second)))) {
    const title = prefixOf(command) ? humanize(prefixOf(command)) : words.commands.ungrouped;
    groups.set(title, [...(groups.get(title) ?? []), command]);
  }

  return [...groups].filter(([, members]) => members.length > 0);
}

function prefixOf({ name }: ExposedCommand): string {
  return name.match(/^([^:]*):/)?.[1] ?? '';
}
