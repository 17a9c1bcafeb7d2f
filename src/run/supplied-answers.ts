import { comparableName, numberedName } from '../prompt/names.ts';

/** An answer that was given before its prompt was asked. */
export interface SuppliedAnswer {
  name: string;
  value: unknown;
}

/** The answers that a run was given ahead. Each is used once. */
export class SuppliedAnswers {
  readonly #unused = new Map<string, SuppliedAnswer>();
  readonly #asked = new Set<string>();

  /** A name that is given again answers the next prompt of that name: `item`, then `item#2`. */
  constructor(answers: Iterable<SuppliedAnswer> = []) {
    const counts = new Map<string, number>();

    for (const { name, value } of answers) {
      const key = comparableName(name);
      const occurrence = (counts.get(key) ?? 0) + 1;
      counts.set(key, occurrence);
      this.#unused.set(numberedName(key, occurrence), { name: numberedName(name, occurrence), value });
    }
  }

  /** Adds answers of lower rank: they serve only where there is none yet. */
  addFallbacks(answers: Iterable<SuppliedAnswer>): void {
    for (const answer of answers) {
      const key = comparableName(answer.name);
      if (!this.#unused.has(key)) this.#unused.set(key, answer);
    }
  }

  take(name: string): SuppliedAnswer | undefined {
    const key = comparableName(name);
    const answer = this.#unused.get(key);
    this.#unused.delete(key);
    this.#asked.add(name);

    return answer;
  }

  get unused(): SuppliedAnswer[] {
    return [...this.#unused.values()];
  }

  /** The names of the prompts that have come up. */
  get asked(): ReadonlySet<string> {
    return this.#asked;
  }
}
