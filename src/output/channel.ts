import { runContext } from '../base/context.ts';
import { maskQuotesWith } from '../base/wording.ts';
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
  /** Masks the run's secrets. Call it before text is split or parsed, which could break a secret into pieces. */
  mask?(text: string): string;
  /** A function that masks a program's output piece by piece, and gives what it has held back with the last. */
  maskInPieces?(): (piece: string, isLast: boolean) => string;
  /** Calls back when work that ignores the abort signal should be abandoned. Returns an unsubscribe function. */
  onStop?(listener: (reason: unknown) => void): () => void;
  /** Throws if the run has been stopped. */
  assertRunning?(): void;
  /** Tells the current step of pending work. Returns a function to call when the work has settled. */
  noteWork?(work: WatchedPromise<unknown>): (failure?: { error: unknown }) => void;
  /** Hands a file to the user. Without this, it is saved in the current folder. */
  offerFile?(file: OfferedFile): Promise<void>;
}

/** The base URL and default headers for `appUrl()` and `appFetch()`. */
export interface Address {
  baseUrl: string | undefined;
  headers: Readonly<Record<string, string>>;
  /** Whether the program takes `--base-url`. */
  hasOption: boolean;
}

export interface OfferedFile {
  name: string;
  /** Set for a file that is on the disk already. */
  path?: string | undefined;
  read(): Iterable<string | Uint8Array> | AsyncIterable<string | Uint8Array>;
}

let outsideRuns: Channel | undefined;

maskQuotesWith((text) => currentChannel()?.mask?.(text) ?? text);

/** Sets the channel for code that runs outside any run, as a plain script does. */
export function setDefaultChannel(channel: Channel): void {
  outsideRuns = channel;
}

export function currentChannel(): Channel | undefined {
  return (runContext.getStore() as Channel | undefined) ?? outsideRuns;
}

/** Sends output to the current run, or to the terminal outside any run. */
export function emit(event: OutputEvent, level?: 'quiet'): void {
  currentChannel()?.emit(event, level);
}

export function withChannel<Result>(channel: Channel, work: () => Result): Result {
  return runContext.run(channel, work);
}
