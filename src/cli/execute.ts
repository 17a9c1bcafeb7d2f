import type { AppRuntime } from '../app/runtime.ts';
import { systemUser } from '../app/system-user.ts';
import { CuecardError, messageOf } from '../base/errors.ts';
import { type KeyKinds, keyProblem } from '../base/keys.ts';
import type { Actor } from '../command/actor.ts';
import type { CommandSource } from '../command/definition.ts';
import { isCommandSource } from '../command/load.ts';
import { splitCommandLine } from '../command/split-line.ts';
import { type OutputEvent, type StreamName, streamOf, textEvent } from '../output/events.ts';
import { plainText } from '../output/plain.ts';
import type { FrontEnd, Question } from '../prompt/question.ts';
import { captureProcess, type ExecutionHandle } from '../run/index.ts';
import { cancellation, type Outcome, outcomeOf } from '../run/model/outcome.ts';
import { dispatch } from './dispatch.ts';
import type { CliFrontEnd } from './request.ts';

/** How `app.execute()` runs a command. */
export interface ExecuteOptions {
  /** Arguments and options by name. */
  input?: Readonly<Record<string, unknown>>;
  /** Answers by prompt name. A second prompt of the same name is `name#2`. */
  answers?: Readonly<Record<string, unknown>>;
  /** Whether output is kept for the result. It is by default, unless there is a `frontEnd`. */
  output?: 'capture' | 'discard';
  /** Shows the output and asks the prompts that `answers` leaves open. */
  frontEnd?: FrontEnd;
  /** Who the run is recorded for. Defaults to the account that runs the process. */
  user?: Actor;
  /** Cancels the run when it aborts. */
  signal?: AbortSignal;
}

/** What came of `app.execute()`. */
export interface ExecuteResult {
  exitCode: number;
  /** What went to stdout, as plain text. */
  output: string;
  /** What went to stderr, as plain text. */
  errorOutput: string;
  /** What the command returned, if that was data. */
  result: unknown;
  /** Set for a recorded run. */
  runId?: string;
}

const OPTION_KEYS: KeyKinds<ExecuteOptions> = {
  input: ['object'],
  answers: ['object'],
  output: ['string'],
  frontEnd: ['object'],
  user: ['object'],
  signal: ['object'],
};

/** Runs a command line, or a command that need not be registered, inside this process. */
export async function execute(
  runtime: AppRuntime,
  target: string | readonly string[] | CommandSource,
  options: ExecuteOptions,
): Promise<ExecuteResult> {
  const problem = keyProblem(options, OPTION_KEYS);
  if (problem) throw new TypeError(`In the options of execute(), ${problem}`);

  const { input, answers = {}, signal } = options;
  const capture = new Capture(options);
  let first: ExecutionHandle | undefined;
  const cancel = (): void => first?.stop(cancellation());

  function onBegin(execution: ExecutionHandle): void {
    // A later one may be the rollback that the cancel has led to.
    if (first) return;

    first = execution;
    if (signal?.aborted) cancel();
  }

  async function perform(): Promise<Outcome> {
    const source = isCommandSource(target) ? target : undefined;
    const argv = source ? [] : wordsOf(target, capture);
    if (!Array.isArray(argv)) return argv;

    const supplied = Object.entries(answers).map(([name, value]) => ({ name, value }));
    const user = options.user ?? systemUser();
    return dispatch(runtime, {
      argv,
      source,
      input,
      answers: supplied,
      user,
      abbreviations: false,
      processCapture: 'take',
      openFrontEnd: () => capture,
      onBegin,
    });
  }

  const release = captureProcess();
  signal?.addEventListener('abort', cancel);
  const { exitCode, result, runId } = await perform().finally(() => {
    signal?.removeEventListener('abort', cancel);
    release();
  });

  const { stdout: output, stderr: errorOutput } = capture.text;
  return { exitCode, output, errorOutput, result, ...(runId ? { runId } : {}) };
}

/** The words of a command line, or the outcome of one that cannot be split. */
function wordsOf(target: unknown, capture: Capture): string[] | Outcome {
  if (Array.isArray(target)) return target.map(String);
  if (typeof target !== 'string') throw new TypeError('execute() takes a command line, a list of words or a command.');

  try {
    return splitCommandLine(target);
  } catch (error) {
    capture.emit(textEvent('stderr', `${messageOf(error)}\n`, 'error'));
    return outcomeOf('failed', error);
  }
}

/** Keeps output as text, and passes all on to the author's front end, if there is one. */
class Capture implements CliFrontEnd {
  readonly text = { stdout: '', stderr: '' };

  readonly #frontEnd: FrontEnd | undefined;
  readonly #isKept: boolean;

  constructor({ frontEnd, output = frontEnd ? 'discard' : 'capture' }: ExecuteOptions) {
    this.#frontEnd = frontEnd;
    this.#isKept = output === 'capture';
  }

  get interactive(): boolean | undefined {
    return this.#frontEnd?.interactive;
  }

  get columns(): number | undefined {
    return this.#frontEnd?.columns;
  }

  emit(event: OutputEvent, stream = streamOf(event)): void {
    if (this.#isKept) this.text[stream] += plainText(event);
    this.#frontEnd?.emit(event.kind === 'text' ? { ...event, stream } : event);
  }

  writeRaw(stream: StreamName, text: string): void {
    if (this.#isKept) this.text[stream] += text;
    this.#frontEnd?.emit(textEvent(stream, text));
  }

  async ask(question: Question): Promise<void> {
    if (!this.#frontEnd) throw new CuecardError('answer_missing', 'There is nobody to ask.');

    await this.#frontEnd.ask(question);
  }
}
