import { emitKeypressEvents, type Interface, type Key as Keypress } from 'node:readline';
import { PassThrough } from 'node:stream';
import { CuecardError } from '../../base/errors.ts';
import type { Input } from './input.ts';
import { type Key, keyOf } from './keys.ts';
import { suspend } from './modes.ts';
import { endOfInput } from './read-line.ts';

const CTRL_C = '\x03';

// How long to wait after ESC for the rest of a sequence. Node's default of 500 ms feels stuck.
const ESCAPE_TIMEOUT = 100;

const keyboards = new WeakMap<Input, Keyboard>();

/** Reads a terminal in raw mode as keys. It decodes no further than asked, so keys typed ahead stay in the input. */
export class Keyboard {
  readonly #input: Input;
  readonly #decoder = new PassThrough();
  readonly #decoded: Key[] = [];
  #pasted: string | undefined;

  static of(input: Input): Keyboard {
    const keyboard = keyboards.get(input) ?? new Keyboard(input);
    keyboards.set(input, keyboard);

    return keyboard;
  }

  private constructor(input: Input) {
    this.#input = input;

    // emitKeypressEvents reads only this timeout from the interface, so a stub is enough.
    emitKeypressEvents(this.#decoder, { escapeCodeTimeout: ESCAPE_TIMEOUT } as unknown as Interface);
    this.#decoder.on('keypress', (_text: unknown, keypress: Keypress) => this.#receive(keypress));
  }

  /** The next key, or `undefined` once `signal` aborts. Ctrl-C and the end of input reject; Ctrl-Z suspends. */
  async next(signal: AbortSignal): Promise<Key | undefined> {
    while (!signal.aborted) {
      const key = this.#decode();
      if (key?.name === 'ctrl+c' || key?.name === 'ctrl+alt+c') throw this.#cancel();

      if (key?.name === 'ctrl+z') suspend();
      else if (key) return key;
      else if (this.#input.ended) throw endOfInput();
      else await this.#input.more(signal);
    }

    return undefined;
  }

  /** Rejects on Ctrl-C until `signal` aborts. Other keys stay queued, except Enter while `ignoresEnter()` holds. */
  async watch(signal: AbortSignal, ignoresEnter: () => boolean): Promise<void> {
    const input = this.#input;

    while (!signal.aborted) {
      if (input.pending.includes(CTRL_C)) throw this.#cancel();
      if (input.ended) return;

      const hadTypedAhead = input.pending !== '';
      await input.more(signal);
      if (!hadTypedAhead && ignoresEnter()) input.take(input.pending.search(/[^\r\n]|$/));
    }
  }

  #decode(): Key | undefined {
    const input = this.#input;

    // A paste whose end never arrives must not lock the user in.
    if (this.#pasted !== undefined && input.pending === CTRL_C) return { name: 'ctrl+c' };

    while (this.#decoded.length === 0 && input.pending !== '') {
      const [character = ''] = input.pending;
      input.take(input.pending.startsWith('\r\n') ? 2 : character.length);
      this.#decoder.emit('data', character);
    }

    return this.#decoded.shift();
  }

  #receive(keypress: Keypress): void {
    if (keypress.name === 'paste-start') {
      this.#pasted ??= '';
    } else if (keypress.name === 'paste-end') {
      this.#decoded.push({ name: 'paste', text: this.#pasted ?? '' });
      this.#pasted = undefined;
    } else if (this.#pasted !== undefined) {
      this.#pasted += keypress.sequence ?? '';
    } else {
      this.#decoded.push(keyOf(keypress));
    }

    // A lone Escape is decoded by a timer, while `next` waits for input.
    this.#input.wake();
  }

  /** Ctrl-C throws away what was typed ahead, as a terminal does. */
  #cancel(): CuecardError {
    this.#input.take(this.#input.pending.length);
    this.#pasted = undefined;

    return new CuecardError('cancelled', 'Cancelled.');
  }
}
