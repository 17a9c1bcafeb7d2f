import { runContext } from '../base/context.ts';
import type { WatchedPromise } from './awaited.ts';
import type { OutputEvent } from './events.ts';
import type { Styles } from './styled.ts';

/** Where the code that is running now sends its output. Inside a run, that is the run's current step. */
export interface Channel {
  /** The application's own tags for `styled`. */
  readonly styles?: Styles | undefined;
  readonly address?: Address | undefined;
  /** With the level `quiet`, it shows even under `--quiet`. */
  emit(event: OutputEvent, level?: 'quiet'): void;
  /** Masks the run's secrets in a text that is about to be taken apart. */
  mask?(text: string): string;
  /** Calls back when work that does not watch for a stop should be given up. Returns a function that calls that off. */
  onStop?(listener: (reason: unknown) => void): () => void;
  /** Throws if the run has been stopped. */
  assertRunning?(): void;
  /** Tells the current step of work that is under way. Returns a function to call at its end. */
  noteWork?(work: WatchedPromise<unknown>): () => void;
  /** Hands a file to the user. Without this, it is saved in the current folder. */
  offerFile?(file: OfferedFile): Promise<void>;
}

/** Where the site that an application looks after is reached, and what every request to it carries. */
export interface Address {
  baseUrl: string | undefined;
  headers: Readonly<Record<string, string>>;
}

export interface OfferedFile {
  name: string;
  /** Set for a file that is on the disk already. */
  path?: string | undefined;
  read(): Iterable<string | Uint8Array> | AsyncIterable<string | Uint8Array>;
}

let outsideRuns: Channel | undefined;

/** Sets the channel for code that runs outside any run, as a plain script does. */
export function setDefaultChannel(channel: Channel): void {
  outsideRuns = channel;
}

export function currentChannel(): Channel | undefined {
  return (runContext.getStore() as Channel | undefined) ?? outsideRuns;
}

/** Shows output in the current run, or outside any on the terminal. */
export function emit(event: OutputEvent, level?: 'quiet'): void {
  currentChannel()?.emit(event, level);
}

/** Runs a function, and all that it starts, with the given channel. */
export function withChannel<Result>(channel: Channel, work: () => Result): Result {
  return runContext.run(channel, work);
}
