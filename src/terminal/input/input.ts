const inputs = new WeakMap<NodeJS.ReadStream, Input>();

/** The one reader of an input stream. It reads only while someone waits, so it never keeps the process alive. */
export class Input {
  readonly stream: NodeJS.ReadStream;
  readonly #decoder = new TextDecoder();
  #pending = '';
  #ended = false;
  #wake: (() => void) | undefined;
  #lastTask: Promise<unknown> = Promise.resolve();

  static of(stream: NodeJS.ReadStream): Input {
    const input = inputs.get(stream) ?? new Input(stream);
    inputs.set(stream, input);

    return input;
  }

  private constructor(stream: NodeJS.ReadStream) {
    this.stream = stream;
    this.#ended = !stream.readable;

    for (const event of ['end', 'close', 'error']) stream.on(event, () => this.#end());
  }

  /** Text that has been read and not yet taken: keys typed ahead, or the lines for later prompts. */
  get pending(): string {
    return this.#pending;
  }

  /** Whether nothing will follow what is pending. */
  get ended(): boolean {
    return this.#ended;
  }

  take(length: number): string {
    const taken = this.#pending.slice(0, length);
    this.#pending = this.#pending.slice(length);

    return taken;
  }

  /** Runs tasks one at a time, so that two never compete for the same keys. */
  withLock(task: () => Promise<void>): Promise<void> {
    const turn = this.#lastTask.then(task);
    this.#lastTask = turn.catch(() => {});

    return turn;
  }

  /** Waits until more is pending, the input ends, `signal` aborts or `wake` is called. */
  async more(signal: AbortSignal): Promise<void> {
    if (this.#ended || signal.aborted) return;

    const wasFlowing = this.stream.readableFlowing;
    signal.addEventListener('abort', this.wake);
    await new Promise<void>((resolve) => {
      this.#wake = resolve;
      this.stream.on('data', this.#receive).resume();
    });

    // Clean up here, not in the `data` handler: a pipe that is paused there resumes, and keeps the process alive.
    signal.removeEventListener('abort', this.wake);
    this.stream.off('data', this.#receive);
    if (!wasFlowing) this.stream.pause();
  }

  /** Reads all that the terminal holds already, without waiting for more. */
  async catchUp(): Promise<void> {
    let length: number;

    do {
      length = this.#pending.length;
      const polled = new AbortController();
      afterPolling(() => polled.abort());
      await this.more(polled.signal);
    } while (this.#pending.length > length);
  }

  readonly wake = (): void => {
    this.#wake?.();
  };

  // The decoder drops a byte-order mark, and joins a character that arrives in two chunks.
  readonly #receive = (chunk: Uint8Array | string): void => {
    this.#pending += typeof chunk === 'string' ? chunk : this.#decoder.decode(chunk, { stream: true });
    this.wake();
  };

  #end(): void {
    this.#pending += this.#decoder.decode();
    this.#ended = true;
    this.wake();
  }
}

/** Calls back once the event loop has looked for input. Windows reads a console on another thread, which takes longer. */
function afterPolling(callback: () => void): void {
  if (process.platform === 'win32') setTimeout(callback, 20);
  else setImmediate(() => setImmediate(callback));
}
