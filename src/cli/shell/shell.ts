// A shell: reads command lines, and runs each as if the process had been started with it.

import type { AppRuntime } from '../../app/runtime.ts';
import { CuecardError, hasCode, refuseInput } from '../../base/errors.ts';
import { scanCommandLine, splitCommandLine } from '../../command/split-line.ts';
import { cancellation, type Outcome, outcomeOf } from '../../run/model/outcome.ts';
import { exitSoon } from '../process/run-process.ts';
import type { CliRequest } from '../request.ts';
import { ShellConsole } from './console.ts';
import { History } from './history.ts';
import { runLine } from './run-line.ts';
import { SecretDetector } from './secret-detector.ts';

/** A shell's current context, which may change from one line to the next. */
export interface ShellContext {
  /** The application in which a line's command is looked up. */
  readonly runtime: AppRuntime;
  prompt(): Promise<string>;
  /** Handles `exit`. Returns true if it only left a nested context, and false if the shell should end. */
  leave(): boolean;
}

export interface ShellSettings {
  /** The application, and the name of the history in its folder. */
  host: AppRuntime;
  name: string;
  /** Options that every line gets. */
  flags: readonly string[];
  abbreviations: boolean;
}

/** A shell reads the process's stdin, which `execute()` must not, and which another shell already does. */
export function assertOwnsProcess({ ownsProcess }: CliRequest): void {
  if (!ownsProcess) refuseInput('A shell cannot start inside another, or from code. Start it from the command line.');
}

/** Resolves when the shell ends. A script ends as its last failed line did. */
export async function runShell(context: ShellContext, settings: ShellSettings): Promise<Outcome> {
  try {
    const terminal = new ShellConsole(settings.host, settings.flags);
    return await terminal.guard(() => readLines(context, settings, terminal));
  } catch (error) {
    if (hasCode(error, 'cancelled')) return cancellation();
    throw error;
  } finally {
    // Give the terminal back even if a connection or cancelled work still keeps the process alive.
    if (process.stdin.isTTY) exitSoon();
  }
}

async function readLines(context: ShellContext, settings: ShellSettings, terminal: ShellConsole): Promise<Outcome> {
  const history = process.stdin.isTTY ? new History(settings.host.home, settings.name) : undefined;
  const isScript = !history;
  let lastFailure: Outcome | undefined;
  if (!isScript) terminal.say('Type help for the commands, and exit to leave.', 'comment');

  async function execute(line: string): ReturnType<typeof runLine> {
    const { runtime } = context;
    const { flags, abbreviations } = settings;
    const { words } = scanCommandLine(line);
    const detector = new SecretDetector(words);
    const problem = problemWith(line, words);
    if (problem) terminal.say(problem.message, 'error');

    const ended = problem
      ? { outcome: outcomeOf('failed', problem) }
      : await runLine(runtime, {
          argv: [...flags, ...words],
          abbreviations,
          onBegin: (begun) => detector.watch(begun),
        });

    if (history && !line.startsWith(' ') && !(await detector.holdsSecret(runtime)))
      history.add(line, detector.hasBegun || ended.outcome.exitCode === 0);

    return ended;
  }

  const read = (): Promise<string | undefined> => terminal.read(context, history?.lines ?? []);
  for (let line = await read(); line !== undefined; line = await read()) {
    if (/^\s*(#|$)/.test(line)) continue;
    if (line.trim() === 'exit') {
      if (context.leave()) continue;
      break;
    }

    const { outcome, signal } = await execute(line);
    if (signal && (isScript || signal !== 'SIGINT')) return outcome;
    if (isScript && outcome.exitCode !== 0) lastFailure = outcome;
  }

  return lastFailure ?? { status: 'completed', exitCode: 0 };
}

function problemWith(line: string, [first]: string[]): Error | undefined {
  if (first === 'exit') return new CuecardError('input_invalid', 'exit takes no arguments.');

  try {
    splitCommandLine(line);
    return undefined;
  } catch (error) {
    return error as Error;
  }
}
