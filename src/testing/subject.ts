import type { Config } from '../app/config/config.ts';
import { isModule, type Module } from '../app/modules/module.ts';
import type { AppRuntime } from '../app/runtime.ts';
import type { CommandSource } from '../command/definition.ts';
import { isCommandSource, loadCommand } from '../command/load.ts';
import { Application, insideOf } from '../main/application.ts';
import { type Opening, openRuntime } from '../main/open.ts';

export type Target = CommandSource | Application | Config | Module;

/** What is under test. */
export interface Subject {
  /** Opens an application of its own around it, which shares no service with any other. */
  open(opening: Opening): Promise<AppRuntime>;
  /** Set for a command that is tested alone. */
  source?: CommandSource;
}

/** `inTestFile` makes the paths of a config relative to the test, unless it was written elsewhere. */
export function subjectOf(target: Target, inTestFile: (config: Config) => Config): Subject {
  if (target instanceof Application) return { open: insideOf(target).openCopy };

  if (isCommandSource(target)) {
    // A resumed run looks its command up by name.
    const commands = [{ [loadCommand(target, 'command').spec.name]: () => target }];
    return { open: (opening) => openRuntime({ commands }, opening), source: target };
  }

  if (typeof target !== 'object' || target === null || Array.isArray(target)) {
    throw new TypeError('testCommand() takes a command, an application, a config or a module first.');
  }

  const config = inTestFile(isModule(target) ? { commands: [], modules: [target] } : target);
  return { open: (opening) => openRuntime(config, opening) };
}
