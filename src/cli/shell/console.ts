import { readFlags } from '../../app/global-options.ts';
import type { AppRuntime } from '../../app/runtime.ts';
import { messageOf } from '../../base/errors.ts';
import { parseArgv } from '../../command/argv.ts';
import { type Tone, textEvent } from '../../output/events.ts';
import type { Completions } from '../../terminal/completion/protocol.ts';
import { promptModeOf } from '../../terminal/display/capabilities.ts';
import { Printer } from '../../terminal/display/printer.ts';
import { Input } from '../../terminal/input/input.ts';
import { readCommandLine } from '../../terminal/shell/line-reader.ts';
import { offer } from '../completion/complete.ts';
import { processTerminal } from '../process/terminal.ts';
import type { ShellContext } from './shell.ts';

/** The process's streams, as a shell uses them between its commands. */
export class ShellConsole {
  readonly #ansi: boolean | undefined;
  readonly #catchesErrors: boolean;

  constructor(host: AppRuntime, flags: readonly string[]) {
    const { builtIn } = parseArgv(flags, { arguments: [], options: [], passThrough: true }, host.globalOptions);

    this.#ansi = readFlags(builtIn, []).ansi;
    this.#catchesErrors = host.config.catchErrors !== false;
  }

  say(text: string, tone: Tone): void {
    processTerminal({ ansi: this.#ansi }).emit(textEvent('stderr', `${text}\n`, tone));
  }

  /** Prints uncaught errors from earlier lines instead of crashing the shell. A running command handles its own. */
  async guard<Result>(work: () => Promise<Result>): Promise<Result> {
    const others = process.listenerCount('uncaughtException');
    const listener = (error: unknown): void => {
      if (process.listenerCount('uncaughtException') <= others + 1) this.say(messageOf(error), 'error');
    };

    if (this.#catchesErrors) process.on('uncaughtException', listener);
    return work().finally(() => process.off('uncaughtException', listener));
  }

  /** The next line. Undefined at the end of input. */
  async read(context: ShellContext, history: readonly string[]): Promise<string | undefined> {
    const { stdin, stderr, env } = process;
    const preferences = { env, ansi: this.#ansi, stdout: () => process.stdout, stderr: () => stderr };
    const report = (error: unknown): void => this.say(messageOf(error), 'error');
    const prompt = stdin.isTTY ? await context.prompt().catch(report) : undefined;

    return await readCommandLine({
      mode: promptModeOf(stdin, stderr, preferences),
      input: Input.of(stdin),
      printer: new Printer(stderr, preferences),
      prompt: prompt ?? '>',
      history,
      offer: (words, current) => offerWithExit(context.runtime, words, current),
    });
  }
}

async function offerWithExit(runtime: AppRuntime, words: string[], current: string): Promise<Completions> {
  const offered = await offer(runtime, { words, current });

  return words.length === 0 && typeof offered !== 'string' ? [...offered, { value: 'exit' }] : offered;
}
