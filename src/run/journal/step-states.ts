import { encode } from './codec.ts';
import type { StepStart } from './rollback-history.ts';
import type { Fields } from './state/contents.ts';
import { PositionEncoder } from './state/positions.ts';

/** What each step of a flow did to its state the last time that it ran, field by field. */
export class StepStates {
  readonly #trail: readonly StepStart[];

  constructor(trail: readonly StepStart[]) {
    this.#trail = trail;
  }

  /** Whether a step has changed a field that one of some others has changed too. */
  sharesFields(step: string, others: readonly string[]): boolean {
    const names = this.#changesOf(step).map(({ name }) => name);

    return names.length > 0 && others.some((other) => this.#changesOf(other).some(({ name }) => names.includes(name)));
  }

  /** The state at the start of a step, with the changes of the `skipped` steps but those that are `repeated` after all. */
  stateFor(
    first: string,
    skipped: readonly string[],
    repeated: readonly string[],
  ): { state: string; folder: string | undefined } {
    const start = this.#startOf(first);
    const state = this.#stateAt(start);

    // The changes of a step that an earlier retry skipped are in that state already.
    for (const step of skipped.filter((each) => repeated.includes(each) && this.#startOf(each) < start).reverse())
      for (const { name, before } of this.#changesOf(step)) state[name] = before;
    for (const step of skipped.filter((each) => !repeated.includes(each) && this.#startOf(each) > start))
      for (const { name, after } of this.#changesOf(step)) state[name] = after;

    return { state: encode(state), folder: this.#trail[start]?.folder };
  }

  /** Empty for a step that has not finished. */
  #changesOf(step: string): { name: string; before: unknown; after: unknown }[] {
    const start = this.#startOf(step);
    if (start === this.#trail.length - 1) return [];

    const [before, after] = [this.#stateAt(start), this.#stateAt(start + 1)];
    return Object.keys(after).flatMap((name) =>
      encode(after[name]) === encode(before[name]) ? [] : { name, before: before[name], after: after[name] },
    );
  }

  #startOf(step: string): number {
    return this.#trail.findLastIndex((each) => each.step === step);
  }

  #stateAt(index: number): Fields {
    const fields = {};
    new PositionEncoder().restore(fields, this.#trail[index]?.states ?? []);

    return fields;
  }
}
