// Making `process.stdout` loads Node's streams, which takes longer than a plain command does. Until something else
// has made it, text for a pipe or a file goes straight to the descriptor.

import fs from 'node:fs';
import { attempt } from '../../base/errors.ts';

type Handle = { _handle?: { setBlocking?(blocking: boolean): void } };

const STDOUT = 1;

let direct: DirectStdout | undefined;
let isPaused = false;

/** The process's stdout, as far as a terminal's `Channel` uses it. */
export function stdoutOfProcess(): NodeJS.WriteStream {
  if (!direct && !mayHaveStdout() && isPipeOrFile()) direct = new DirectStdout();

  return (direct as NodeJS.WriteStream | undefined) ?? process.stdout;
}

/** Sends all text through `process.stdout`, until the returned function is called. */
export function pauseDirectWrites(): () => void {
  isPaused = true;

  return () => {
    isPaused = false;
  };
}

/** Whether `process.stdout` may exist already. It cannot while Node has loaded none of the classes that it needs. */
export function mayHaveStdout(): boolean {
  const { moduleLoadList: loaded = [] } = process as { moduleLoadList?: string[] };
  const has = (name: string): boolean => loaded.includes(`NativeModule ${name}`);

  return !has('fs') || has('net') || has('internal/fs/sync_write_stream') || has('internal/worker/io');
}

function isPipeOrFile(): boolean {
  const stats = attempt(() => fs.fstatSync(STDOUT));

  return stats !== undefined && (stats.isFIFO() || stats.isSocket() || stats.isFile());
}

/** Switches to `process.stdout` for good once that exists or a write fails, so order and errors stay as in Node. */
class DirectStdout {
  readonly #errorListeners: ((error: Error) => void)[] = [];
  #stream: NodeJS.WriteStream | undefined;

  get errored(): Error | null {
    return this.#stream?.errored ?? null;
  }

  on(_event: 'error', listener: (error: Error) => void): void {
    this.#errorListeners.push(listener);
  }

  write(text: string): boolean {
    if (this.#stream || isPaused || mayHaveStdout()) return this.#realStream().write(text);

    const written = attempt(() => fs.writeSync(STDOUT, text)) ?? 0;
    return written === Buffer.byteLength(text) || this.#realStream().write(Buffer.from(text).subarray(written));
  }

  #realStream(): NodeJS.WriteStream {
    if (this.#stream) return this.#stream;

    this.#stream = process.stdout;
    (this.#stream as Handle)._handle?.setBlocking?.(true);
    for (const listener of this.#errorListeners) this.#stream.on('error', listener);

    return this.#stream;
  }
}
