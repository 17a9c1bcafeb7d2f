import { steadyNow } from '../../../base/clock.ts';
import { outsideRun } from '../../../base/context.ts';
import { defer } from '../../../base/deferred.ts';
import type { Verdict } from '../../../prompt/question.ts';
import type { Findings, Inquiry } from '../../../prompt/request.ts';
import { promptClosed } from '../../model/errors.ts';
import type { Wait } from '../../model/record.ts';
import type { Respondent } from '../../model/wait.ts';

/** Why a wait closes without a value. `failed` throws its error into the waiting code. The others leave that hanging. */
export type Withdrawal = { reason: 'failed'; error: unknown } | { reason: 'abandoned' | 'back' };

interface Nested {
  readonly path: string;
  readonly emitted: number;
  readonly parent: Nested | undefined;
}

/** The live side of a stored `Wait`: code in this process that is suspended on it. Each kind of wait implements this. */
export interface OpenWait extends Pick<Wait, 'kind' | 'id'> {
  /** False once it has its value or is withdrawn, even if its kind is still finishing up. */
  readonly isOpen: boolean;
  /** Set for the loser of a race. */
  readonly isLost?: boolean;
  /** The scope whose code waits. The wait is withdrawn when that ends. */
  readonly scope?: Nested;
  /** Checks a value from outside, stores it, and lets the code go on. Only prompts have it. */
  resolve?(value: unknown, by: Respondent): Promise<Verdict>;
  /** Serves a request about the wait that leaves it open, such as a search for options. */
  inquire?(inquiry: Inquiry, by: Respondent): Promise<Findings[Inquiry['type']]>;
  /** False if it had closed already. */
  withdraw(withdrawal: Withdrawal): boolean;
}

/** A value's place in the order in which waits hand theirs to the code. */
export interface Turn {
  /** Resolves when those that were stored before it have been handed over. */
  ready: Promise<void> | undefined;
  end(): void;
}

/** All that an execution is waiting for. It holds any number at once. */
export class WaitSet implements Iterable<OpenWait> {
  /** Called when a wait or an effect has begun or ended. */
  onChange: (() => void) | undefined;
  /** Set while a stored value is on its way to the code. Whatever is stored next waits for it, so a replay has the same order. */
  handover: Promise<void> | undefined;
  /** The calls that are under way, and the scopes that they lie in. */
  readonly calls = new Map<{ key: string }, { hasEnded: boolean }>();
  /** How many prompts, waits, effects and tasks have given the code their value. */
  values = 0;
  readonly #waits = new Set<OpenWait>();
  readonly #effects: ReadonlySet<unknown>;
  #since: number | undefined;
  #timeWaited = 0;

  constructor(effectsUnderWay: ReadonlySet<unknown>) {
    this.#effects = effectsUnderWay;
  }

  [Symbol.iterator](): Iterator<OpenWait> {
    return this.#waits.values();
  }

  get isEmpty(): boolean {
    return this.#waits.size === 0;
  }

  get openIds(): string[] {
    return [...this.#waits].flatMap(({ id, isOpen }) => (isOpen ? id : []));
  }

  /** The milliseconds spent at prompts, or with nothing but waits. They do not count against a command's `timeout`. */
  get timeWaited(): number {
    return this.#timeWaited + (this.#since === undefined ? 0 : steadyNow() - this.#since);
  }

  /** Whether any code does something but wait. A called command does unless it has a wait, and so does code that has left all waits behind. */
  get hasWork(): boolean {
    const waits = [...this.#waits].filter(({ isLost }) => !isLost);
    const works = ([{ key }, { hasEnded }]: [{ key: string }, { hasEnded: boolean }]): boolean =>
      !hasEnded && !waits.some(({ scope }) => scope?.path.startsWith(`${key}/`));

    return this.#effects.size > 0 || (waits.length === 0 && !this.isEmpty) || [...this.calls].some(works);
  }

  noteValue(): void {
    this.values++;
    this.noteChange();
  }

  noteChange(): void {
    if (this.isEmpty && this.#since === undefined) return;

    const isWaiting = !this.isEmpty && (!this.hasWork || [...this.#waits].some(({ kind }) => kind === 'prompt'));
    this.#timeWaited = this.timeWaited;
    this.#since = isWaiting ? steadyNow() : undefined;
    this.onChange?.();
  }

  /** Keeps a wait in the set, where it can be resolved and withdrawn, until `untilClosed` has settled. */
  async hold<Result>(wait: OpenWait, untilClosed: () => Promise<Result>): Promise<Result> {
    this.#waits.add(wait);
    this.noteChange();

    try {
      return await untilClosed();
    } finally {
      this.#waits.delete(wait);
      this.noteChange();
    }
  }

  /** Call it together with adding a wait's value to the journal. */
  takeTurn(): Turn {
    const ready = this.handover;
    const { promise, resolve } = defer();
    const end = (): void => {
      if (this.handover === promise) this.handover = undefined;
      this.noteChange();
      resolve();
    };
    this.handover = promise;

    // The code gets a turn of the event loop to go on, so that the first value wins a race.
    return { ready, end: () => void outsideRun(() => setImmediate(end)) };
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

  /** Withdraws all waits, or those in one scope. Gives the ids of those that were open. */
  withdraw(withdrawal: Withdrawal, scope?: Nested, isMeant: (wait: OpenWait) => boolean = () => true): string[] {
    const waits = [...this.#waits].filter((wait) => isMeant(wait) && (!scope || isWithin(wait.scope, scope)));

    return waits.filter((wait) => wait.withdraw(withdrawal)).map(({ id }) => id);
  }
}

function isWithin(inner: Nested | undefined, outer: Nested): boolean {
  return inner !== undefined && (inner === outer || isWithin(inner.parent, outer));
}

function refuse(): never {
  throw promptClosed();
}
