import { outsideRun } from '../../base/context.ts';
import { systemCodeOf } from '../../base/errors.ts';
import { stripEscapes } from '../../base/escapes.ts';
import { aroundWrites } from './around-writes.ts';

/** Something that stays below all other output while it lasts, such as an open prompt. */
export interface Overlay {
  /** Erases the overlay before output is written. It schedules its own redraw. */
  hide(): void;
  /** Redraws right after the output, for an overlay that cannot wait for the event loop. */
  restore?(): void;
}

/** The cursor's state. All TTY streams share one surface, because they share the screen. */
interface Surface {
  /** The end of the line that the cursor is in, without escapes. Empty at the start of a line. */
  openLine: string;
  /** Counts writes, to tell whether something is still the last output. */
  writes: number;
  overlay?: Overlay | undefined;
}

interface StreamInternals {
  _handle?: { setBlocking?(blocking: boolean): void };
}

const LONGEST_OPEN_LINE = 2000;
const READER_GONE = new Set(['EPIPE', 'ECONNRESET', 'EOF', 'ERR_STREAM_DESTROYED']);

const screen: Surface = { openLine: '', writes: 0 };
const writers = new WeakMap<NodeJS.WriteStream, StreamWriter>();

/** The one writer of an output stream, however many terminals use it. */
export class StreamWriter {
  readonly stream: NodeJS.WriteStream;
  readonly surface: Surface;
  #closed = false;
  #isWriting = false;
  #thrown: Error | undefined;

  static of(stream: NodeJS.WriteStream): StreamWriter {
    const writer = writers.get(stream) ?? new StreamWriter(stream);
    writers.set(stream, writer);

    return writer;
  }

  private constructor(stream: NodeJS.WriteStream) {
    this.stream = stream;
    this.surface = stream.isTTY ? screen : { openLine: '', writes: 0 };
    stream.on('error', (error: Error) => this.#fail(error));

    // Make writes blocking. Otherwise Node buffers without limit for a full pipe, and `process.exit` drops the buffer.
    (stream as StreamInternals)._handle?.setBlocking?.(true);
  }

  /** Whether the reader has gone. */
  get closed(): boolean {
    return this.#closed;
  }

  /** Writes output, above the overlay if there is one. */
  print(text: string): void {
    if (text === '') return;

    this.surface.overlay?.hide();
    this.write(text);
    this.surface.overlay?.restore?.();
  }

  /** Writes whole lines of output, from the start of a row. */
  printLines(text: string): void {
    if (text === '') return;

    this.surface.overlay?.hide();
    this.startLine();
    this.print(text);
  }

  /** Keeps direct writes, such as `console.log`, above the overlay too. Returns a function that stops this. */
  interceptOtherWrites(): () => void {
    return aroundWrites(this.stream, (text, write) => {
      if (this.#isWriting || text === '') return write();

      this.surface.overlay?.hide();
      const hasRoom = write();
      this.#record(text);
      this.surface.overlay?.restore?.();

      return hasRoom;
    });
  }

  write(text: string): void {
    this.#record(text);
    this.control(text);
  }

  startLine(): void {
    if (this.surface.openLine) this.write('\n');
  }

  /** Writes something that does not count as output: a change of mode, or a frame that will be erased. */
  control(text: string): void {
    if (this.#closed) return;

    this.#isWriting = true;
    try {
      // A redraw can happen inside a command's own write. Leave the run's context, so it is not captured as output.
      outsideRun(() => this.stream.write(text));
    } finally {
      this.#isWriting = false;
    }

    // The `error` event comes a tick later, which a synchronous loop never reaches.
    if (this.stream.errored) this.#fail(this.stream.errored);
  }

  #record(text: string): void {
    const lastBreak = text.lastIndexOf('\n');
    const before = lastBreak === -1 ? this.surface.openLine : '';

    this.surface.openLine = (before + stripEscapes(text.slice(lastBreak + 1))).slice(-LONGEST_OPEN_LINE);
    this.surface.writes++;
  }

  #fail(error: Error): void {
    if (this.stream.isTTY || READER_GONE.has(systemCodeOf(error) ?? '')) {
      this.#closed = true;
      return;
    }

    // Any other error, such as a full disk, loses output, so throw it, but only once.
    if (error === this.#thrown) return;
    this.#thrown = error;
    throw error;
  }
}
