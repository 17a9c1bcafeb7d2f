// A shell: reads command lines, and runs each as if the process had been started with it.

import type { AppRuntime } from '../../app/runtime.ts';
import { CuecardError, hasCode } from '../../base/errors.ts';
import { scanCommandLine, splitCommandLine } from '../../command/split-line.ts';
import { cancellation, type Outcome, outcomeOf } from '../../run/model/outcome.ts';
import { exitSoon } from '../process/run-process.ts';
import type { CliRequest } from '../request.ts';
import { ShellConsole } from './console.ts';
import { History } from './history.ts';
import { runLine } from './run-line.ts';
import { SecretDetector } from './secret-detector.ts';

/** Where a shell stands. It may change from one line to the next. */
export interface ShellContext {
  /** Whose commands a line names. */
  readonly runtime: AppRuntime;
  prompt(): Promise<string>;
  /** Does what `exit` asks. False if that ends the shell. */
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

const DONE: Outcome = { status: 'completed', exitCode: 0 };

/** A shell reads the process's stdin, which `execute()` must not, and which another shell already does. */
export function assertOwnsProcess({ ownsProcess }: CliRequest): void {
  if (!ownsProcess)
    throw new CuecardError(
      'input_invalid',
      'A shell cannot start inside another, or from code. Start it from the command line.',
    );
}

/** Resolves when the shell ends. A script ends as its last failed line did. */
export async function runShell(context: ShellContext, settings: ShellSettings): Promise<Outcome> {
  try {
    return await new Shell(context, settings).run();
  } catch (error) {
    if (hasCode(error, 'cancelled')) return cancellation();
    throw error;
  } finally {
    // Whoever leaves wants their terminal back, whatever connection or cancelled work is still open.
    if (process.stdin.isTTY) exitSoon();
  }
}

class Shell {
  readonly #context: ShellContext;
  readonly #settings: ShellSettings;
  readonly #console: ShellConsole;
  readonly #history: History | undefined;

  constructor(context: ShellContext, settings: ShellSettings) {
    const { flags, host, name } = settings;
    this.#context = context;
    this.#settings = settings;
    this.#console = new ShellConsole(host, flags);
    this.#history = process.stdin.isTTY ? new History(host.home, name) : undefined;
  }

  run(): Promise<Outcome> {
    return this.#console.guard(() => this.#readLines());
  }

  async #readLines(): Promise<Outcome> {
    const isScript = !this.#history;
    let ending = DONE;
    if (!isScript) this.#console.say('Type help for the commands, and exit to leave.', 'comment');

    const read = (): Promise<string | undefined> => this.#console.read(this.#context, this.#history?.lines ?? []);
    for (let line = await read(); line !== undefined; line = await read()) {
      if (/^\s*(#|$)/.test(line)) continue;
      if (line.trim() === 'exit') {
        if (this.#context.leave()) continue;
        break;
      }

      const { outcome, signal } = await this.#perform(line);
      if (signal && (isScript || signal !== 'SIGINT')) return outcome;
      if (isScript && outcome.exitCode !== 0) ending = outcome;
    }

    return ending;
  }

  async #perform(line: string): ReturnType<typeof runLine> {
    const { runtime } = this.#context;
    const { flags, abbreviations } = this.#settings;
    const { words } = scanCommandLine(line);
    const detector = new SecretDetector(words);
    const problem = problemWith(line, words);
    if (problem) this.#console.say(problem.message, 'error');

    const ended = problem
      ? { outcome: outcomeOf('failed', problem) }
      : await runLine(runtime, { argv: [...flags, ...words], abbreviations, onBegin: (run) => detector.watch(run) });

    if (this.#history && !line.startsWith(' ') && !(await detector.holdsSecret(runtime)))
      this.#history.add(line, detector.hasBegun || ended.outcome.exitCode === 0);

    return ended;
  }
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
