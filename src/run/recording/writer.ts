import { CuecardError } from '../../errors.ts';
import { formatSize } from '../../output/amounts.ts';
import { withoutChannel } from '../../output/channel.ts';
import type { OutputEvent } from '../../output/events.ts';
import { plainText } from '../../output/plain.ts';
import type { RunFiles } from '../files.ts';
import type { Changes } from '../holding/changes.ts';
import type { RunEvent, RunEventBody, RunStatus } from '../record.ts';
import type { Fence, RunChange, RunRow, StepRow, Store } from '../store.ts';
import type { Courier } from '../webhooks/courier.ts';
import type { Standing } from '../webhooks/events.ts';
import type { Cipher } from './cipher.ts';
import { Journal, type JournalEntry, type StandingEntry } from './journal.ts';
import { maskEvent } from './masks.ts';
import { OutputBuffer } from './output-buffer.ts';
import { inPieces } from './pieces.ts';
import { withoutGoneBack } from './rewind.ts';
import { Secrets } from './secrets.ts';
import { timeIn } from './transitions.ts';

/** Where runs are written, and who is told. */
export interface Storage {
  store: Store;
  cipher: Cipher;
  files: RunFiles;
  changes: Changes;
  /** Milliseconds for which a waiting, failed or interrupted run can be continued. */
  expireAfter: number;
  /** Set where the config has webhooks. */
  courier?: Courier | undefined;
  /** About how many bytes of a run's output are stored. */
  maxOutput: number;
  /** Called after each commit. */
  onChange(row: Readonly<RunRow>): void;
  /** Called once another status is stored. `before` is undefined for a new run. */
  onStatus(row: Readonly<RunRow>, before: RunStatus | undefined): void;
}

/** Output is stored this many milliseconds after it is written, or as soon as this many characters wait. */
const FLUSH_DELAY = 40;
const FLUSH_SIZE = 256 * 1024;
/** The most characters of a step's output that its record shows. */
const TAIL_LENGTH = 16 * 1024;
/** After this many milliseconds without word from the store, the process may have been paused and replaced. */
const LONGEST_SILENCE = 5000;

/** A run's journal, its entries, and the number of pages that it has. */
export async function readJournal(
  { store, cipher }: Storage,
  id: string,
): Promise<{ journal: Journal; entries: StandingEntry[]; pages: number }> {
  const pages = await store.runs.readJournal(id);
  const entries = withoutGoneBack(
    pages.flatMap((page, number) => cipher.open<JournalEntry[]>(page, pagePlace(id, number))),
  );

  return { journal: new Journal(entries), entries, pages: pages.length };
}

export function holderReplaced(id: string): CuecardError {
  return new CuecardError('holder_replaced', `The run ${id} was taken over while this process was paused.`);
}

function capMark(maxOutput: number): OutputEvent {
  const text = `The output has reached its limit of ${formatSize(maxOutput)}. The run goes on, but no more of it is kept.`;

  return { kind: 'note', look: 'warning', spans: [{ text }] };
}

export function pagePlace(runId: string, number: number): string {
  return `journal ${runId} ${number}`;
}

/** Gathers the changes to a run that this process holds, and commits them together. */
export class Writer {
  readonly secrets = new Secrets();
  /** The run as it will be once all is committed. */
  readonly row: RunRow;
  /** The whole journal. It is kept only for a run that can go back. */
  history: StandingEntry[] | undefined;
  /** Called once, when a commit fails. Every later commit fails too. */
  onFailure: (error: unknown) => void = () => {};

  readonly #storage: Storage;
  readonly #output = new OutputBuffer(this.secrets);
  #fence: Fence;
  #committed: Standing;
  #pages: number;
  #step: StepRow | undefined;
  #lastStep: string | undefined;
  #fields: Partial<RunRow> = {};
  #events: RunEvent[] = [];
  #entries: JournalEntry[] = [];
  #redactions: string[] = [];
  readonly #changedSteps = new Set<StepRow>();
  #timer: NodeJS.Timeout | undefined;
  #lastCommit: Promise<void> = Promise.resolve();
  #failure: { error: unknown } | undefined;
  #confirmedAt = Date.now();

  constructor(storage: Storage, row: RunRow, pages = 0, step?: StepRow) {
    this.#storage = storage;
    this.row = { ...row };
    this.#fence = row;
    this.#committed = row;
    this.#pages = pages;
    this.#step = step;
  }

  /** Whether this process has let go of the run. */
  get isReleased(): boolean {
    return this.row.holder === null;
  }

  get isBroken(): boolean {
    return this.#failure !== undefined;
  }

  get mayBeReplaced(): boolean {
    return Date.now() - this.#confirmedAt > LONGEST_SILENCE;
  }

  set(fields: Partial<RunRow>): void {
    if (fields.status && fields.status !== this.row.status) this.event({ type: 'status', status: fields.status });

    Object.assign(this.row, fields);
    Object.assign(this.#fields, fields);
  }

  event(body: RunEventBody): void {
    this.#drainOutput(true);
    this.#addEvent(body);
  }

  append(entry: JournalEntry): void {
    this.#entries.push(entry);
    if (entry.type !== 'back' && entry.type !== 'reset') this.history?.push(entry);
  }

  output(event: OutputEvent): void {
    for (const piece of inPieces(event)) this.#addOutput(piece);
  }

  #addOutput(event: OutputEvent): void {
    const { maxOutput } = this.#storage;
    const before = { waiting: this.#output.size, total: this.row.outputSize };
    if (before.total >= maxOutput && event.kind !== 'download') return;

    this.#output.add(event);
    this.set({ outputSize: before.total + this.#output.size - before.waiting });
    if (before.total < maxOutput && this.row.outputSize >= maxOutput) this.#output.add(capMark(maxOutput));

    if (this.#output.size >= FLUSH_SIZE) this.commitUnawaited();
    else this.commitSoon();
  }

  /** Masks a secret in what has been stored already, with the next commit. */
  redact(secret: string): void {
    this.#redactions.push(secret);
    if (this.#step) this.#step.output = this.secrets.mask(this.#step.output);
    this.commitSoon();
  }

  startStep(name: string): void {
    this.#step = { name, startedAt: timeIn(0), finishedAt: null, output: '' };
    this.#changedSteps.add(this.#step);
    this.set({ currentStep: name });
    this.event({ type: 'step', step: name, phase: 'started' });
  }

  /** Returns to a step that has started before, and drops those that followed it from the record. */
  reopenStep(step: StepRow): void {
    this.#step = { ...step, finishedAt: null };
    this.#changedSteps.clear();
    this.#changedSteps.add(this.#step);
    this.#lastStep = step.name;
    this.set({ currentStep: step.name });
  }

  finishStep(): void {
    if (!this.#step) return;

    this.event({ type: 'step', step: this.#step.name, phase: 'finished' });
    this.#step.finishedAt = timeIn(0);
    this.#changedSteps.add(this.#step);
  }

  /** Stores a new run with what has been gathered. False if its idempotency key is taken. */
  async insert(): Promise<boolean> {
    const change = this.#takeChange(false);
    const isStored = await this.#storage.store.runs.insert(this.row, change);
    if (isStored) this.#storage.onStatus(this.row, undefined);
    if (isStored) this.#storage.onChange(this.row);

    return isStored;
  }

  /** Stores all that has been gathered. Nothing is stored after the commit that releases the run. */
  commit({ eraseJournal = false } = {}): Promise<void> {
    if (this.#failure) return Promise.reject(this.#failure.error);
    if (this.isReleased && !('holder' in this.#fields)) return this.#lastCommit;

    this.#lastCommit = this.#store(this.#fence, this.#committed.status, this.#takeChange(eraseJournal));
    return this.#lastCommit;
  }

  /** Commits for code that cannot wait. A failure still reaches `onFailure`. */
  commitUnawaited(): void {
    this.commit().catch(() => {});
  }

  commitSoon(): void {
    this.#timer ??= withoutChannel(() => setTimeout(() => this.commitUnawaited(), FLUSH_DELAY));
  }

  async #store(fence: Fence, before: RunStatus, change: RunChange): Promise<void> {
    const { runs } = this.#storage.store;
    const { secrets } = this;
    const redactions = this.#redactions.splice(0);
    const changed = this.row.status === before ? undefined : { ...this.row };
    const sentAt = Date.now();

    try {
      const redacted = redactions.map((secret) =>
        runs.redact(fence.id, { secret, event: (event) => maskEvent(event, secrets), text: secrets.mask }),
      );
      const [isStored] = await Promise.all([runs.commit(fence, change), ...redacted]);
      if (!isStored) throw holderReplaced(fence.id);

      // The word that it was stored may have lain unread while the process was paused.
      this.#confirmedAt = sentAt;
      if (this.mayBeReplaced && !this.isReleased && (await runs.find(fence.id))?.epoch !== fence.epoch)
        throw holderReplaced(fence.id);
    } catch (error) {
      if (!this.#failure) this.onFailure(error);
      this.#failure ??= { error };
      throw this.#failure.error;
    }

    if (change.deliveries?.length) this.#storage.courier?.wake();
    if (changed) this.#storage.onStatus(changed, before);
    this.#storage.onChange(this.row);
  }

  #takeChange(eraseJournal: boolean): RunChange {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    this.#drainOutput(this.isReleased);

    const { id, epoch, lastEvent, status, prompt } = this.row;
    const change: RunChange = {
      fields: { ...this.#fields, lastEvent },
      events: this.#events,
      steps: [...this.#changedSteps].map((step) => ({ ...step })),
      deliveries: this.#storage.courier?.deliveriesFor(this.#committed, this.row),
      lastStep: this.#lastStep,
    };

    if (eraseJournal) {
      change.journal = null;
    } else if (this.#entries.length > 0) {
      const number = this.#pages++;
      change.journal = { number, sealed: this.#storage.cipher.seal(this.#entries, pagePlace(id, number)) };
    }

    this.#fence = { id, epoch, lastEvent };
    this.#committed = { status, prompt };
    this.#fields = {};
    this.#events = [];
    this.#entries = [];
    this.#lastStep = undefined;
    this.#changedSteps.clear();

    return change;
  }

  #drainOutput(releaseAll: boolean): void {
    const step = this.#step;

    for (const output of this.#output.drain(releaseAll)) {
      this.#addEvent({ type: 'output', step: step?.name ?? '', output });
      if (!step) continue;

      step.output = (step.output + plainText(output)).slice(-TAIL_LENGTH).replace(/^[\udc00-\udfff]/, '');
      this.#changedSteps.add(step);
    }
  }

  #addEvent(body: RunEventBody): void {
    this.#events.push({ number: ++this.row.lastEvent, at: timeIn(0), ...body });
  }
}
