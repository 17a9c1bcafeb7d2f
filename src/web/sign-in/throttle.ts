import { timeIn } from '../../base/clock.ts';
import { CuecardError } from '../../base/errors.ts';
import type { AttemptTable } from '../../run/model/access-tables.ts';
import { digestOf } from './secrets.ts';

const MOST_FAILURES = 10;

/** Limits the wrong guesses of one kind, such as those from an address, across all processes. */
export class Throttle {
  readonly #attempts: AttemptTable;
  readonly #period: number;
  readonly #refusal: string;

  constructor(attempts: AttemptTable, period: number, refusal: string) {
    this.#attempts = attempts;
    this.#period = period;
    this.#refusal = refusal;
  }

  async isSpent(subject: string): Promise<boolean> {
    return (await this.#attempts.count(this.#keyOf(subject), timeIn(0))) >= MOST_FAILURES;
  }

  /** Counts a guess, or refuses it. Call it before slow checks, so that guesses sent at once cannot outrun it. */
  async count(subject: string): Promise<void> {
    const isAllowed =
      !(await this.isSpent(subject)) &&
      (await this.#attempts.add(this.#keyOf(subject), timeIn(0), timeIn(this.#period))) <= MOST_FAILURES;

    if (!isAllowed) throw new CuecardError('too_many_requests', this.#refusal);
  }

  /** Takes back a guess that was right. */
  forgive(subject: string): Promise<void> {
    return this.#attempts.forgive(this.#keyOf(subject));
  }

  /** It is hashed, because people type passwords into the name field. */
  #keyOf(subject: string): string {
    return digestOf(String(this.#period), subject);
  }
}
