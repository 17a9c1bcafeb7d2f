import { steadyNow } from '../../../base/clock.ts';
import type { Verdict } from '../../../prompt/question.ts';
import type { Findings, Inquiry } from '../../../prompt/request.ts';
import { promptClosed } from '../../model/errors.ts';
import type { Respondent, Wait } from '../../model/wait.ts';

/** Why a wait closes without a value. `failed` throws its error into the waiting code. The others leave that hanging. */
export type Withdrawal = { reason: 'failed'; error: unknown } | { reason: 'abandoned' | 'back' };

interface Nested {
  readonly parent: Nested | undefined;
}

/** The live side of a stored `Wait`: code in this process that is suspended on it. Each kind of wait implements this. */
export interface OpenWait extends Pick<Wait, 'kind' | 'id'> {
  /** False once it has its value or is withdrawn, even if its kind is still finishing up. */
  readonly isOpen: boolean;
  /** The scope whose code waits. The wait is withdrawn when that ends. */
  readonly scope?: Nested;
  /** Checks a value from outside, stores it, and lets the code go on. Left out where only time can end the wait. */
  resolve?(value: unknown, by: Respondent): Promise<Verdict>;
  /** Serves a request about the wait that leaves it open, such as a search for options. */
  inquire?(inquiry: Inquiry, by: Respondent): Promise<Findings[Inquiry['type']]>;
  /** False if it had closed already. */
  withdraw(withdrawal: Withdrawal): boolean;
}

/** All that an execution is waiting for. It knows no kind of wait by name, and holds any number at once. */
export class WaitSet {
  readonly #waits = new Set<OpenWait>();
  #since = 0;
  #timeWaited = 0;

  get isEmpty(): boolean {
    return this.#waits.size === 0;
  }

  /** The milliseconds during which it has held any wait. They do not count against a command's `timeout`. */
  get timeWaited(): number {
    return this.#timeWaited + (this.#waits.size > 0 ? steadyNow() - this.#since : 0);
  }

  /** Keeps a wait in the set, where it can be resolved and withdrawn, until `untilClosed` has settled. */
  async hold(wait: OpenWait, untilClosed: () => Promise<void>): Promise<void> {
    if (this.#waits.size === 0) this.#since = steadyNow();
    this.#waits.add(wait);

    try {
      await untilClosed();
    } finally {
      this.#waits.delete(wait);
      if (this.#waits.size === 0) this.#timeWaited += steadyNow() - this.#since;
    }
  }

  /** Whether an open wait needs a value from outside. The run then stays `waiting`, even while other code works. */
  get needsValue(): boolean {
    return [...this.#waits].some((wait) => wait.isOpen && wait.resolve);
  }

  /** Throws if there is no such wait. */
  get(id: string): OpenWait {
    return [...this.#waits].find((wait) => wait.id === id) ?? refuse();
  }

  async resolve(id: string, value: unknown, by: Respondent): Promise<Verdict> {
    return this.get(id).resolve?.(value, by) ?? refuse();
  }

  async inquire(id: string, inquiry: Inquiry, by: Respondent): Promise<Findings[Inquiry['type']]> {
    return this.get(id).inquire?.(inquiry, by) ?? refuse();
  }

  /** Withdraws all waits, or those in one scope. True if any was open. */
  withdraw(withdrawal: Withdrawal, scope?: Nested): boolean {
    const waits = [...this.#waits].filter((wait) => !scope || isWithin(wait.scope, scope));

    return waits.filter((wait) => wait.withdraw(withdrawal)).length > 0;
  }
}

function isWithin(inner: Nested | undefined, outer: Nested): boolean {
  return inner !== undefined && (inner === outer || isWithin(inner.parent, outer));
}

function refuse(): never {
  throw promptClosed();
}
