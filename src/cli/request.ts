import type { Flags } from '../app/global-options.ts';
import type { BrowserLink } from '../app/wiring.ts';
import type { Actor } from '../command/actor.ts';
import type { CommandSource } from '../command/definition.ts';
import type { OutputEvent, StreamName } from '../output/events.ts';
import type { FrontEnd } from '../prompt/question.ts';
import type { ClientSession, Launch } from '../run/index.ts';
import type { Outcome } from '../run/model/outcome.ts';
import type { SuppliedAnswer } from '../run/model/supplied-answers.ts';

/** A front end with two streams: the terminal, or what `execute()` captures. */
export interface CliFrontEnd extends FrontEnd {
  /** Shows output on the stream that it belongs on, or on `stream`. */
  emit(event: OutputEvent, stream?: StreamName): void;
  /** Writes text untouched, for a program to read. */
  writeRaw(stream: StreamName, text: string): void;
}

/** One request to run a command line. */
export interface CliRequest extends Pick<ClientSession, 'onBegin' | 'enterDirectory' | 'processCapture'> {
  argv: readonly string[];
  /** A command to run in place of one that `argv` names. */
  source?: CommandSource | undefined;
  /** Whether `source` is a built-in, which runs without starting the application's modules. */
  isBuiltIn?: boolean;
  /** Arguments and options by name, on top of those in `argv`. */
  input?: Readonly<Record<string, unknown>> | undefined;
  answers?: SuppliedAnswer[];
  user: Actor;
  abbreviations: boolean;
  /** Whether this is the command line that the process was started with, so that its stdin may be taken over. */
  ownsProcess?: boolean;
  /** Creates the front end, once flags such as `--ansi` and `--json` are known. */
  openFrontEnd(flags: Flags): CliFrontEnd;
  /** Replaces `runtime.launch()`. The test kit uses it to restart runs. */
  execute?: ((launch: Launch) => Promise<Outcome>) | undefined;
  /** Opens the server for `--web` and for links to runs. Set only for a command line on the process's own streams. */
  browser?: ((frontEnd: CliFrontEnd) => Promise<BrowserLink>) | undefined;
  /** Called before the result is printed as JSON. */
  beforeResult?(): void;
}
