// The loser of a race stays open until its step ends, while the code goes on to other work. The run must not count as
// waiting then, or that work would be replayed unasked. So the promise of a sleep or a callback notes who wants it.
//
// Both `await` and `Promise.race` read a promise's `constructor`, and only the stack tells which of them does. A wait that
// is awaited inside a function of its own is never found to have lost, so it only ever errs towards `waiting`.
import type { WaitSet } from './wait-set.ts';

const RACE = /^ *at (?:Function|Promise)\.(?:race|any) .*\n.*/m;

interface Race {
  /** Where it is called. */
  place: string;
  /** How many values the code had been given by then. */
  values: number;
  members: Set<Demand>;
}

/** The race whose members are being read. */
let current: Race | undefined;

/** Whether any code still waits for one sleep or callback. */
export class Demand {
  readonly #waits: WaitSet;
  readonly #races: Race[] = [];
  #isAwaited = false;
  #hasEnded = false;
  #isDeriving = false;

  constructor(waits: WaitSet) {
    this.#waits = waits;
  }

  get isLost(): boolean {
    return !this.#isAwaited && this.#races.length > 0 && this.#races.every((race) => this.#isDecided(race));
  }

  noteEnd(): void {
    this.#hasEnded = true;
  }

  /** Watches a promise, and those that `then`, `catch` and `finally` make of it. */
  watch<Value>(promise: Promise<Value>): Promise<Value> {
    const { then, constructor: kind } = promise;
    const derive = (...handlers: Parameters<typeof then>): unknown => {
      this.#isDeriving = true;
      const derived = then.apply(promise, handlers);
      this.#isDeriving = false;

      return this.watch(derived);
    };
    const noteUse = (): unknown => {
      if (!this.#isDeriving) this.#noteUse(new Error().stack ?? '');
      return kind;
    };

    // biome-ignore lint/suspicious/noThenProperty: it is a promise.
    return Object.defineProperties(promise, { then: { value: derive }, constructor: { get: noteUse } });
  }

  /** Where its other members are not known, any value that the code has got since may be the winner's. */
  #isDecided({ members, values }: Race): boolean {
    return members.size > 1 ? [...members].some((member) => member.#hasEnded) : this.#waits.values > values;
  }

  #noteUse(stack: string): void {
    const [place] = RACE.exec(stack) ?? [];

    if (place === undefined) {
      this.#isAwaited ||= !/^ *at \S*\.finally /m.test(stack.split('\n').slice(0, 4).join('\n'));
    } else {
      if (current?.place !== place) current = { place, values: this.#waits.values, members: new Set() };
      current.members.add(this);
      this.#races.push(current);
      queueMicrotask(() => {
        current = undefined;
      });
    }

    this.#waits.noteChange();
  }
}
