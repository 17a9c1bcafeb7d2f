import type { Config } from '../../app/config/config.ts';
import { isModule, type Module } from '../../app/config/module.ts';
import { noteSourceFile } from '../../app/config/source-file.ts';
import type { CommandSource } from '../../command/definition.ts';
import { isCommandSource, loadCommand } from '../../command/load.ts';
import { splitCommandLine } from '../../command/split-line.ts';
import { CommandTest, type Values } from '../../testing/command-test.ts';
import type { Subject } from '../../testing/sandbox.ts';
import { Application, handleOf } from '../application.ts';
import { openRuntime } from '../open.ts';

export type { TestResult } from '../../testing/run-test.ts';
export type { CommandTest };

type Target = CommandSource | Application | Config | Module;
type CommandLine = string | readonly string[];

/**
 * Begins a test of one command, given its arguments and options as a command line or by name.
 *
 * @example
 * ```ts
 * import { defineCommand, text } from 'cuecard';
 * import { testCommand } from 'cuecard/testing';
 *
 * const greet = defineCommand({ signature: 'greet', handle: async (io) => io.line(`Hi ${await text('Name')}`) });
 * await testCommand(greet).expectsQuestion('Name', 'Ada').expectsOutput('Hi Ada').run();
 * ```
 */
export function testCommand(command: CommandSource, input?: CommandLine | Values): CommandTest;
/** Begins a test of a command line, in an application, a config or a module. */
export function testCommand(application: Exclude<Target, CommandSource>, commandLine?: CommandLine): CommandTest;
export function testCommand(target: Target, given: CommandLine | Values = []): CommandTest {
  const subject = subjectOf(target);
  if (typeof given === 'string') return new CommandTest(subject, splitCommandLine(given));
  if (Array.isArray(given)) return new CommandTest(subject, given.map(String));
  if (subject.source) return new CommandTest(subject, []).withInput(given as Values);

  throw new TypeError("Name the command, and then give its input: testCommand(app, 'greet').withInput({ … }).");
}

function subjectOf(target: Target): Subject {
  if (target instanceof Application) return { open: handleOf(target).openCopy };

  if (isCommandSource(target)) {
    // A resumed run looks its command up by name.
    const commands = [{ [loadCommand(target, 'command').spec.name]: () => target }];
    return { open: (options) => openRuntime({ commands }, options), source: target };
  }

  if (typeof target !== 'object' || target === null || Array.isArray(target)) {
    throw new TypeError('testCommand() takes a command, an application, a config or a module first.');
  }

  // Paths are relative to the test's file, unless the config was defined in another.
  const config = noteSourceFile(isModule(target) ? { commands: [], modules: [target] } : target, testCommand);
  return { open: (options) => openRuntime(config, options) };
}
