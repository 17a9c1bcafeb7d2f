// Which commands the web and AI agents may run.

import type { Entry } from '../app/lookup/entry.ts';
import type { AppRuntime } from '../app/runtime.ts';
import { CuecardError, hasCode } from '../base/errors.ts';
import { quote } from '../base/wording.ts';
import type { LoadedCommand } from '../command/load.ts';
import type { CommandSpec } from '../command/spec.ts';
import { type SuppliedInputs, withEnvironment } from './environment.ts';

/** The other built-ins reach the machine or other people's runs, so no config can expose them. */
const EXPOSABLE_BUILT_INS = ['config:publish', 'config:show', 'sync:install'];

/** A command that a browser or an agent may run. */
export type ExposedCommand = Pick<
  CommandSpec,
  'name' | 'description' | 'help' | 'arguments' | 'options' | 'flow' | 'hidden' | 'roles'
> &
  SuppliedInputs;

/** Selects the list of exposed commands: `web.commands` or `mcp.commands`. */
export type Audience = 'web' | 'mcp';

/** A hidden or built-in command is exposed only by its exact name. */
function isExposed({ config }: AppRuntime, { kind, summary, declared }: Entry, audience: Audience): boolean {
  const patterns = config[audience]?.commands ?? [];
  if (kind === 'built-in' && !EXPOSABLE_BUILT_INS.includes((declared?.summary ?? summary).name)) return false;

  const takesWildcards = !summary.hidden && kind !== 'built-in';
  return patterns.some((pattern) => pattern === summary.name || (takesWildcards && matches(pattern, summary.name)));
}

export async function listExposed(
  runtime: AppRuntime,
  logError: (error: unknown) => void,
  audience: Audience = 'web',
): Promise<ExposedCommand[]> {
  const directory = await runtime.catalogue.directory();
  const commands: ExposedCommand[] = [];

  for (const entry of directory.entries.filter((each) => isExposed(runtime, each, audience))) {
    const spec = await runtime.catalogue.describe(entry, directory).catch(logError);
    if (!spec || !isExposed(runtime, { ...entry, summary: spec }, audience)) continue;

    const { name, description, help, options, flow, hidden, roles } = spec;
    const command = { name, description, help, arguments: spec.arguments, options, flow, hidden, roles };
    commands.push(withEnvironment(command, runtime.env));
  }

  return commands;
}

/** Loads a command that an audience may run. Any other gets the same refusal as one that does not exist. */
export async function loadExposed(
  runtime: AppRuntime,
  name: string,
  audience: Audience = 'web',
): Promise<LoadedCommand> {
  const refusal = (): CuecardError =>
    new CuecardError('command_not_found', `There is no command ${quote(name)} that can be run here.`);
  const isListed = (runtime.config[audience]?.commands ?? []).some((pattern) => matches(pattern, name));

  // A name from outside imports a file only if the config lists it. Any other can still be an alias.
  const entry = isListed
    ? await runtime.catalogue
        .find(name)
        .catch((error: unknown) => Promise.reject(hasCode(error, 'command_not_found') ? refusal() : error))
    : (await runtime.catalogue.directory()).get(name);
  if (!entry || !isExposed(runtime, entry, audience)) throw refusal();

  const command = await runtime.catalogue.load(entry);
  if (!isExposed(runtime, { ...entry, summary: command.spec }, audience)) throw refusal();

  return command;
}

/** The patterns that match no exposed command, which is nearly always a typo. */
export async function unmatchedPatterns(
  runtime: AppRuntime,
  patterns: readonly string[] = [],
  audience: Audience = 'web',
): Promise<string[]> {
  const { entries } = await runtime.catalogue.directory();
  const names = entries.filter((entry) => isExposed(runtime, entry, audience)).map(({ summary }) => summary.name);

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
