import { timeIn } from '../../base/clock.ts';
import { outsideRun } from '../../base/context.ts';
import { formatSize } from '../../output/amounts.ts';
import type { OutputEvent } from '../../output/events.ts';
import { plainText } from '../../output/plain.ts';
import type { RunEvent, RunEventBody } from '../model/record.ts';
import { Secrets } from '../model/secrets.ts';
import type { Redaction, RunChange, RunRow, StepRow } from '../model/store.ts';
import { pagePlace } from '../model/store.ts';
import { type Trigger, transition } from '../model/transition.ts';
import { Committer } from './committer.ts';
import type { EffectiveEntry, JournalEntry } from './journal.ts';
import { maskEvent } from './masks.ts';
import { OutputBuffer } from './output-buffer.ts';
import { inPieces } from './pieces.ts';
import type { Storage } from './storage.ts';
import { timingOf } from './storage.ts';

/** Output is stored this many milliseconds after it is written, or as soon as this many characters wait. */
const FLUSH_DELAY = 40;
const FLUSH_SIZE = 256 * 1024;
/** The most characters of a step's output that its record shows. */
const TAIL_LENGTH = 16 * 1024;

function capMark(maxOutput: number): OutputEvent {
  const text = `The output has reached its limit of ${formatSize(maxOutput)}. The run goes on, but no more of it is kept.`;

  return { kind: 'note', look: 'warning', spans: [{ text }] };
}

/** Gathers the changes to a run that this process holds, and commits them together. */
export class Writer {
  readonly secrets = new Secrets();
  /** The run as it will be once all is committed. */
  readonly row: RunRow;
  /** The whole journal. It is kept only for a run that can go back. */
  history: EffectiveEntry[] | undefined;
  readonly committer: Committer;

  readonly #storage: Storage;
  readonly #output = new OutputBuffer(this.secrets);
  #committed: Pick<RunRow, 'status' | 'prompt'>;
  #pages: number;
  #step: StepRow | undefined;
  #lastStep: string | undefined;
  #fields: Partial<RunRow> = {};
  #events: RunEvent[] = [];
  #entries: JournalEntry[] = [];
  readonly #redactions: Redaction[] = [];
  readonly #changedSteps = new Set<StepRow>();
  #timer: NodeJS.Timeout | undefined;
  #lastCommit: Promise<void> = Promise.resolve();

  constructor(storage: Storage, row: RunRow, pages = 0, step?: StepRow) {
    this.#storage = storage;
    this.row = { ...row };
    this.committer = new Committer(storage, this.row);
    this.#committed = row;
    this.#pages = pages;
    this.#step = step;
  }

  /** Whether this process has let go of the run. */
  get isReleased(): boolean {
    return this.row.holder === null;
  }

  /** Changes the status. A trigger that comes too late, as from code that outlives its run, is ignored. */
  transition(trigger: Trigger): void {
    const fields = transition(this.row, trigger, timingOf(this.#storage)) ?? {};
    if (fields.status && fields.status !== this.row.status) this.event({ type: 'status', status: fields.status });

    this.set(fields);
  }

  set(fields: Partial<Omit<RunRow, 'status'>>): void {
    // Writing a column costs its indexes even if it stays the same.
    for (const name of Object.keys(fields) as (keyof typeof fields)[]) {
      if (fields[name] !== this.row[name]) (this.#fields as Record<string, unknown>)[name] = fields[name];
    }
    Object.assign(this.row, fields);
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
    const { secrets } = this;

    this.#redactions.push({ secret, event: (event) => maskEvent(event, secrets), text: secrets.mask });
    if (this.#step) this.#step.output = secrets.mask(this.#step.output);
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
  insert(): Promise<boolean> {
    return this.committer.insert(this.#takeChange(false));
  }

  /** Stores all that has been gathered. Nothing is stored after the commit that releases the run. */
  commit({ eraseJournal = false, isUrgent = false } = {}): Promise<void> {
    if (this.committer.failure) return Promise.reject(this.committer.failure.error);
    if (this.isReleased && !('holder' in this.#fields)) return this.#lastCommit;

    const change = this.#takeChange(eraseJournal);
    change.isUrgent = isUrgent;
    this.#lastCommit = this.committer.commit(change, this.#redactions.splice(0));

    return this.#lastCommit;
  }

  /** Commits for code that cannot wait. A failure still reaches the committer's `onFailure`. */
  commitUnawaited(): void {
    this.commit({ isUrgent: true }).catch(() => {});
  }

  commitSoon(): void {
    this.#timer ??= outsideRun(() => setTimeout(() => this.commitUnawaited(), FLUSH_DELAY));
  }

  #takeChange(eraseJournal: boolean): RunChange {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    this.#drainOutput(this.isReleased);

    const { id, lastEvent, status, prompt } = this.row;
    const change: RunChange = {
      fields: { ...this.#fields, lastEvent },
      events: this.#events,
      steps: [...this.#changedSteps].map((step) => ({ ...step })),
      deliveries: this.#storage.notifier?.deliveriesFor(this.#committed, this.row),
      lastStep: this.#lastStep,
    };

    if (eraseJournal) {
      change.journal = null;
    } else if (this.#entries.length > 0) {
      const number = this.#pages++;
      change.journal = { number, sealed: this.#storage.cipher.seal(this.#entries, pagePlace(id, number)) };
    }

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
