import { randomId } from '../../base/ids.ts';
import type { ProcessIdentity } from '../../base/process-identity.ts';
import { comparableName } from '../../prompt/names.ts';
import type { RunRecord } from '../model/record.ts';
import type { SuppliedAnswer } from '../model/supplied-answers.ts';
import { BatchHistory } from './batch-history.ts';
import { decode } from './codec.ts';
import {
  type BatchIdentity,
  type ChangeOrigin,
  type EarlierAnswer,
  type EffectiveEntry,
  itemPathOf,
  kindOf,
  liesIn,
  type Message,
  type OperationKind,
  type OperationResult,
  type PendingUndo,
  type PromptIdentity,
  ROLLBACK,
  type Start,
  type StoredChanges,
  stepOf,
  WAITS,
  type WaitIdentity,
  WORK,
} from './entries.ts';
import { ItemEntries } from './item-entries.ts';
import { noteOwedChanges } from './owed-changes.ts';
import { Rejections } from './rejections.ts';
import { RollbackHistory, type StepStart } from './rollback-history.ts';
import type { Patch } from './state/patcher.ts';
import { StepResults } from './step-results.ts';

/** `order` is the result's place in the journal. `patch` is the same text, with the place of the changes in it. */
export type OrderedResult = OperationResult & { order: number; patch: Patch };

/** What the journal holds for one prompt or effect. */
export interface RecordedOperation {
  fingerprint?: string | undefined;
  shown: number;
  /** The place of its start in the journal. */
  begunAt: number;
  /** The changes that a once() made to the state before its end. */
  patches: Patch[];
  /** For a once() that is retried: how many values it must write again, as some may have been another's. */
  owed?: number | undefined;
  /** Set for a cleanup that a retry or a recovery must reach again, if it is to trust the work before. */
  takesBack?: boolean;
  prompt?: PromptIdentity | undefined;
  wait?: WaitIdentity | undefined;
  batch?: BatchIdentity | undefined;
  /** Set for a batch whose failed items are to run again. */
  isRedone?: boolean;
  result?: OrderedResult | undefined;
  /** Whether somebody has asked for a retry since it began, and it had not succeeded. */
  isRetried?: boolean;
  /** Whether a replay may skip it without counting as diverged, because it lies past a failure or a divergence. */
  isOptional?: boolean;
}

export interface Position extends StepStart {
  finished: Set<string>;
}

/** A stored journal, read back: where each command stands, and what its current step has done. */
export class Journal {
  start?: Start | undefined;
  /** The answers that were given ahead. */
  supplied: SuppliedAnswer[] = [];
  readonly secrets: string[] = [];
  readonly earlier = new Map<string, EarlierAnswer>();
  readonly rejections = new Rejections();
  readonly results = new StepResults();
  pendingUndo?: PendingUndo | undefined;
  round = '';
  /** What has been sent to each wait, oldest first. It also gets what comes during the execution. */
  readonly messages = new Map<string, Message[]>();
  readonly items: ItemEntries | undefined;
  readonly batches = new BatchHistory();
  readonly rollbacks = new RollbackHistory();
  readonly #shownAtRest = new Map<string, number>();
  /** The journals of the items that are being replayed. */
  readonly #entered = new Map<string, Journal>();

  readonly #positions = new Map<string, Position>();
  readonly #scopes = new Map<string, Map<string, RecordedOperation>>();
  readonly #operations = new Map<string, RecordedOperation>();
  readonly #groups = new Map<string, ProcessIdentity>();
  #length = 0;
  /** The patches of the current step. A retry makes those strict that follow the first work which it drops. */
  #patches: Patch[] = [];

  constructor(entries: Iterable<EffectiveEntry> = [], isOfItem = false) {
    this.items = isOfItem ? undefined : new ItemEntries();
    for (const entry of entries) this.apply(entry);
    this.#markCleanups();
    for (const recorded of this.#operations.values()) this.#noteCutOff(recorded);
  }

  /** Ends the process groups that were started and not seen to end. */
  async endLeftoverGroups(): Promise<void> {
    if (this.#groups.size === 0) return;

    const { endLeftoverGroup } = await import('../../base/process-groups.ts');
    await Promise.all([...this.#groups.values()].map(endLeftoverGroup));
  }

  /** How many prompts of each name the run has asked. */
  countPrompts(): Map<string, number> {
    const counts = new Map<string, number>();
    const own = [...this.#operations.values()].flatMap(({ prompt }) => prompt ?? []);
    const prompts = [...own, ...(this.items?.prompts.values() ?? [])];

    for (const [given, occurrence] of prompts.flatMap(({ name, occurrence: own, fields = [] }) => [
      [name, own] as const,
      ...fields,
    ])) {
      counts.set(comparableName(given), Math.max(occurrence, counts.get(comparableName(given)) ?? 0));
    }

    return counts;
  }

  /** For a run that was stopped before its code had got the last answer. */
  reopenLastAnswer(): void {
    const recorded = this.#operations.get(this.results.lastAnswer ?? '');
    if (recorded) recorded.result = undefined;
  }

  positionOf(path: string): Position | undefined {
    return this.#ownerOf(path).#positions.get(path);
  }

  /** What tells this try at an operation from one that was undone. */
  roundOf(key: string): string {
    return this.round + this.rollbacks.roundOf(key);
  }

  /** How many output events a scope had shown when its run last went quiet. */
  shownAtRest(scope: string): number {
    return this.#ownerOf(scope).#shownAtRest.get(scope) ?? 0;
  }

  /** Whether its code was last seen at a prompt, in a sleep or awaiting a callback. */
  get hasOpenWait(): boolean {
    return [...this.#operations].some(([key, { result }]) => !result && WAITS.includes(kindOf(key)));
  }

  /** The ids of the callbacks and batches that it has not taken back. */
  get ids(): Set<string | undefined> {
    const begun = [...this.#operations.values(), ...(this.items?.all ?? []).filter((entry) => entry.type === 'begun')];

    return new Set(begun.map(({ wait, batch }) => (wait ?? batch)?.id));
  }

  /** The key of a batch, unless it lies in a call that has succeeded, and so is not entered again. */
  keyOfBatch(id: string): string | undefined {
    const [key = ''] = [...this.#operations].find(([, { batch }]) => batch?.id === id) ?? [];
    const isEnclosed = [...this.#operations].some(
      ([outer, { result }]) => liesIn(key, outer) && result && !result.failed,
    );

    return key && !isEnclosed ? key : undefined;
  }

  /** The kinds of the operations that a step of the run's own command has begun. */
  kindsIn(step: string): OperationKind[] {
    return [...this.#operations.keys()].flatMap((key) => (stepOf(key) === step ? kindOf(key) : []));
  }

  /** What an item has done in its earlier attempts. Undefined if that is nothing. */
  ofItem(path: string): Journal | undefined {
    const entries = this.items?.of(path);

    return entries && new Journal(entries, true);
  }

  /** Lets the code of an item replay, until the returned function is called. */
  enterItem(path: string): () => void {
    const journal = this.ofItem(path);
    if (journal) this.#entered.set(path, journal);

    return () => this.#entered.delete(path);
  }

  /** Takes an entry that the execution has just written. Unlike `apply`, it keeps nothing for a replay of the step. */
  follow(entry: EffectiveEntry): void {
    if (entry.type === 'message') this.#addMessage(entry);
    else if (!this.items?.take(entry)) this.results.apply(entry);
  }

  /** Hands what is recorded for a scope to the code that replays it. */
  takeOperations(scope: string): Map<string, RecordedOperation> | undefined {
    const scopes = this.#ownerOf(scope).#scopes;
    const operations = scopes.get(scope);
    scopes.delete(scope);

    return operations;
  }

  apply(entry: EffectiveEntry): void {
    this.#length++;
    this.batches.apply(entry);
    if (entry.type === 'group') this.#groups.set(entry.key, entry.group);
    if (entry.type === 'ended') this.#groups.delete(entry.key);
    if (this.items?.take(entry)) return;

    this.rejections.apply(entry, this.#operations);
    this.rollbacks.apply(entry);

    switch (entry.type) {
      case 'start':
        this.start = entry;
        break;
      case 'supplied':
        this.supplied = decode(entry.answers);
        break;
      case 'secret':
        this.secrets.push(entry.value);
        break;
      case 'position':
        this.#move(entry);
        break;
      case 'begun':
        this.#begin(entry);
        break;
      case 'changed':
        this.#addPatch(entry, [entry.key, ...(entry.outer ?? entry.sharedWith ?? [])]);
        break;
      case 'ended':
        this.#end(entry);
        break;
      case 'trusted':
        this.#trust();
        break;
      case 'message':
        this.#addMessage(entry);
        break;
      case 'redo':
        this.#redo(entry.key);
        break;
      case 'shown':
        this.#shownAtRest.set(entry.section, entry.count);
        break;
      case 'rolledBack':
        this.#rollBack(entry);
        break;
      case 'group':
      case 'idle':
      case 'item':
      case 'itemDone':
      case 'itemFailed':
      case 'itemRetry':
      case 'paced':
      case 'reentered':
      case 'stopped':
      case 'untrusted':
        break;
      case 'diverged':
        this.#dropAnswers(entry.section);
        break;
      case 'earlier':
        for (const [key, answer] of entry.answers) this.earlier.set(key, answer);
        break;
      case 'undo':
        this.pendingUndo = entry.steps.length > 0 ? entry : undefined;
        break;
      case 'round':
        this.round = entry.id;
        break;
      case 'retry':
        this.#shownAtRest.clear();
        if (entry.fresh) this.#dropUnfinished();
        else this.#dropTakenBack();
        if (!entry.isQueued) this.#groups.clear();
        for (const operations of this.#scopes.values()) noteOwedChanges(operations);
        this.#dropFailures(entry.waitsAgain);
        this.#markCleanups(true);
        break;
      default:
        entry satisfies never;
    }
    this.results.apply(entry);
  }

  #move({ frame, step, finished, state, edits, folder }: Extract<EffectiveEntry, { type: 'position' }>): void {
    const { finished: done = new Set<string>(), states = [] } = this.#positions.get(frame) ?? {};
    if (finished !== undefined) done.add(finished);
    if (state === undefined) states.push(edits);

    const position = { step, finished: done, states: state === undefined ? states : [state], folder };
    this.#positions.set(frame, position);
    if (frame) return;

    this.#patches = [];
    this.rollbacks.trail.push({ step, states: [...position.states], folder });
  }

  #ownerOf(path: string): Journal {
    return (this.#entered.size > 0 && this.#entered.get(itemPathOf(path) ?? '')) || this;
  }

  #addMessage(message: Message): void {
    this.messages.set(message.id, [...(this.messages.get(message.id) ?? []), message]);
  }

  /** What followed the batch may have depended on its report. */
  #redo(key: string): void {
    const batch = this.#operations.get(key);
    if (!batch) return;

    batch.result = undefined;
    batch.isRedone = true;
    this.#shownAtRest.clear();
    for (const [later, recorded] of this.#operations) {
      if (recorded.begunAt <= batch.begunAt) continue;

      recorded.isOptional = true;
      if (recorded.result && followsFromOthers(kindOf(later)))
        Object.assign(recorded, { result: undefined, isRetried: true });
    }
  }

  #rollBack({ steps }: Extract<EffectiveEntry, { type: 'rolledBack' }>): void {
    this.#drop((path) => path === ROLLBACK || liesIn(path, ROLLBACK) || steps.includes(stepOf(path)));
    for (const step of steps) this.#positions.get('')?.finished.delete(step);
  }

  #begin({ section, key, fingerprint, shown, prompt, wait, batch }: Extract<EffectiveEntry, { type: 'begun' }>): void {
    this.#noteCutOff(this.#operations.get(key));

    const recorded = { fingerprint, shown, prompt, wait, batch, patches: [], begunAt: this.#length };
    const operations = this.#scopes.get(section) ?? new Map<string, RecordedOperation>();
    this.#scopes.set(section, operations.set(key, recorded));
    this.#operations.set(key, recorded);
  }

  #end(entry: Extract<EffectiveEntry, { type: 'ended' }>): void {
    const { key, encoded, failed, folder, wording, outer = [] } = entry;
    const recorded = this.#operations.get(key);
    if (recorded)
      recorded.result = { encoded, failed, folder, wording, order: this.#length, patch: this.#addPatch(entry, outer) };
  }

  /** Changes that came before the code got an earlier result are replayed just before that result, in their own order. */
  #addPatch(entry: ChangeOrigin & StoredChanges, owners: string[]): Patch {
    const { encoded, size, pinned, isGuarded, aside, before } = entry;
    const next = before === undefined ? undefined : this.#operations.get(before)?.result?.order;
    const order = (next ?? this.#length) - 1 / this.#length;
    const patch = { encoded, size, pinned, isGuarded, aside, order };

    this.#patches.push(patch);
    for (const key of owners) this.#operations.get(key)?.patches.push(patch);
    return patch;
  }

  /** Without a retry, the code takes the same way, unless it was on its way out through a cleanup when its process died. */
  #markCleanups(isRetry = false): void {
    for (const key of this.results.cleanupsAfterWork(isRetry)) {
      const recorded = this.#operations.get(key);
      if (recorded) recorded.takesBack = true;
    }
  }

  /** The cleanups that followed a failure run again, and so does what they have taken back. */
  #dropTakenBack(): void {
    const { cleanups, takenBack } = this.results.beforeRetry();

    for (const key of takenBack) {
      const recorded = this.#operations.get(key);
      if (recorded) recorded.result = undefined;
    }
    this.#forget(cleanups);
  }

  /** An idempotent step repeats a once() that was cut off without a retry, and its earlier changes are dropped too. */
  #noteCutOff(recorded: RecordedOperation | undefined): void {
    if (recorded && !recorded.result && !recorded.isRetried && recorded.patches.length > 0)
      this.#makeStrict(recorded.begunAt);
  }

  #makeStrict(from: number): void {
    for (const patch of this.#patches) patch.isStrict ||= patch.order > from;
  }

  #trust(): void {
    this.#forget(this.results.beforeRetry().cleanups);
    for (const recorded of this.#operations.values()) recorded.takesBack = false;
    for (const patch of this.#patches.splice(0)) patch.isStrict = false;
  }

  #forget(keys: string[]): void {
    for (const operations of this.#scopes.values()) for (const key of keys) operations.delete(key);
  }

  #dropAnswers(section: string): void {
    for (const recorded of this.#scopes.get(section)?.values() ?? []) {
      recorded.isOptional = true;
      if (recorded.prompt) recorded.result = undefined;
    }
  }

  /** Forgets all that the current step has done, and the commands that it called. After a rollback, also the step that failed. */
  #dropUnfinished(): void {
    const { step = '', finished, folder } = this.#positions.get('') ?? {};
    const { afresh } = this.rollbacks.rewound ?? {};

    for (const each of afresh?.steps ?? []) finished?.delete(each);
    if (afresh) this.#move({ type: 'position', frame: '', step, state: afresh.state, folder });

    this.#patches = [];
    this.#drop((path) => path !== '' && !finished?.has(stepOf(path)));
  }

  #drop(isDropped: (path: string) => boolean): void {
    this.items?.drop(isDropped);
    for (const paths of [this.#positions, this.#scopes, this.#operations, this.#shownAtRest]) {
      for (const path of paths.keys()) if (isDropped(path)) paths.delete(path);
    }
  }

  #dropFailures(waitsAgain = false): void {
    let strictFrom = Infinity;

    for (const operations of this.#scopes.values()) {
      const succeeded = [...operations].filter(
        ([key, { result }]) => result && !result.failed && WORK.includes(kindOf(key)),
      );
      const lastSuccess = succeeded.reduce((last, [, { begunAt }]) => Math.max(last, begunAt), 0);
      let isPastFailure = false;

      for (const [key, recorded] of operations) {
        const kind = kindOf(key);
        // The code has caught that timeout, and acted on it.
        const stands = kind === 'wait' && !waitsAgain && lastSuccess > (recorded.result?.order ?? Infinity);

        if ((recorded.result?.failed && !stands) || (isPastFailure && followsFromOthers(kind)))
          recorded.result = undefined;
        recorded.isRetried = !recorded.result;
        isPastFailure ||= recorded.isRetried;
        recorded.isOptional ||= isPastFailure;
        if (recorded.isRetried && !recorded.wait && this.results.has(key))
          strictFrom = Math.min(strictFrom, recorded.begunAt);
      }
    }
    this.#makeStrict(strictFrom);
  }
}

/** What comes of these may differ once earlier work has run again, and repeating them is safe: a batch skips its finished items. */
function followsFromOthers(kind: OperationKind): boolean {
  return kind === 'each' || kind === 'download';
}

/** What a person's retry adds to the journal. */
export function retryEntries(
  { status, error }: Pick<RunRecord, 'status' | 'error'>,
  fresh: boolean,
  isQueued = false,
): EffectiveEntry[] {
  const retry = {
    type: 'retry',
    fresh,
    isQueued,
    asksAgain: status === 'failed',
    waitsAgain: error?.code === 'wait_timeout',
  } as const;

  return fresh ? [retry, { type: 'round', id: randomId(8) }] : [retry];
}
