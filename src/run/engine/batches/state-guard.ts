import { steadyNow } from '../../../base/clock.ts';
import { CuecardError } from '../../../base/errors.ts';
import { quote } from '../../../base/wording.ts';
import { tryEncode } from '../../journal/codec.ts';
import { liesIn } from '../../journal/entries.ts';
import type { ReplayScope } from '../replay-scope.ts';

/** The state is compared this often, in milliseconds, or less often where that takes more than a twentieth of the time. */
const SHORTEST_GAP = 1000;

/** Finds out whether a batch's items change the state. A resume skips those that are done, and would lose their changes. */
export class StateGuard {
  readonly #scope: ReplayScope;
  readonly #key: string;
  readonly #name: string;
  #fields: Map<string, string | undefined>;
  #hadCompany: boolean;
  #dueAt = 0;

  constructor(scope: ReplayScope, key: string, name: string) {
    this.#scope = scope;
    this.#key = key;
    this.#name = name;
    this.#fields = this.#encode();
    this.#hadCompany = this.#hasCompany;
  }

  /** Call it whenever items have ended. */
  findChange(isLast: boolean): CuecardError | undefined {
    const start = steadyNow();
    if (!isLast && start < this.#dueAt) return undefined;

    const [before, hadCompany] = [this.#fields, this.#hadCompany];
    this.#fields = this.#encode();
    this.#hadCompany = this.#hasCompany;
    this.#dueAt = start + Math.max(SHORTEST_GAP, 20 * (steadyNow() - start));

    const changed = [...before.keys(), ...this.#fields.keys()].find(
      (name) => before.get(name) !== this.#fields.get(name),
    );
    if (changed === undefined || hadCompany) return undefined;

    const problem = `An item of each(${quote(this.#name)}) has changed the field ${quote(changed)}, which a restart would lose.`;
    return new CuecardError(
      'batch_invalid',
      `${problem} Return the value from the item, and read it in the report's results.`,
    );
  }

  /** Another branch of the step may change the state, and cannot be told from the items. */
  get #hasCompany(): boolean {
    const { effectsUnderWay, waits } = this.#scope.owner.context;
    const paths = [...[...effectsUnderWay].map(({ key }) => key), ...[...waits].map(({ scope }) => scope?.path ?? '')];

    return this.#scope.unawaited.workCount > 1 || paths.some((path) => path !== this.#key && !liesIn(path, this.#key));
  }

  #encode(): Map<string, string | undefined> {
    return new Map(Object.entries(this.#scope.owner.instance).map(([name, value]) => [name, tryEncode(value)]));
  }
}
