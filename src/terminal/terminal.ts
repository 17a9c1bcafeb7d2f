import { type OutputEvent, type Span, type StreamName, streamOf } from '../output/events.ts';
import type { FrontEnd, Question } from '../prompt/question.ts';
import { activityRendererOf } from './activities/renderer.ts';
import { promptModeOf, sizeOf } from './display/capabilities.ts';
import { Printer } from './display/printer.ts';
import { redrawLine } from './output/redraw.ts';
import { show } from './output/show.ts';

export interface TerminalOptions {
  /** The streams are functions, so that a command which never touches one never creates it. */
  stdin: () => NodeJS.ReadStream;
  stdout: () => NodeJS.WriteStream;
  stderr: () => NodeJS.WriteStream;
  env: NodeJS.ProcessEnv;
  /** `--ansi` or `--no-ansi`. */
  ansi?: boolean | undefined;
  /** Whether the program takes `--answer`, so that a warning may advise it. */
  hasAnswerOption?: boolean | undefined;
  /** Called once when the reader of stdout has gone. Later writes to it are dropped. */
  onClosedPipe?: () => void;
}

/** The front end for standard streams, whether they are a terminal, pipes or files. */
export class Terminal implements FrontEnd {
  readonly #options: TerminalOptions;
  readonly #printers: Partial<Record<StreamName, Printer>> = {};
  #reportedClosedPipe = false;

  constructor(options: TerminalOptions) {
    this.#options = options;
  }

  /** Whether a person can both see a question and answer it. */
  get interactive(): boolean {
    return Boolean(this.#options.stdin().isTTY && this.#options.stderr().isTTY);
  }

  /** The width that results should fit. */
  get columns(): number {
    const stdout = this.#options.stdout();
    const preferred = Number(this.#options.env.COLUMNS);
    if (!stdout.isTTY && Number.isInteger(preferred) && preferred > 0) return preferred;

    return sizeOf(stdout).columns;
  }

  /** Shows output on the stream it belongs on, or on `stream`. */
  emit(event: OutputEvent, stream: StreamName = streamOf(event)): void {
    const printer = this.#printer(stream);
    if (event.kind === 'text') printText(event.spans, printer);
    else if (event.kind === 'activity') activityRendererOf(printer).update(event);
    else show(event, printer);

    this.#reportClosedPipe(stream);
  }

  /** Writes text untouched, for what a program will read. */
  writeRaw(stream: StreamName, text: string): void {
    this.#printer(stream).writer.print(text);
    this.#reportClosedPipe(stream);
  }

  async ask(question: Question): Promise<void> {
    // Imported lazily, because most commands ask nothing.
    const { ask } = await import('./ask/ask.ts');
    const stdin = this.#options.stdin();
    const mode = promptModeOf(stdin, this.#options.stderr(), this.#options);

    await ask(question, mode, stdin, {
      printer: this.#printer('stderr'),
      hasAnswerOption: this.#options.hasAnswerOption,
    });
  }

  #reportClosedPipe(stream: StreamName): void {
    if (stream !== 'stdout' || !this.#printer(stream).writer.closed || this.#reportedClosedPipe) return;

    this.#reportedClosedPipe = true;
    this.#options.onClosedPipe?.();
  }

  #printer(stream: StreamName): Printer {
    this.#printers[stream] ??= new Printer(this.#options[stream](), this.#options);

    return this.#printers[stream];
  }
}

/** A pipe gets a program's carriage returns as they are. */
function printText(spans: Span[], printer: Printer): void {
  if (printer.writer.stream.isTTY && spans.some((span) => span.erasesLine)) redrawLine(spans, printer);
  else printer.writer.print(printer.paint(spans));
}
