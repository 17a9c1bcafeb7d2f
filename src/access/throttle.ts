import { timeIn } from '../base/clock.ts';
import { CuecardError } from '../base/errors.ts';
import type { AttemptTable } from '../run/model/access-tables.ts';
import { digestOf } from './secrets.ts';

const MAX_FAILURES = 10;

/** Limits the wrong guesses of one kind, such as those from an address, across all processes. */
export class Throttle {
  readonly #attempts: AttemptTable;
  readonly #period: number;
  readonly #message: string;

  constructor(attempts: AttemptTable, period: number, message: string) {
    this.#attempts = attempts;
    this.#period = period;
    this.#message = message;
  }

  async isExhausted(subject: string): Promise<boolean> {
    return (await this.#attempts.count(this.#keyOf(subject), timeIn(0))) >= MAX_FAILURES;
  }

  /** Counts a guess, or throws if there were too many. Call it before slow checks, or parallel guesses outrun it. */
  async count(subject: string): Promise<void> {
    const isAllowed =
      !(await this.isExhausted(subject)) &&
      (await this.#attempts.add(this.#keyOf(subject), timeIn(0), timeIn(this.#period))) <= MAX_FAILURES;

    if (!isAllowed) throw new CuecardError('too_many_requests', this.#message);
  }

  /** Takes back a guess that was right. */
  refund(subject: string): Promise<void> {
    return this.#attempts.forgive(this.#keyOf(subject));
  }

  /** The subject is hashed, because people type passwords into the name field. */
  #keyOf(subject: string): string {
    return digestOf(String(this.#period), subject);
  }
}
