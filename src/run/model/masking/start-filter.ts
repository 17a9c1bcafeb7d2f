import { bytesOf } from './patterns.ts';
import { DEEPEST_ESCAPE, endsInEscape, type Reading, readEscape, startsEscape } from './read-escape.ts';

/** The filter knows the starts of patterns up to this length. */
const FILTERED_LENGTH = 6;
const SLOTS_PER_PATTERN = 128;
const MOST_SLOTS = 2 ** 22;
/** A slot's mark: some pattern starts like this and goes on, or the filter can tell no more of it. */
const STARTS = 1;
const UNDECIDED = 2;
const SPACE = 32;

/** An escape may stand for any other character, and a filler may stand within a secret. */
const PLAIN = 0;
const ESCAPE = 1;
const FILLER = 2;
const KINDS = Uint8Array.from({ length: 128 }, (_, code) => {
  const character = String.fromCharCode(code);

  return startsEscape(character) ? ESCAPE : character < ' ' || character === '+' ? FILLER : PLAIN;
});

/** A hash table of the starts of patterns. It quickly rules out most positions of a text, and never one where a pattern starts. */
export class StartFilter {
  readonly capacity: number;

  readonly #slots: Uint8Array;
  readonly #shift: number;

  constructor(patternCount: number) {
    const size = 2 ** Math.ceil(Math.log2(Math.max(patternCount, 32) * SLOTS_PER_PATTERN));

    this.capacity = size < MOST_SLOTS ? size / SLOTS_PER_PATTERN : Infinity;
    this.#slots = new Uint8Array(Math.min(size, MOST_SLOTS));
    this.#shift = Math.clz32(this.#slots.length - 1);
  }

  add(pattern: string): void {
    // Fillers may follow a space or a quote.
    const known = /^[^ '"`]*.?/s.exec(pattern.slice(0, FILTERED_LENGTH))?.[0] ?? '';

    for (let index = 0, hash = 0; index < known.length; index++) {
      hash = nextHash(hash, known.charCodeAt(index));
      if (index === known.length - 1) this.#slots[hash >>> this.#shift] = UNDECIDED;
      else this.#slots[hash >>> this.#shift] ||= STARTS;
    }
  }

  /** The next position at which a pattern may start. The text's length if there is none. */
  next(text: string, from: number): number {
    const slots = this.#slots;
    const shift = this.#shift;

    for (let start = from; start < text.length; start++) {
      const code = text.charCodeAt(start);
      const isRuledOut = slots[nextHash(0, code) >>> shift] === 0 && kindOf(code) !== ESCAPE;
      if (!isRuledOut && this.#goesOn(text, start, 0, 0)) return start;
    }

    return text.length;
  }

  /** Whether a pattern may go on at `from`, after `steps` characters with that hash. */
  #goesOn(text: string, from: number, before: number, steps: number): boolean {
    for (let position = from, hash = before, step = steps; position < text.length; position++, step++) {
      const code = text.charCodeAt(position);
      if (step > FILTERED_LENGTH) return true;
      if (kindOf(code) !== PLAIN) return this.#anyReadingGoesOn(text, position, hash, step);

      hash = nextHash(hash, code);
      const mark = this.#slots[hash >>> this.#shift];
      if (mark !== STARTS) return mark === UNDECIDED;
    }

    return true;
  }

  #anyReadingGoesOn(text: string, position: number, hash: number, step: number): boolean {
    let reading: Reading | undefined = { character: text.charAt(position), end: position + 1 };

    for (let depth = 0; reading && depth < DEEPEST_ESCAPE; depth++) {
      const { character, end } = reading;
      const code = character.charCodeAt(0);
      const first = nextHash(hash, code);
      const mark = this.#slots[first >>> this.#shift];
      if (mark === UNDECIDED || (mark === STARTS && (character.length > 1 || this.#goesOn(text, end, first, step + 1))))
        return true;

      if (code > 127) return this.#slots[nextHash(hash, bytesOf(character).charCodeAt(0)) >>> this.#shift] !== 0;
      if (kindOf(code) === FILLER) return step > 0 && this.#goesOnAfterFiller(text, end, hash, step);
      if (kindOf(code) !== ESCAPE) return false;
      if (endsInEscape(text, end)) return true;
      reading = readEscape(text, reading);
    }

    return false;
  }

  /** The filler may be the pattern's space, or may be followed by more that is passed over. */
  #goesOnAfterFiller(text: string, end: number, hash: number, step: number): boolean {
    const next = text.charAt(end);
    if (this.#slots[nextHash(hash, SPACE) >>> this.#shift] !== 0 || ' \'"`\\%&'.includes(next)) return true;

    return this.#goesOn(text, end, hash, step + 1);
  }
}

function kindOf(code: number): number {
  return code < 128 ? (KINDS[code] as number) : PLAIN;
}

function nextHash(hash: number, code: number): number {
  return Math.imul(hash + code + 1, 0x9e3779b1);
}
