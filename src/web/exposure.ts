// Which commands the web and AI agents may run.

import type { Core } from '../app/core.ts';
import type { Entry } from '../app/lookup/entry.ts';
import type { LoadedCommand } from '../command/load.ts';
import { CuecardError, hasCode } from '../errors.ts';
import { quote } from '../output/wording.ts';
import type { Attendance } from '../run/host.ts';
import type { ExposedCommand } from './responses.ts';
import type { RequestContext } from './site.ts';

/** The other built-ins reach the machine or other people's runs, so no config can expose them. */
const EXPOSABLE_BUILT_INS = ['config:publish', 'config:show', 'sync:install'];

/** The key of the config whose `commands` count. */
export type Audience = 'web' | 'mcp';

/** A hidden or built-in command is exposed only by its exact name. */
function isExposed({ config }: Core, { kind, summary, declared }: Entry, audience: Audience): boolean {
  const patterns = config[audience]?.commands ?? [];
  if (kind === 'built-in' && !EXPOSABLE_BUILT_INS.includes((declared?.summary ?? summary).name)) return false;

  const takesWildcards = !summary.hidden && kind !== 'built-in';
  return patterns.some((pattern) => pattern === summary.name || (takesWildcards && matches(pattern, summary.name)));
}

export async function listExposed(
  core: Core,
  logError: (error: unknown) => void,
  audience: Audience = 'web',
): Promise<ExposedCommand[]> {
  const directory = await core.catalogue.directory();
  const commands: ExposedCommand[] = [];

  for (const entry of directory.entries.filter((each) => isExposed(core, each, audience))) {
    const spec = await core.catalogue.describe(entry, directory).catch(logError);
    if (!spec || !isExposed(core, { ...entry, summary: spec }, audience)) continue;

    const { name, description, help, options, flow, hidden, roles } = spec;
    commands.push({ name, description, help, arguments: spec.arguments, options, flow, hidden, roles });
  }

  return commands;
}

/** Loads a command that an audience may run. Any other gets the same refusal as one that does not exist. */
export async function loadExposed(core: Core, name: string, audience: Audience = 'web'): Promise<LoadedCommand> {
  const refusal = (): CuecardError =>
    new CuecardError('command_not_found', `There is no command ${quote(name)} that can be run here.`);
  const isListed = (core.config[audience]?.commands ?? []).some((pattern) => matches(pattern, name));

  // A name from outside imports a file only if the config lists it. Any other can still be an alias.
  const entry = isListed
    ? await core.catalogue
        .find(name)
        .catch((error: unknown) => Promise.reject(hasCode(error, 'command_not_found') ? refusal() : error))
    : (await core.catalogue.directory()).get(name);
  if (!entry || !isExposed(core, entry, audience)) throw refusal();

  const command = await core.catalogue.load(entry);
  if (!isExposed(core, { ...entry, summary: command.spec }, audience)) throw refusal();

  return command;
}

export function attendanceOf(context: RequestContext): Attendance {
  return { user: context.get('user'), origin: 'web', strays: 'take' };
}

/** The patterns that match no exposed command, which is nearly always a typo. */
export async function unmatchedPatterns(
  core: Core,
  patterns: readonly string[] = [],
  audience: Audience = 'web',
): Promise<string[]> {
  const { entries } = await core.catalogue.directory();
  const names = entries.filter((entry) => isExposed(core, entry, audience)).map(({ summary }) => summary.name);

  return patterns.filter((pattern) => !names.some((name) => matches(pattern, name)));
}

export function matches(pattern: string, name: string): boolean {
  const [first = '', ...pieces] = pattern.split('*');
  const last = pieces.pop();
  if (last === undefined) return pattern === name;

  let position = first.length;
  for (const piece of pieces) {
    const found = name.indexOf(piece, position);
    if (found < 0) return false;
    position = found + piece.length;
  }

  return name.startsWith(first) && name.endsWith(last) && position <= name.length - last.length;
}
