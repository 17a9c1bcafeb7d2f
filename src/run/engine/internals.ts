import type { CommandSource } from '../../command/definition.ts';
import type { ExecutionHandle, Launch, RunHost } from './host.ts';

/** Hooks for the commands that Cuecard itself defines, such as an installer. */
export interface Internals {
  /** A folder of code that it imports, which a bundle must therefore hold. */
  codeFolder?: string | URL | undefined;
  /** Runs before it is constructed. */
  loadSteps?(host: RunHost): Promise<unknown>;
  /** Runs before a command line starts it. Gives the earlier run that it has continued instead, or refuses the start. */
  continueEarlier?(host: RunHost, launch: Launch): Promise<ExecutionHandle | undefined>;
}

export const INTERNALS = Symbol('internals');

export function internalsOf(source: CommandSource): Internals {
  return (source as { [INTERNALS]?: Internals })[INTERNALS] ?? {};
}
