import type { AppRuntime } from '../app/runtime.ts';
import { shellWord } from '../base/wording.ts';
import type { CliRequest } from '../cli/request.ts';
import type { Completion } from '../command/definition.ts';
import type { Outcome } from '../run/model/outcome.ts';
import { commandsOf, directMethod } from './commands.ts';
import { findSourceFile } from './find.ts';
import { runTarget } from './run.ts';
import { chooseSubject, subjectNamed } from './subjects.ts';
import { targetOf } from './target.ts';

/** `position` is the index in argv of the file or class name. The remaining words go to the reflected target. */
export async function openClass(
  host: AppRuntime,
  command: string,
  position: number,
  request: CliRequest,
): Promise<Outcome> {
  const [reference = '', next = ''] = request.argv.slice(position);
  const { sourceFile, name } = await findSourceFile(reference, host.home);
  const { subjects } = sourceFile.description;

  // Among several exports with no default, the next word may choose: `class:run math.ts add 1 2`.
  const isOpen = name === undefined && subjects.length > 1 && !subjectNamed(sourceFile, 'default');
  const used = isOpen && subjectNamed(sourceFile, next) ? [reference, next] : [reference];
  const targetInvocation = {
    host,
    target: targetOf(sourceFile, chooseSubject(sourceFile, used[1] ?? name)),
    start: host.commandLine(command, ...used.map(shellWord)),
    request: { ...request, argv: request.argv.toSpliced(position, used.length) },
  };

  return command === 'class:run'
    ? runTarget(targetInvocation)
    : (await import('./shell.ts')).openShell(targetInvocation);
}

/** Completes the method names of a file or class. It runs none of that file's code. */
export async function completeMethods(host: AppRuntime, reference: string): Promise<Completion[]> {
  const { sourceFile, name } = await findSourceFile(reference, host.home);
  const target = targetOf(sourceFile, chooseSubject(sourceFile, name));

  return (directMethod(target.shape) ? [] : commandsOf(target, '')).map(({ definition }) => ({
    value: definition.signature ?? '',
    description: definition.description,
  }));
}
