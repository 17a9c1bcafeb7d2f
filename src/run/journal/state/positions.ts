// The state at the start of each step. A large one is stored whole once, and then as the edits of each step.

import { attempt } from '../../../base/errors.ts';
import { decode, MAX_ENCODED_LENGTH } from '../codec.ts';
import type { StoredState } from '../entries.ts';
import type { Fields } from './contents.ts';
import { encodeState } from './fields.ts';
import { Patcher } from './patcher.ts';
import { addWeights, type Weights } from './pins.ts';
import { type Difference, Snapshot } from './snapshot.ts';

/** A state that takes fewer characters is stored whole, which is quicker than comparing it. */
const SHORTEST_COMPARED = 2048;

/** Encodes one command's state, step after step. */
export class PositionEncoder {
  /** The command's fields are copied here, so that one which a deploy has added shows as a change. */
  #fields: Fields = {};
  #snapshot: Snapshot | undefined;
  /** The characters of the last whole state and of the edits since. The state cannot be larger than that. */
  #length = 0;

  /** Gives a command a stored state: a whole one, and the edits that followed it. */
  restore(instance: object, [whole = '', ...edits]: readonly string[]): void {
    const fields = decode<Fields>(whole);
    const patcher = new Patcher(fields);
    for (const [order, encoded] of edits.entries()) patcher.apply({ encoded, order });

    Object.assign(instance, fields);
    this.#startFrom(fields, [whole, ...edits]);
  }

  encode(instance: object, isFlow: boolean): StoredState {
    const edits = this.#encodeEdits(instance);
    if (edits !== undefined) return { edits };

    const state = encodeState(instance, isFlow);
    if (isFlow) this.#startFrom({ ...instance }, [state]);

    return { state };
  }

  /** How much has changed in each field since the last encoding. A small state is not compared, so any may have. */
  weighChanges(instance: object): Weights {
    const difference = this.#compare(instance);

    return difference
      ? addWeights(new Map(), difference)
      : new Map(Object.keys(instance).map((name) => [name, Infinity]));
  }

  #compare(instance: object): Difference | undefined {
    if (!this.#snapshot) return undefined;

    for (const name of Object.keys(this.#fields)) if (!Object.hasOwn(instance, name)) delete this.#fields[name];
    Object.assign(this.#fields, instance);

    return attempt(() => this.#snapshot?.compare());
  }

  /** Undefined where the whole state must be encoded, to see whether it can be stored. */
  #encodeEdits(instance: object): string | undefined {
    const difference = this.#compare(instance);
    const edits = difference && attempt(() => difference.encode({ edits: difference.edits }));
    if (!difference || edits === undefined) return undefined;

    if (difference.edits.length > 0) this.#length += edits.length;
    if (this.#length > MAX_ENCODED_LENGTH) return undefined;

    difference.accept();
    return edits;
  }

  #startFrom(fields: Fields, stored: string[]): void {
    this.#fields = fields;
    this.#length = stored.reduce((sum, { length }) => sum + length, 0);
    this.#snapshot = this.#length < SHORTEST_COMPARED ? undefined : new Snapshot(fields);
  }
}
