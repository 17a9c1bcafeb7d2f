import { comparableName, numberedName } from '../../prompt/names.ts';

/** An answer that was given before its prompt was asked. */
export interface SuppliedAnswer {
  name: string;
  value: unknown;
  /** The file and line that it came from, for messages. */
  place?: string | undefined;
}

/** The built-in options that give answers ahead. */
export type AnswerOption = 'answer' | 'answers';

/** The answers that a run was given ahead. Each is used once. */
export class SuppliedAnswers {
  /** The option that is advised for a missing answer. Undefined if the program takes neither. */
  option: AnswerOption | undefined = 'answer';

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

  /** Adds answers of lower priority: each is used only where there is none of its name yet. */
  addFallbacks(answers: Iterable<SuppliedAnswer>): void {
    for (const answer of answers) {
      const key = comparableName(answer.name);
      if (!this.#unused.has(key)) this.#unused.set(key, answer);
    }
  }

  /** The answer for a prompt that has come up. It stays unused. */
  peek(name: string): SuppliedAnswer | undefined {
    this.#asked.add(name);

    return this.#unused.get(comparableName(name));
  }

  /** Marks the prompts that were asked before a replay, so that their answers are not reported as unused. */
  noteAsked(counts: ReadonlyMap<string, number>): void {
    for (const [key, { name }] of this.#unused) {
      const [, stem = key, occurrence = 1] = /^(.*)#(\d+)$/s.exec(key) ?? [];
      if (Number(occurrence) <= (counts.get(stem) ?? 0)) this.#asked.add(name);
    }
  }

  take(name: string): SuppliedAnswer | undefined {
    const answer = this.peek(name);
    this.#unused.delete(comparableName(name));

    return answer;
  }

  /** Turns an answer that is an object into one answer for each of its keys, named as `names` says. */
  unfold(name: string, names: Record<string, string>): void {
    const { value, place } = this.#unused.get(comparableName(name)) ?? {};
    if (typeof value !== 'object' || value === null || Array.isArray(value)) return;

    const nameOf = (key: string): string =>
      Object.entries(names).find(([each]) => comparableName(each) === comparableName(key))?.[1] ?? key;
    this.take(name);
    this.addFallbacks(Object.entries(value).map(([key, inner]) => ({ name: nameOf(key), value: inner, place })));
  }

  get unused(): SuppliedAnswer[] {
    return [...this.#unused.values()];
  }

  /** The names of the prompts that have come up. */
  get asked(): ReadonlySet<string> {
    return this.#asked;
  }
}
