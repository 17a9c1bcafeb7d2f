import type { Actor } from '../command/actor.ts';
import type { CommandSource } from '../command/definition.ts';
import type { OutputEvent, StreamName } from '../output/events.ts';
import type { FrontEnd } from '../prompt/question.ts';
import type { SuppliedAnswer } from '../run/answering/supplied.ts';
import type { Attendance, Launch } from '../run/host.ts';
import type { Outcome } from '../run/outcome.ts';
import type { Flags } from './global-options.ts';

/** A front end with two streams: the terminal, or what `execute()` captures. */
export interface Surface extends FrontEnd {
  /** Shows output on the stream that it belongs on, or on `stream`. */
  emit(event: OutputEvent, stream?: StreamName): void;
  /** Writes text untouched, for a program to read. */
  writeRaw(stream: StreamName, text: string): void;
}

/** One request to run a command line. */
export interface Invocation extends Pick<Attendance, 'onBegin' | 'enterDirectory'> {
  argv: readonly string[];
  /** A command to run in place of one that `argv` names. */
  source?: CommandSource | undefined;
  /** Arguments and options by name, on top of those in `argv`. */
  input?: Readonly<Record<string, unknown>> | undefined;
  answers?: SuppliedAnswer[];
  user: Actor;
  abbreviations: boolean;
  /** Whether this is the command line that the process was started with, so that its stdin may be taken over. */
  ownsProcess?: boolean;
  /** Gives the surface, once the flags that shape it are known. */
  openSurface(flags: Flags): Surface;
  /** Starts the run and sees it to its outcome, in place of the application. */
  conduct?: ((launch: Launch) => Promise<Outcome>) | undefined;
  /** Called before the result is printed as JSON. */
  beforeResult?(): void;
}
