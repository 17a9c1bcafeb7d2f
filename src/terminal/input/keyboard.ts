import { CuecardError } from '../../base/errors.ts';
import type { Input } from './input.ts';
import { type Key, keyOf } from './keys.ts';
import { suspend } from './modes.ts';
import { endOfInput } from './read-line.ts';
import { ESCAPE, isTailOfSequence, lengthOfSequence, PASTE_START } from './sequences.ts';

const CTRL_C = '\x03';

// How long to wait after ESC for the rest of a sequence. Node's default of 500 ms feels stuck.
const ESCAPE_TIMEOUT = 100;

const keyboards = new WeakMap<Input, Keyboard>();

/** Reads a terminal in raw mode as keys. It decodes no further than asked, so keys typed ahead stay in the input. */
export class Keyboard {
  readonly #input: Input;
  /** Whether the last key was an ESC that nothing followed in time. On a slow link, the rest may still come. */
  #followsEscape = false;

  static of(input: Input): Keyboard {
    const keyboard = keyboards.get(input) ?? new Keyboard(input);
    keyboards.set(input, keyboard);

    return keyboard;
  }

  private constructor(input: Input) {
    this.#input = input;
  }

  /** The next key, or `undefined` once `signal` aborts. Ctrl-C and the end of input reject; Ctrl-Z suspends. */
  async next(signal: AbortSignal): Promise<Key | undefined> {
    while (!signal.aborted) {
      const sequence = this.#takeSequence() || (await this.#waitForMore(signal));
      const key = sequence ? keyOf(sequence) : undefined;
      if (key?.name === 'ctrl+c' || key?.name === 'ctrl+alt+c') throw this.#cancel();

      if (key?.name === 'ctrl+z') suspend();
      else if (key) return key;
    }

    return undefined;
  }

  /** Rejects on Ctrl-C until `signal` aborts. Other keys stay queued, except Enter while `ignoresEnter()` holds. */
  async watch(signal: AbortSignal, ignoresEnter: () => boolean): Promise<void> {
    const input = this.#input;

    while (!signal.aborted) {
      this.throwIfCancelled();
      if (input.ended) return;

      const hadTypedAhead = input.pending !== '';
      await input.more(signal);
      if (!hadTypedAhead && ignoresEnter()) input.take(input.pending.search(/[^\r\n]|$/));
    }
  }

  /** Throws if Ctrl-C is among the queued keys. */
  throwIfCancelled(): void {
    if (this.#input.pending.includes(CTRL_C)) throw this.#cancel();
  }

  /** Empty if no whole sequence is pending. */
  #takeSequence(): string {
    const input = this.#input;
    if (input.pending === '') return '';

    const lost = this.#followsEscape && isTailOfSequence(input.pending) ? ESCAPE : '';
    const length = lengthOfSequence(lost + input.pending);
    this.#followsEscape = false;

    // A paste whose end never arrives must not lock the user in.
    if (length === 0 && input.pending.startsWith(PASTE_START) && input.pending.endsWith(CTRL_C)) return CTRL_C;

    return length === 0 ? '' : lost + input.take(length - lost.length);
  }

  /** Resolves to a pending ESC if nothing follows it in time, as it is then the Escape key. */
  async #waitForMore(signal: AbortSignal): Promise<string | undefined> {
    const input = this.#input;
    if (input.ended) throw endOfInput();

    const before = input.pending;
    const isEscape = before === ESCAPE || before === ESCAPE + ESCAPE;
    const timer = isEscape ? setTimeout(input.wake, ESCAPE_TIMEOUT) : undefined;
    await input.more(signal);
    clearTimeout(timer);
    if (!isEscape || input.pending !== before || signal.aborted) return undefined;

    this.#followsEscape = true;
    return input.take(before.length);
  }

  /** Ctrl-C throws away what was typed ahead, as a terminal does. */
  #cancel(): CuecardError {
    this.#input.take(this.#input.pending.length);

    return new CuecardError('cancelled', 'Cancelled.');
  }
}
