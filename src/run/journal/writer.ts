// How a worker writes to a run that it holds. Changes to the row, events and journal entries are gathered, and stored
// together by `commit()`. Each commit carries a fence: the run's epoch and the number of its last event. A worker that
// claims the run raises the epoch, so the store refuses whatever a former holder still sends.

import { outsideRun } from '../../base/context.ts';
import { fieldsToJson } from '../../base/json.ts';
import { formatSize } from '../../output/amounts.ts';
import { type OutputEvent, textEvent } from '../../output/events.ts';
import { holderReplaced } from '../model/errors.ts';
import type { ItemRow } from '../model/items.ts';
import { type CaptureSource, sourceOf } from '../model/masking/captured.ts';
import { rememberSecret, textsIn } from '../model/masking/known-secrets.ts';
import { tracesOf } from '../model/masking/patterns.ts';
import { hasEnded, type RunStatus } from '../model/record.ts';
import { Secrets } from '../model/secrets.ts';
import {
  type Fence,
  type NotifiedFields,
  pagePlace,
  type Redaction,
  type RunChange,
  type RunRow,
  type StepRow,
  withSearchedFields,
} from '../model/store.ts';
import { statusEventFor, type Trigger, transition } from '../model/transition.ts';
import type { EffectiveEntry, JournalEntry } from './entries.ts';
import { EventLog } from './event-log.ts';
import { maskAttempt, maskEvent, maskGivenInput, maskHeading } from './masks.ts';
import { inPieces } from './pieces.ts';
import { timingOf, type WriterStorage } from './storage.ts';

/** Output is stored this many milliseconds after it is written, or as soon as this many characters wait. */
const FLUSH_DELAY = 40;
const FLUSH_SIZE = 256 * 1024;
/** After this many milliseconds without a reply from the store, the process may have been paused and replaced. */
const LONGEST_SILENCE = 5000;

export class Writer {
  readonly storage: WriterStorage;
  readonly secrets: Secrets;
  /** The run as it will be once all is committed. */
  readonly row: RunRow;
  readonly events: EventLog;
  /** The whole journal. It is kept only for a run that can go back. */
  history: EffectiveEntry[] | undefined;
  /** Called once, when a commit fails. No other commit may follow that. */
  onFailure: (error: unknown) => void = () => {};
  onAppend: (entry: EffectiveEntry) => void = () => {};

  readonly #redactions: Redaction[] = [];
  #fields: Partial<RunRow> = {};
  #entries: JournalEntry[] = [];
  readonly #items = new Map<string, ItemRow>();
  #pages: number;
  /** The run as of the last commit that was sent, and its status as of the last that was confirmed. */
  #sent: Fence & NotifiedFields;
  #storedStatus: RunStatus;
  #confirmedAt = Date.now();
  #failure: { error: unknown } | undefined;
  #timer: NodeJS.Timeout | undefined;
  #lastCommit: Promise<void> = Promise.resolve();

  constructor(storage: WriterStorage, row: RunRow, pages = 0, step?: StepRow) {
    this.storage = storage;
    this.row = { ...row };
    this.secrets = new Secrets(storage.credentials);
    this.events = new EventLog(this.row, this.secrets, step);
    this.#pages = pages;
    this.#sent = row;
    this.#storedStatus = row.status;
  }

  get isBroken(): boolean {
    return this.#failure !== undefined;
  }

  get mayBeReplaced(): boolean {
    return Date.now() - this.#confirmedAt > LONGEST_SILENCE;
  }

  /** The status that the store has, unless somebody else may have changed it. */
  get storedStatus(): RunStatus | undefined {
    return this.isBroken || this.mayBeReplaced ? undefined : this.#storedStatus;
  }

  /** Changes the status. A trigger that does not apply, as from code that outlives its run, is ignored. */
  transition(trigger: Trigger): void {
    const fields = this.row.holder !== null && transition(this.row, trigger, timingOf(this.storage));
    if (!fields) return;

    const event = statusEventFor(this.row, fields);
    if (event) this.events.add(event);
    this.set(fields);
  }

  set(fields: Partial<Omit<RunRow, 'status'>>): void {
    // Writing a column updates its indexes even if it stays the same.
    for (const name of Object.keys(fields) as (keyof typeof fields)[]) {
      if (fields[name] !== this.row[name]) (this.#fields as Record<string, unknown>)[name] = fields[name];
    }
    Object.assign(this.row, fields);
  }

  append(entry: JournalEntry): void {
    this.#entries.push(entry);
    if (entry.type === 'back' || entry.type === 'reset') return;

    this.history?.push(entry);
    this.onAppend(entry);
  }

  /** Drops waits from the row, and lets the run go on, or queues it. */
  goOn(closed: readonly string[] = [], hasPermit = true): void {
    const open =
      closed.length > 0 ? this.row.waits.map(({ id }) => id).filter((id) => !closed.includes(id)) : undefined;
    const isQueued = !hasPermit && this.row.status !== 'running';

    this.transition({ type: isQueued ? 'queue' : 'work', ...(open && { open }) });
  }

  setItem(item: ItemRow): void {
    this.#items.set(`${item.batch} ${item.number}`, item);
  }

  /** Adds a line to the record's output. */
  say(text: string): void {
    this.output(textEvent('stderr', `${text}\n`, 'comment'));
  }

  output(event: OutputEvent): void {
    for (const piece of inPieces(event)) this.#addOutput(piece, sourceOf(event));
  }

  /** Masks a value's texts from now on, and gives those that were not secret yet. */
  conceal(value: unknown): string[] {
    const added = textsIn(value).filter((text) => this.secrets.add(text));
    for (const secret of added) {
      this.append({ type: 'secret', value: secret });
      rememberSecret(secret);
    }

    return added;
  }

  /** Masks new secrets in what has been stored already, with the next commit. */
  redact(added: string[]): void {
    const { secrets, row } = this;
    const event: Redaction['event'] = (stored) => maskEvent(stored, secrets);

    this.set({ input: fieldsToJson(row.input, secrets.mask) });
    if (row.context) this.set({ context: fieldsToJson(row.context, secrets.mask) });
    if (row.attempts.length > 0) this.set({ attempts: row.attempts.map((attempt) => maskAttempt(attempt, secrets)) });
    for (const item of this.#items.values())
      this.setItem({ ...item, key: secrets.mask(item.key), message: item.message && secrets.mask(item.message) });
    if (row.waits.length > 0)
      this.set({ waits: row.waits.map((wait) => ({ ...wait, ...maskHeading(wait, secrets) })) });
    if (row.batches.length > 0)
      this.set({ batches: row.batches.map((batch) => ({ ...batch, ...maskHeading(batch, secrets) })) });
    if (row.givenInput) this.set({ givenInput: maskGivenInput(row.givenInput, secrets) });
    this.#redactions.push({ traces: tracesOf(added), event, text: secrets.mask });
    this.events.maskStep(secrets.mask);
    this.#commitSoon();
  }

  /** Stores a new run with what has been gathered. False if its idempotency key is taken. */
  async insert(): Promise<boolean> {
    if (!(await this.storage.store.runs.insert(this.row, this.#takeChange(false)))) return false;

    this.storage.onStatus(this.row, undefined);
    this.storage.onChange(this.row);
    return true;
  }

  /** Stores all that has been gathered. Nothing is stored after the commit that releases the run. */
  commit({ eraseJournal = false, isUrgent = false } = {}): Promise<void> {
    if (this.#failure) return Promise.reject(this.#failure.error);
    if (this.row.holder === null && !('holder' in this.#fields)) return this.#lastCommit;

    const before = this.#sent;
    const change = this.#takeChange(eraseJournal);
    change.isUrgent = isUrgent;
    this.#lastCommit = this.#confirm(this.#send(before, change), before, Boolean(change.deliveries?.length));

    return this.#lastCommit;
  }

  /** Commits for code that cannot wait. A failure still reaches `onFailure`. */
  commitInBackground(): void {
    this.commit({ isUrgent: true }).catch(() => {});
  }

  #commitSoon(): void {
    this.#timer ??= outsideRun(() => setTimeout(() => this.commitInBackground(), FLUSH_DELAY));
  }

  #addOutput(event: OutputEvent, source: CaptureSource | undefined): void {
    const { maxOutput } = this.storage;
    const { output } = this.events;
    const before = { waiting: output.size, total: this.row.outputSize };
    if (before.total >= maxOutput && event.kind !== 'download') return;

    output.add(event, source);
    this.set({ outputSize: before.total + output.size - before.waiting });
    if (before.total < maxOutput && this.row.outputSize >= maxOutput) output.add(limitNotice(maxOutput));

    if (output.size >= FLUSH_SIZE) this.commitInBackground();
    else this.#commitSoon();
  }

  #takeChange(eraseJournal: boolean): RunChange {
    clearTimeout(this.#timer);
    this.#timer = undefined;

    const { events, steps, lastStep } = this.events.take(this.row.holder === null);
    const { id, epoch, lastEvent, status, prompts, waits, rollback, parentId } = this.row;
    const deliveries = this.storage.notifier?.deliveriesFor(this.#sent, this.row);
    const fields = withSearchedFields({ ...this.#fields, lastEvent }, this.row);
    const change: RunChange = { fields, events, steps, lastStep, deliveries };

    if (this.#items.size > 0) change.items = [...this.#items.values()];
    if (parentId && hasEnded(status)) change.wakes = parentId;

    if (eraseJournal) {
      change.journal = null;
    } else if (this.#entries.length > 0) {
      const number = this.#pages++;
      change.journal = { number, sealed: this.storage.cipher.seal(this.#entries, pagePlace(id, number)) };
    }

    this.#sent = { id, epoch, lastEvent, status, prompts, waits, rollback };
    this.#items.clear();
    this.#fields = {};
    this.#entries = [];

    return change;
  }

  async #send(fence: Fence, change: RunChange): Promise<boolean> {
    const { runs } = this.storage.store;
    if (this.#redactions.length === 0) return runs.commit(fence, change);

    // A redaction purges the old versions of rows. The commit is urgent so that those which it replaces are purged too.
    const redacted = this.#redactions.splice(0).map((redaction) => runs.redact(fence.id, redaction));
    return Promise.all([runs.commit(fence, { ...change, isUrgent: true }), ...redacted]).then(([isStored]) => isStored);
  }

  /** It is not given the change, which would stay in memory for as long as the command's code does not yield. */
  async #confirm(sending: Promise<boolean>, before: Fence & Pick<RunRow, 'status'>, notifies: boolean): Promise<void> {
    const { store, notifier, onStatus, onChange } = this.storage;
    const { id, epoch, status } = before;
    const changed = this.row.status === status ? undefined : { ...this.row };
    const sentAt = Date.now();

    try {
      if (!(await sending)) throw holderReplaced(id);

      // The reply may have lain unread while this process was paused, so an old one does not prove that it holds the run.
      this.#confirmedAt = sentAt;
      if (this.mayBeReplaced && this.row.holder !== null && (await store.runs.find(id))?.epoch !== epoch)
        throw holderReplaced(id);
    } catch (error) {
      if (!this.#failure) this.onFailure(error);
      this.#failure ??= { error };
      throw this.#failure.error;
    }

    if (notifies) notifier?.wake();
    if (changed) {
      this.#storedStatus = changed.status;
      onStatus(changed, status);
    }
    onChange(this.row);
  }
}

function limitNotice(maxOutput: number): OutputEvent {
  const text = `The output has reached its limit of ${formatSize(maxOutput)}. The run goes on, but no more of it is kept.`;

  return { kind: 'note', look: 'warning', spans: [{ text }] };
}
