// The work of `class:run` and `class:shell`.
import type { AppRuntime } from '../app/runtime.ts';
import type { CliRequest } from '../cli/request.ts';
import type { Completion } from '../command/definition.ts';
import { shellWord } from '../output/wording.ts';
import type { Outcome } from '../run/model/outcome.ts';
import { commandsOf, directMethod } from './commands.ts';
import { findOrigin } from './find.ts';
import { runTarget } from './run.ts';
import { chooseSubject, subjectNamed } from './subjects.ts';
import { targetOf } from './target.ts';

/** `position` is that of the word which names the file or the class. The other words are for what it names. */
export async function openClass(
  host: AppRuntime,
  command: string,
  position: number,
  request: CliRequest,
): Promise<Outcome> {
  const [reference = '', next = ''] = request.argv.slice(position);
  const { origin, name } = await findOrigin(reference, host.home);
  const { subjects } = origin.description;

  // Among several exports with no default, the next word may choose: `class:run math.ts add 1 2`.
  const isOpen = name === undefined && subjects.length > 1 && !subjectNamed(origin, 'default');
  const used = isOpen && subjectNamed(origin, next) ? [reference, next] : [reference];
  const opening = {
    host,
    target: targetOf(origin, chooseSubject(origin, used[1] ?? name)),
    start: host.commandLine(command, ...used.map(shellWord)),
    request: { ...request, argv: request.argv.toSpliced(position, used.length) },
  };

  return command === 'class:run' ? runTarget(opening) : (await import('./shell.ts')).openShell(opening);
}

/** The commands of what a word names, for Tab. None of its code is run. */
export async function completeMethods(host: AppRuntime, reference: string): Promise<Completion[]> {
  const { origin, name } = await findOrigin(reference, host.home);
  const target = targetOf(origin, chooseSubject(origin, name));

  return (directMethod(target.shape) ? [] : commandsOf(target, '')).map(({ definition }) => ({
    value: definition.signature ?? '',
    description: definition.description,
  }));
}
