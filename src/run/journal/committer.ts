import { CuecardError } from '../../base/errors.ts';
import type { RunStatus } from '../model/record.ts';
import type { Fence, Redaction, RunChange, RunRow } from '../model/store.ts';
import type { Storage } from './storage.ts';

/** After this many milliseconds without word from the store, the process may have been paused and replaced. */
const LONGEST_SILENCE = 5000;

export function holderReplaced(id: string): CuecardError {
  return new CuecardError('holder_replaced', `The run ${id} was taken over while this process was paused.`);
}

/** Sends the changes of a run that this process holds to the store, and learns from the replies whether it still does. */
export class Committer {
  /** Called once, when a commit fails. */
  onFailure: (error: unknown) => void = () => {};
  /** Set once a commit has failed, after which no other may follow. */
  failure: { error: unknown } | undefined;

  readonly #storage: Storage;
  readonly #row: Readonly<RunRow>;
  #fence: Fence;
  #sentStatus: RunStatus;
  #storedStatus: RunStatus;
  #confirmedAt = Date.now();

  /** `row` is as it is stored now. Its owner keeps it up to date with each change that it hands over. */
  constructor(storage: Storage, row: Readonly<RunRow>) {
    this.#storage = storage;
    this.#row = row;
    this.#fence = fenceOf(row);
    this.#sentStatus = row.status;
    this.#storedStatus = row.status;
  }

  get mayBeReplaced(): boolean {
    return Date.now() - this.#confirmedAt > LONGEST_SILENCE;
  }

  /** The status that the store has, unless somebody else may have changed it. */
  get storedStatus(): RunStatus | undefined {
    return this.failure || this.mayBeReplaced ? undefined : this.#storedStatus;
  }

  /** False if the run's idempotency key is taken. */
  async insert(change: RunChange): Promise<boolean> {
    this.#fence = fenceOf(this.#row);
    if (!(await this.#storage.store.runs.insert(this.#row, change))) return false;

    this.#storage.onStatus(this.#row, undefined);
    this.#storage.onChange(this.#row);

    return true;
  }

  commit(change: RunChange, redactions: Redaction[]): Promise<void> {
    const fence = this.#fence;
    const before = this.#sentStatus;
    this.#fence = fenceOf(this.#row);
    this.#sentStatus = this.#row.status;

    return this.#confirm(this.#send(fence, change, redactions), fence, before, Boolean(change.deliveries?.length));
  }

  async #send(fence: Fence, change: RunChange, redactions: Redaction[]): Promise<boolean> {
    const { runs } = this.#storage.store;
    if (redactions.length === 0) return runs.commit(fence, change);

    // A redaction clears away the earlier forms of rows, and those that this change replaces must be among them.
    const redacted = redactions.map((redaction) => runs.redact(fence.id, redaction));
    return Promise.all([runs.commit(fence, { ...change, isUrgent: true }), ...redacted]).then(([isStored]) => isStored);
  }

  /** It is not given the change, which would stay in memory for as long as the command's code does not yield. */
  async #confirm(sending: Promise<boolean>, fence: Fence, before: RunStatus, hasDeliveries: boolean): Promise<void> {
    const { store, notifier, onStatus, onChange } = this.#storage;
    const changed = this.#row.status === before ? undefined : { ...this.#row };
    const sentAt = Date.now();

    try {
      if (!(await sending)) throw holderReplaced(fence.id);

      // The word that it was stored may have lain unread while the process was paused.
      this.#confirmedAt = sentAt;
      if (this.mayBeReplaced && this.#row.holder !== null && (await store.runs.find(fence.id))?.epoch !== fence.epoch)
        throw holderReplaced(fence.id);
    } catch (error) {
      if (!this.failure) this.onFailure(error);
      this.failure ??= { error };
      throw this.failure.error;
    }

    if (hasDeliveries) notifier?.wake();
    if (changed) {
      this.#storedStatus = changed.status;
      onStatus(changed, before);
    }
    onChange(this.#row);
  }
}

function fenceOf({ id, epoch, lastEvent }: Fence): Fence {
  return { id, epoch, lastEvent };
}
